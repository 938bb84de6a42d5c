#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "couplet/core/vec.hpp"

namespace couplet::detail {

inline double abscissa_of(const Point<2>& point) { return point[0]; }

/// An x from 0 to 100 is in per cent of the chord.
inline void scale_per_cent(std::vector<Point<2>>& points) {
  const auto [nose, tail] = std::ranges::minmax(points, {}, abscissa_of);
  if (abs(tail[0] - 100.0) > 1.0 || abs(nose[0]) > 1.0) return;
  for (Point<2>& point : points) point = {point[0] / 100.0, point[1] / 100.0};
}

/// One loop from the nose to the nose. Cut it across a blunt base, or else at its rearmost point.
inline void start_loop_at_tail(std::vector<Point<2>>& points, double chord) {
  const auto turn = [&](std::size_t k) {
    const Point<2> before = points[k] - points[k - 1];
    const Point<2> after = points[k + 1] - points[k];
    return -dot(before, after) / (norm(before) * norm(after));
  };
  const auto tail =
      static_cast<std::size_t>(std::ranges::max_element(points, {}, abscissa_of) - points.begin());
  if (tail < 2 || tail + 2 >= points.size()) return;
  // A file drawn with its sharp edge on the left is in Selig's order already.
  const Point<2> out = points[1] - points.front();
  const Point<2> back = points[points.size() - 2] - points.back();
  if (dot(out, back) > max(0.7, turn(tail)) * norm(out) * norm(back) && turn(tail) < -0.5) return;
  const auto is_base = [&](std::size_t k) {
    const Point<2> segment = points[k + 1] - points[k];
    return abs(segment[0]) <= 0.3 * abs(segment[1]) + 1e-9 * chord;
  };
  const std::size_t cut = is_base(tail) ? tail + 1 : tail;
  const bool blunt = is_base(cut - 1);
  std::ranges::rotate(points, points.begin() + static_cast<std::ptrdiff_t>(cut));
  if (!blunt) points.push_back(points.front());
}

/// Puts a section's points in Selig's order, from any in which tables list them.
inline void start_at_trailing_edge(std::vector<Point<2>>& points) {
  const auto [nose, tail] = std::ranges::minmax(points, {}, abscissa_of);
  const double chord = tail[0] - nose[0];
  const bool starts_at_nose = points.front()[0] < nose[0] + 0.5 * chord;
  const auto jumps = [&](const auto& a, const auto& b) { return abs(a[0] - b[0]) > 0.7 * chord; };
  if (const auto jump = std::ranges::adjacent_find(points, jumps); jump != points.end()) {
    // Two surfaces that run the same way: turn one of them round.
    starts_at_nose ? std::reverse(points.begin(), jump + 1) : std::reverse(jump + 1, points.end());
  } else if (starts_at_nose && points.back()[0] < nose[0] + 0.1 * chord) {
    start_loop_at_tail(points, chord);
  }
}

}  // namespace couplet::detail
