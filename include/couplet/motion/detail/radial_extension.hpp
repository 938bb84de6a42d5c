#pragma once

#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

#include "couplet/motion/detail/linear_mover.hpp"
#include "couplet/motion/detail/spring_network.hpp"
#include "couplet/numerics/detail/tie_weights.hpp"
#include "couplet/numerics/sparse_cholesky.hpp"

namespace couplet::detail {

/// Interpolation with Wendland's C2 function centred on every boundary node.
///
/// In 3D those are too many. An even spread of them carries the motion, and springs take up the
/// little that this misses on the boundary.
template <int Dim, Parameters Settings>
class RadialExtension {
 public:
  using Params = Settings;
  static constexpr std::string_view name = "RadialBasis";

  RadialExtension(const Grid<Dim>& grid, const MovingBoundary<Dim>& boundary, const Params& params)
      : grid_(grid), radius_(params.support * boundary.wall_size()), held_(boundary.contains()) {
    if constexpr (Dim == 3) {
      springs_.emplace(grid, boundary, SpringParams{});
      add_centres(boundary.wall_nodes(), params.most_centres);
      add_centres(boundary.other_nodes(), params.most_centres / 4);
      smooth_.setZero(grid.points().size());
    } else {
      for (int node = 0; node < grid.node_count(); ++node) {
        if (held_[node]) centres_.push_back(node);
      }
    }
    // Nodes a millionth of the radius apart make the matrix singular in floating point. A ridge
    // just above its round-off cures that, and moves a smooth interpolant by far less than a cell.
    const auto count = std::ssize(centres_);
    const double ridge = 1e-14 * static_cast<double>(count);
    SparseMatrix lower(count, count);
    for (Index column = 0; column < count; ++column) {
      lower.startVec(column);
      lower.insertBack(column, column) = 1.0 + ridge;
      for (Index row = column + 1; row < count; ++row) {
        const double value = kernel(grid.point(centres_[row]) - grid.point(centres_[column]));
        if (value > 0.0) lower.insertBack(row, column) = value;
      }
    }
    lower.finalize();
    factor_ = SparseCholesky(name, lower);
    weights_.resize(Dim * count);
  }

  void extend(const Similarity<Dim>& /*body*/, Vector& values) {
    if (values.isZero(0.0)) return;
    for (Index k = 0; k < std::ssize(centres_); ++k) {
      set_item(weights_, k, item<Dim>(values, centres_[k]));
    }
    factor_.solve(weights_, Dim);
    for (int node = 0; node < grid_.node_count(); ++node) {
      if constexpr (Dim == 3) {
        set_item(smooth_, node, interpolate(node));
      } else if (!held_[node]) {
        set_item(values, node, interpolate(node));
      }
    }
    if constexpr (Dim == 3) springs_->system().relax(name, values, &smooth_);
  }

 private:
  /// Each is the node farthest from those before it.
  void add_centres(const std::vector<int>& nodes, int most) {
    if (nodes.empty()) return;
    Matrix cloud(std::ssize(nodes), Dim);
    for (Index k = 0; k < cloud.size(); ++k)
      cloud(k / Dim, k % Dim) = grid_.point(nodes[k / Dim])[k % Dim];
    const Vector weights = tie_weights(cloud);
    Vector gaps = 1e100 * weights;
    for (int left = std::min(most, static_cast<int>(nodes.size())); left > 0; --left) {
      centres_.push_back(nodes[std::max_element(gaps.begin(), gaps.end()) - gaps.begin()]);
      for (Index k = 0; k < gaps.size(); ++k) {
        gaps[k] =
            min(gaps[k], weights[k] * norm(grid_.point(nodes[k]) - grid_.point(centres_.back())));
      }
    }
  }

  [[gnu::flatten]] Point<Dim> interpolate(int node) const {
    const Point<Dim> x = grid_.point(node);
    auto sum = Point<Dim>::zero();
    for (Index k = 0; k < std::ssize(centres_); ++k) {
      sum += kernel(x - grid_.point(centres_[k])) * item<Dim>(weights_, k);
    }
    return sum;
  }

  double kernel(const Point<Dim>& offset) const {
    const double r = norm(offset) / radius_;
    return r < 1.0 ? square(square(1.0 - r)) * (4.0 * r + 1.0) : 0.0;
  }

  Grid<Dim> grid_;
  double radius_;
  std::vector<bool> held_;
  std::vector<int> centres_;
  SparseCholesky factor_;
  Vector weights_;
  std::optional<SpringNetwork<Dim>> springs_;
  Vector smooth_;
};

}  // namespace couplet::detail
