#pragma once

#include <string_view>
#include <vector>

#include "couplet/motion/linear_mover.hpp"
#include "couplet/numerics/sparse_cholesky.hpp"

namespace couplet {

struct RadialBasisParams {
  COUPLET_PARAMETERS(RadialBasisParams,
    (double, support, 10.0, rule::between(1e-3, 1e3), "wall sizes",
     "radius beyond which a boundary node has no effect"))
};

namespace detail {

/// Interpolation with Wendland's C2 function centred on every boundary node.
class RadialExtension {
 public:
  using Params = RadialBasisParams;
  static constexpr std::string_view name = "RadialBasis";

  RadialExtension(const Grid<2>& grid, const MovingBoundary<2>& boundary, const Params& params)
      : grid_(grid), radius_(params.support * boundary.wall_size()) {
    for (int node = 0; node < grid.node_count(); ++node) {
      (boundary.contains()[node] ? centres_ : inner_).push_back(node);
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
    weights_.resize(2 * count);
  }

  void extend(const Similarity<2>& /*body*/, Vector& values) {
    const auto count = std::ssize(centres_);
    for (Index k = 0; k < count; ++k) set_item(weights_, k, item<2>(values, centres_[k]));
    factor_.solve(weights_, 2);
    for (const int node : inner_) {
      const Point<2> x = grid_.point(node);
      auto sum = Point<2>::zero();
      for (Index k = 0; k < count; ++k) {
        sum += kernel(x - grid_.point(centres_[k])) * item<2>(weights_, k);
      }
      set_item(values, node, sum);
    }
  }

 private:
  double kernel(const Point<2>& offset) const {
    const double r = norm(offset) / radius_;
    return r < 1.0 ? square(square(1.0 - r)) * (4.0 * r + 1.0) : 0.0;
  }

  Grid<2> grid_;
  double radius_;
  std::vector<int> centres_;
  std::vector<int> inner_;
  SparseCholesky factor_;
  Vector weights_;
};

}  // namespace detail

/// Interpolates the boundary's motion with radial basis functions. It ignores the cells, so their
/// shapes do not matter. Each extension costs the number of nodes times that of boundary nodes.
using RadialBasis = LinearMover<2, detail::RadialExtension>;

}  // namespace couplet
