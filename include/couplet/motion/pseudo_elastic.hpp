#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "couplet/motion/held_system.hpp"
#include "couplet/motion/linear_mover.hpp"

namespace couplet {

struct PseudoElasticParams {
  COUPLET_PARAMETERS(PseudoElasticParams,
    (double, exponent, 1.0, rule::between(0.0, 2.0), "", "power p in a cell's modulus 1 / area^p"),
    (double, poisson_ratio, -1.0, rule::between(-1.0, 0.5), "", "Poisson's ratio in plane stress"))
};

namespace detail {

/// Linear elasticity on linear triangles. A quadrilateral is the mean of its two splittings.
///
/// Linear strain takes a finite rotation by `a` for a uniform stretch of `cos a - 1`. At a
/// Poisson's ratio of -1 a uniform stretch costs no energy, so stiff cells turn through any angle
/// undistorted.
class ElasticExtension {
 public:
  using Params = PseudoElasticParams;
  static constexpr std::string_view name = "PseudoElastic";

  ElasticExtension(const Grid<2>& grid, const MovingBoundary<2>& boundary, const Params& params)
      : system_(held_components(boundary)) {
    const double lame = 2.0 * params.poisson_ratio / (1.0 - params.poisson_ratio);
    const double unit_area = cell_volume<2>(grid.points(), grid.cells().nodes(0));
    for (int c = 0; c < grid.cells().size(); ++c) {
      const auto nodes = grid.cells().nodes(c);
      const double area = cell_volume<2>(grid.points(), nodes);
      const double modulus = pow(unit_area / area, params.exponent);
      if (nodes.size() == 3) {
        add_triangle(grid, {nodes[0], nodes[1], nodes[2]}, modulus / area, lame);
        continue;
      }
      // Weighting by the cell's area, not the triangle's, keeps a flat corner finite.
      for (int k = 0; k < 4; ++k) {
        add_triangle(grid, {nodes[k], nodes[(k + 1) % 4], nodes[(k + 2) % 4]}, modulus / area,
                     lame);
      }
    }
    factor_ = SparseCholesky(name, system_.take_matrix());
  }

  void extend(const Similarity<2>& /*body*/, Vector& values) {
    system_.move_held_to_right(values, 1);
    factor_.solve(values, 1);
  }

 private:
  static std::vector<bool> held_components(const MovingBoundary<2>& boundary) {
    std::vector<bool> held;
    for (const bool on_boundary : boundary.contains()) held.insert(held.end(), 2, on_boundary);
    return held;
  }

  /// Adds `weight (lame n_a n_b^T + n_b n_a^T + (n_a . n_b) I)` for each pair of corners, where `n`
  /// is the normal of the side that faces a corner: twice the area times its shape function's
  /// gradient.
  void add_triangle(const Grid<2>& grid, const std::array<int, 3>& nodes, double weight,
                    double lame) {
    std::array<Point<2>, 3> normals{};
    for (int k = 0; k < 3; ++k) {
      const Point<2> side = grid.point(nodes[(k + 2) % 3]) - grid.point(nodes[(k + 1) % 3]);
      normals[k] = {-side[1], side[0]};
    }
    for (int row = 0; row < 6; ++row) {
      for (int column = 0; column < 6; ++column) {
        const Point<2>& a = normals[row / 2];
        const Point<2>& b = normals[column / 2];
        const int i = row % 2;
        const int j = column % 2;
        system_.add(2 * nodes[row / 2] + i, 2 * nodes[column / 2] + j,
                    weight * (lame * a[i] * b[j] + a[j] * b[i] + (i == j ? dot(a, b) : 0.0)));
      }
    }
  }

  HeldSystem system_;
  SparseCholesky factor_;
};

}  // namespace detail

/// Deforms the grid as an elastic sheet that is stiffer in small cells.
using PseudoElastic = LinearMover<2, detail::ElasticExtension>;

}  // namespace couplet
