#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "couplet/motion/detail/linear_mover.hpp"

namespace couplet::detail {

/// Transfinite interpolation of the boundary's displacement, blended by arc length.
///
/// Round a free body it also matches the normal derivative of the body's motion, so that grid lines
/// keep their angle to the wall. Smoothing is by damped Jacobi sweeps on Thompson's equations,
///
///     a (r_ii + P r_i) - 2 b r_ij + c (r_jj + Q r_j) = 0,
///
/// with the metric `a, b, c` and the controls `P, Q` of the grid at rest. That grid and its affine
/// images solve them exactly, and they are linear in the displacement.
template <Parameters Settings>
class TransfiniteExtension {
 public:
  using Params = Settings;
  static constexpr std::string_view name = "Transfinite";

  TransfiniteExtension(const Grid<2>& grid, const MovingBoundary<2>& boundary, const Params& params)
      : grid_(grid),
        block_(require_block(grid)),
        sweeps_(params.smoothing),
        wall_size_(boundary.wall_size()),
        along_i_(Vector::Zero(grid.node_count())),
        along_j_(along_i_),
        work_(grid.points().size()) {
    for (int node = 0; node < grid.node_count(); ++node) {
      const auto length_from = [&](int other) {
        return norm(grid.point(node) - grid.point(other));
      };
      if (node % block_.ni > 0) along_i_[node] = along_i_[node - 1] + length_from(node - 1);
      if (node >= block_.ni) {
        along_j_[node] = along_j_[node - block_.ni] + length_from(node - block_.ni);
      }
    }
    for (const int node : boundary.wall_nodes()) turns_ = turns_ && node < block_.ni;
    for_each_inner([&](int i, int j) { stencils_.push_back(stencil(i, j)); });
  }

  [[gnu::flatten]] void extend(const Similarity<2>& body, Vector& values) {
    for_each_inner([&](int i, int j) {
      set_item(values, block_.node(i, j),
               block_.periodic_i ? ring_value(body, values, i, j) : patch_value(values, i, j));
    });
    for (int sweep = 0; sweep < sweeps_; ++sweep) {
      work_ = values;
      auto weights = stencils_.begin();
      for_each_inner([&](int i, int j) {
        const auto change = differences(work_, i, j);
        for (std::size_t k = 0; k < change.size(); ++k) {
          add_to_item(values, block_.node(i, j), (*weights)[k] * change[k]);
        }
        ++weights;
      });
    }
  }

 private:
  using Stencil = std::array<double, 5>;

  static StructuredBlock require_block(const Grid<2>& grid) {
    require_whole(name, grid);
    if (grid.block()) return *grid.block();
    throw InputError(text(name,
                          ": the grid must be one structured block, but is unstructured; use ",
                          "airfoil_grid, give the Grid its StructuredBlock, or use SpringAnalogy"));
  }

  template <std::invocable<int, int> Visitor>
  void for_each_inner(const Visitor& visit) const {
    const int margin = block_.periodic_i ? 0 : 1;
    for (int j = 1; j + 1 < block_.nj; ++j) {
      for (int i = margin; i + margin < block_.ni; ++i) visit(i, j);
    }
  }

  double fraction_j(int i, int j) const {
    return along_j_[block_.node(i, j)] / along_j_[block_.node(i, block_.nj - 1)];
  }

  Point<2> ring_value(const Similarity<2>& body, const Vector& values, int i, int j) const {
    const int node = block_.node(i, j);
    const double t = fraction_j(i, j);
    const double share = turns_ ? turning_share(along_j_[node], wall_size_) : 0.0;
    // The wall's shape fades into the body's motion, whose rotation fades into its translation.
    const Point<2> rest = item<2>(values, i) - body.at(grid_.point(i));
    const Point<2> inner = body.shift + rest + share * (body.at(grid_.point(node)) - body.shift);
    return (1.0 - t) * (turns_ ? inner : item<2>(values, i)) +
           t * item<2>(values, block_.node(i, block_.nj - 1));
  }

  /// Coons's patch.
  Point<2> patch_value(const Vector& values, int i, int j) const {
    const int last_i = block_.ni - 1;
    const double s = along_i_[block_.node(i, j)] / along_i_[block_.node(last_i, j)];
    const double t = fraction_j(i, j);
    const auto at = [&](int a, int b) { return item<2>(values, block_.node(a, b)); };
    const auto across = [&](int a) { return (1.0 - t) * at(a, 0) + t * at(a, block_.nj - 1); };
    return across(i) + (1.0 - s) * (at(0, j) - across(0)) + s * (at(last_i, j) - across(last_i));
  }

  /// `r_ii, r_jj, r_ij, r_i, r_j` by central differences.
  std::array<Point<2>, 5> differences(const Vector& r, int i, int j) const {
    const auto at = [&](int a, int b) {
      return item<2>(r, block_.node(i + a, j + b)) - item<2>(r, block_.node(i, j));
    };
    return {at(1, 0) + at(-1, 0), at(0, 1) + at(0, -1),
            0.25 * (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)), 0.5 * (at(1, 0) - at(-1, 0)),
            0.5 * (at(0, 1) - at(0, -1))};
  }

  /// The weights of `differences` in one sweep.
  [[gnu::flatten]] Stencil stencil(int i, int j) const {
    const auto [r_ii, r_jj, r_ij, r_i, r_j] = differences(grid_.points(), i, j);
    const double a = dot(r_j, r_j);
    const double b = dot(r_i, r_j);
    const double c = dot(r_i, r_i);
    const Point<2> bend = a * r_ii - 2.0 * b * r_ij + c * r_jj;
    const double a_p = -cross(bend, r_j) / cross(r_i, r_j);
    const double c_q = -cross(r_i, bend) / cross(r_i, r_j);
    // Past a control of 2 a neighbour's weight is negative, and the sweep would roughen the grid.
    if (!(abs(a_p) <= 2.0 * a && abs(c_q) <= 2.0 * c)) return {};
    const double scale = 0.25 / (a + c);
    return {scale * a, scale * c, -2.0 * scale * b, scale * a_p, scale * c_q};
  }

  Grid<2> grid_;
  StructuredBlock block_;
  int sweeps_;
  double wall_size_;
  bool turns_ = true;  ///< the wall is the ring `j = 0`
  Vector along_i_;     ///< arc length from `i = 0`
  Vector along_j_;
  Vector work_;
  std::vector<Stencil> stencils_;
};

}  // namespace couplet::detail
