#pragma once

#include <string_view>

#include "couplet/motion/detail/linear_mover.hpp"

namespace couplet {

namespace detail {

class StretchExtension {
 public:
  using Params = NoParams;
  static constexpr std::string_view name = "LinearStretch";

  StretchExtension(const Grid<1>& grid, const MovingBoundary<1>& /*boundary*/,
                   const Params& /*params*/) {
    require_whole(name, grid);
    const Vector& points = grid.points();
    for (Index node = 0; node < points.size(); ++node) {
      if (points[node] < points[left_]) left_ = node;
      if (points[node] > points[right_]) right_ = node;
    }
    if (grid.node_count() != grid.cells().size() + 1) {
      throw InputError(text(name, ": the grid must be one unbroken line; use SpringAnalogy"));
    }
    fraction_.resize(points.size());
    for (Index node = 0; node < points.size(); ++node)
      fraction_[node] = (points[node] - points[left_]) / (points[right_] - points[left_]);
  }

  void extend(const Similarity<1>& /*body*/, Vector& values) const {
    const double left = values[left_];
    const double right = values[right_];
    for (Index node = 0; node < values.size(); ++node)
      values[node] = (1.0 - fraction_[node]) * left + fraction_[node] * right;
  }

 private:
  Index left_ = 0;
  Index right_ = 0;
  Vector fraction_;
};

}  // namespace detail

/// Stretches a line evenly between its two ends, either or both of which may be the wall.
class LinearStretch : public detail::LinearMover<1, detail::StretchExtension> {
 public:
  explicit LinearStretch(const Grid<1>& grid) : LinearMover(grid) {}
};

}  // namespace couplet
