#pragma once

#include <utility>
#include <vector>

#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// The displacements of `points` in space for a unit turn about `axis` through the first of them.
inline Vector turn_about(int axis, const Vector& points) {
  const int next = (axis + 1) % 3;
  const int last = (axis + 2) % 3;
  Vector motion = Vector::Zero(points.size());
  for (Index first = 0; first < points.size(); first += 3) {
    motion[first + next] = points[last] - points[first + last];
    motion[first + last] = points[first + next] - points[next];
  }
  return motion;
}

/// Whether `shape` only shifts and turns `points` in space, to a part in a thousand.
inline bool is_rigid(const Vector& points, const Vector& shape) {
  Vector rest = shape;
  std::vector<Vector> basis;
  const auto take_out = [&](Vector motion) {
    const double length = motion.norm();
    for (const Vector& earlier : basis) motion -= earlier.dot(motion) * earlier;
    // Points on a line do not show a turn about it.
    if (!(motion.norm() > 1e-8 * length)) return;
    motion /= motion.norm();
    rest -= motion.dot(rest) * motion;
    basis.push_back(std::move(motion));
  };
  for (int axis = 0; axis < 3; ++axis) {
    Vector shift = Vector::Zero(points.size());
    for (Index k = axis; k < points.size(); k += 3) shift[k] = 1.0;
    take_out(std::move(shift));
    take_out(turn_about(axis, points));
  }
  return rest.norm() <= 1e-3 * shape.norm();
}

}  // namespace couplet::detail
