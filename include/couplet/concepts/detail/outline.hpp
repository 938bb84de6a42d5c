#pragma once

#include <cmath>
#include <concepts>
#include <numbers>
#include <vector>

#include "couplet/concepts/exchange.hpp"

namespace couplet::detail {

inline Point<2> stream_direction(const Wall& wall) {
  const Vector& direction = wall.reference.direction;
  return direction.size() == 2 ? item<2>(direction, 0) : Point<2>{1.0, 0.0};
}

/// Finds the two ends of a section.
class Outline {
 public:
  explicit Outline(const Wall& wall)
      : points_(wall.points), next_(wall.point_count(), -1), previous_(wall.point_count(), -1) {
    for (const WallPatch& patch : wall.patches) {
      for (std::size_t f = 0; f + 1 < patch.faces.size(); f += 2) {
        next_[patch.faces[f]] = patch.faces[f + 1];
        previous_[patch.faces[f + 1]] = patch.faces[f];
      }
    }
  }

  Point<2> most_downstream(const Point<2>& stream) const {
    return at(best([&](const Point<2>& point) { return dot(point, stream); }));
  }

  /// The point farthest from `other`, or the middle of the blunt base that it lies on.
  Point<2> end_opposite(const Point<2>& other) const {
    const int tip = best([&](const Point<2>& point) { return norm(point - other); });
    const double reach = norm(at(tip) - other);
    if (!(reach > 0.0)) return other;
    const Point<2> axis = (1.0 / reach) * (at(tip) - other);
    const int first = base_corner(tip, previous_, axis);
    const int last = base_corner(tip, next_, axis);
    if (first >= 0 && last >= 0 && first != last) return halfway(first, last);
    // A symmetric round end may have a face, not a point, on its axis.
    for (const int neighbour : {next_[tip], previous_[tip]}) {
      if (neighbour >= 0 && norm(at(neighbour) - other) > (1.0 - 1e-10) * reach) {
        return 0.5 * (at(tip) + at(neighbour));
      }
    }
    return at(tip);
  }

 private:
  Point<2> at(int point) const { return item<2>(points_, point); }
  Point<2> tangent(int from, int to) const {
    return (1.0 / norm(at(to) - at(from))) * (at(to) - at(from));
  }

  template <std::invocable<Point<2>> Score>
  int best(const Score& score) const {
    int found = 0;
    for (int i = 1; i < std::ssize(next_); ++i) {
      if (score(at(i)) > score(at(found))) found = i;
    }
    return found;
  }

  /// Follows faces that lie within 30 degrees of square to `axis`. Returns where they stop if the
  /// outline turns there by over 45 degrees, and otherwise -1: the end is round.
  int base_corner(int point, const std::vector<int>& onward, const Point<2>& axis) const {
    for (std::size_t walked = 0; walked < onward.size(); ++walked) {
      if (next_[point] < 0 || previous_[point] < 0) return -1;
      if (abs(dot(tangent(point, onward[point]), axis)) > 0.5) {
        const double turn = dot(tangent(previous_[point], point), tangent(point, next_[point]));
        return turn < 0.5 * std::numbers::sqrt2 ? point : -1;
      }
      point = onward[point];
    }
    return -1;
  }

  /// The middle, by arc length, of the outline from `first` to `last`.
  Point<2> halfway(int first, int last) const {
    double left = 0.0;
    for (int i = first; i != last; i = next_[i]) left += 0.5 * norm(at(next_[i]) - at(i));
    int point = first;
    while (left > norm(at(next_[point]) - at(point))) {
      left -= norm(at(next_[point]) - at(point));
      point = next_[point];
    }
    return at(point) + left * tangent(point, next_[point]);
  }

  Vector points_;
  std::vector<int> next_;
  std::vector<int> previous_;
};

/// Where `point` goes under the rigid motion that best fits the wall's points that are `in_front`;
/// or all of them, if those are fewer than two.
template <std::predicate<Index> InFront>
Point<2> carried_point(const Wall& wall, const InFront& in_front, const Vector& displacement,
                       const Point<2>& point) {
  Index count = 0;
  for (Index i = 0; i < wall.point_count(); ++i) count += in_front(i) ? 1 : 0;
  const bool all = count < 2;
  const double share = 1.0 / static_cast<double>(all ? wall.point_count() : count);
  auto centre = Point<2>::zero();
  auto shift = Point<2>::zero();
  for (Index i = 0; i < wall.point_count(); ++i) {
    if (!all && !in_front(i)) continue;
    centre += share * item<2>(wall.points, i);
    shift += share * item<2>(displacement, i);
  }
  double along = 0.0;
  double across = 0.0;
  for (Index i = 0; i < wall.point_count(); ++i) {
    if (!all && !in_front(i)) continue;
    const Point<2> before = item<2>(wall.points, i) - centre;
    const Point<2> after = before + item<2>(displacement, i) - shift;
    along += dot(before, after);
    across += cross(before, after);
  }
  const double angle = std::atan2(across, along);
  const Point<2> arm = point - centre;
  return centre + shift + cos(angle) * arm + sin(angle) * Point<2>{-arm[1], arm[0]};
}

}  // namespace couplet::detail
