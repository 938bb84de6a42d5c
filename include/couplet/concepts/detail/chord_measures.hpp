#pragma once

#include <cmath>
#include <optional>

#include "couplet/concepts/chord.hpp"
#include "couplet/concepts/detail/outline.hpp"
#include "couplet/core/detail/compiled.hpp"

namespace couplet {

COUPLET_INLINE Chord measure_chord(const Wall& wall, std::optional<double> reference_length) {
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

COUPLET_INLINE SectionCoefficients section_coefficients(const Wall& wall, const Chord& chord,
                                                        const Vector& displacement,
                                                        const Vector& load) {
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
  // A flap leaves the front half undeformed.
  const auto in_front = [&](Index i) { return chord.fraction(item<2>(wall.points, i)) < 0.51; };
  const Point<2> pivot =
      moved ? detail::carried_point(wall, in_front, displacement, chord.at(0.25)) : chord.at(0.25);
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

COUPLET_INLINE SectionCoefficients section_coefficients(const Wall& wall,
                                                        const Vector& displacement,
                                                        const Vector& load) {
  return section_coefficients(wall, measure_chord(wall), displacement, load);
}

}  // namespace couplet
