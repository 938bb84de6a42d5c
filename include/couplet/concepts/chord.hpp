#pragma once

#include <optional>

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

/// Measures a section in any unit, origin and orientation. The trailing edge is its downstream end,
/// or the middle of a blunt base, and the leading edge is the point farthest from that. A
/// `reference_length` replaces the measured length, and keeps the leading edge and the direction.
Chord measure_chord(const Wall& wall, std::optional<double> reference_length = {});

/// The coefficients of `load`, the force on each point of a wall that has moved by `displacement`
/// (empty if it is at rest). The quarter chord moves with the section. Allocates nothing.
SectionCoefficients section_coefficients(const Wall& wall, const Chord& chord,
                                         const Vector& displacement, const Vector& load);

/// The same, on the measured chord.
SectionCoefficients section_coefficients(const Wall& wall, const Vector& displacement,
                                         const Vector& load);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/concepts/detail/chord_measures.hpp"
#endif
