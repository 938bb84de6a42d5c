#pragma once

#include <cmath>

#include "couplet/concepts/exchange.hpp"
#include "couplet/core/error.hpp"

namespace couplet::detail {

/// The unit vector `angle` above the x axis: towards y in the plane, and towards z in space.
template <int Dim>
Vector direction_at(double angle) {
  if (Dim == 1 && angle != 0.0) {
    throw InputError(text("angle must be 0 in one dimension, but is ", angle, "; leave it out"));
  }
  Vector direction = Vector::Zero(Dim);
  direction[Dim - 1] = std::sin(angle);
  direction[0] = std::cos(angle);
  return direction;
}

}  // namespace couplet::detail
