#pragma once

#include <string_view>

#include "couplet/motion/linear_mover.hpp"

namespace couplet {

namespace detail {

struct LinearStretchParams {
  static constexpr auto field_visitor() {
    return [](const auto& /*params*/, const auto& /*visit*/) {};
  }
};

class StretchExtension {
 public:
  using Params = LinearStretchParams;
  static constexpr std::string_view name = "LinearStretch";

  StretchExtension(const Grid<1>& grid, const MovingBoundary<1>& /*boundary*/,
                   const Params& /*params*/) {
    require_whole(name, grid);
    const double low = grid.points().minCoeff(&left_);
    const double high = grid.points().maxCoeff(&right_);
    if (grid.node_count() != grid.cells().size() + 1) {
      throw InputError(text(name, ": the grid must be one unbroken line; use SpringAnalogy"));
    }
    fraction_ = (grid.points().array() - low) / (high - low);
  }

  void extend(const Similarity<1>& /*body*/, Vector& values) const {
    const double left = values[left_];
    const double right = values[right_];
    values = (1.0 - fraction_.array()) * left + fraction_.array() * right;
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
