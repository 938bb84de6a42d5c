#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "couplet/concepts/exchange.hpp"
#include "couplet/core/error.hpp"

namespace couplet {

/// The line of a section from its leading to its trailing edge.
struct Chord {
  Point<2> leading_edge{0.0, 0.0};
  Point<2> direction{1.0, 0.0};  ///< a unit vector, towards the trailing edge
  double length = 1.0;

  /// The unit normal on the upper side: `direction` turned counter-clockwise.
  Point<2> up() const { return {-direction[1], direction[0]}; }
  Point<2> at(double fraction) const { return leading_edge + (fraction * length) * direction; }
  /// How far aft of the leading edge `point` lies, in chords.
  double fraction(const Point<2>& point) const {
    return dot(point - leading_edge, direction) / length;
  }
};

/// Lift and drag are across and along the free stream. The moment is nose up, about the quarter
/// chord.
struct SectionCoefficients {
  double lift = 0.0;
  double drag = 0.0;
  double moment = 0.0;
};

namespace detail {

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

/// Where `point` goes under the rigid motion that best fits the front half of the section, which a
/// flap leaves undeformed; or all of it, if the front half has fewer than two points.
inline Point<2> carried_point(const Wall& wall, const Chord& chord, const Vector& displacement,
                              const Point<2>& point) {
  const auto in_front = [&](Index i) { return chord.fraction(item<2>(wall.points, i)) < 0.51; };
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

}  // namespace detail

/// Measures a section in any unit, origin and orientation. The trailing edge is its downstream end,
/// or the middle of a blunt base, and the leading edge is the point farthest from that. A
/// `reference_length` replaces the measured length, and keeps the leading edge and the direction.
inline Chord measure_chord(const Wall& wall, std::optional<double> reference_length = {}) {
  if (wall.dimension != 2 || wall.point_count() < 2) {
    throw InputError(detail::text(
        "a chord needs a two-dimensional wall of at least 2 points, but this one has dimension ",
        wall.dimension, " and ", wall.point_count(),
        " points; name the section's marker as a wall"));
  }
  if (reference_length && !(*reference_length > 0.0 && std::isfinite(*reference_length))) {
    throw InputError(detail::text("the reference chord must be finite and above 0, but is ",
                                  *reference_length, "; leave it out to use the measured chord"));
  }
  const detail::Outline outline(wall);
  const Point<2> nose =
      outline.end_opposite(outline.most_downstream(detail::stream_direction(wall)));
  const Point<2> tail = outline.end_opposite(nose);
  const Point<2> leading_edge = outline.end_opposite(tail);
  const double length = norm(tail - leading_edge);
  if (!(length > 0.0 && std::isfinite(length))) {
    throw InputError(detail::text("a chord must be finite and above 0, but the wall's is ", length,
                                  "; check the coordinates of its points"));
  }
  return {leading_edge, (1.0 / length) * (tail - leading_edge), reference_length.value_or(length)};
}

/// The coefficients of `load`, the force on each point of a wall that has moved by `displacement`
/// (empty if it is at rest). The quarter chord moves with the section. Allocates nothing.
inline SectionCoefficients section_coefficients(const Wall& wall, const Chord& chord,
                                                const Vector& displacement, const Vector& load) {
  if (wall.dimension != 2) {
    throw InputError(detail::text("section coefficients need a wall of dimension 2, but it has ",
                                  wall.dimension, "; sum the load yourself"));
  }
  if (!(chord.length > 0.0 && std::isfinite(chord.length))) {
    throw InputError(detail::text("a chord's length must be finite and above 0, but is ",
                                  chord.length, "; take it from measure_chord"));
  }
  const bool moved = displacement.size() != 0;
  if (load.size() != wall.points.size() || (moved && displacement.size() != load.size())) {
    throw InputError(detail::text("section coefficients need ", wall.points.size(),
                                  " numbers of load and of displacement, but got ", load.size(),
                                  " and ", displacement.size(), "; pass those of the same wall"));
  }
  const double scale = 0.5 * wall.reference.density * square(wall.reference.speed) * chord.length;
  if (!(scale > 0.0)) {
    throw InputError(detail::text("section coefficients need a free stream, but its speed is ",
                                  wall.reference.speed, " and its density ", wall.reference.density,
                                  "; give the fluid a Mach number or a speed"));
  }
  const Point<2> pivot =
      moved ? detail::carried_point(wall, chord, displacement, chord.at(0.25)) : chord.at(0.25);
  auto force = Point<2>::zero();
  double moment = 0.0;
  for (Index i = 0; i < wall.point_count(); ++i) {
    Point<2> arm = item<2>(wall.points, i) - pivot;
    if (moved) arm += item<2>(displacement, i);
    force += item<2>(load, i);
    moment -= cross(arm, item<2>(load, i));
  }
  const Point<2> stream = detail::stream_direction(wall);
  return {cross(stream, force) / scale, dot(stream, force) / scale,
          moment / (scale * chord.length)};
}

/// The same, on the measured chord.
inline SectionCoefficients section_coefficients(const Wall& wall, const Vector& displacement,
                                                const Vector& load) {
  return section_coefficients(wall, measure_chord(wall), displacement, load);
}

}  // namespace couplet
