#pragma once

#include <cmath>
#include <numbers>

#include "couplet/fluid/boundaries.hpp"
#include "couplet/fluid/detail/residual/flow_conditions.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Equations of a plane flow that can be slowed or sped up without loss.
template <class E>
concept Swirlable = FieldEquations<E> && Equations<E> && E::dimension == 2 &&
                    requires(const E equations, const StateOf<E>& state) {
                      equations.at_velocity(state, E::velocity(state));
                      { equations.mach(state) } -> std::convertible_to<double>;
                    };

/// Far from a lifting section, the flow is the free stream and that of a point vortex, stretched
/// by Prandtl and Glauert's rule. A far field that knows this may be near.
struct FarVortex {
  Point<2> centre = Point<2>::zero();
  double circulation = 0.0;  ///< clockwise, in the solver's units

  /// It stands a quarter of the way along the wall, where a thin section's lift acts. Collective.
  template <FieldEquations E>
  static FarVortex of(const Wall& wall, const FlowConditions<E>& conditions,
                      const Boundaries& boundaries, const Communicator& ranks) {
    if constexpr (Swirlable<E>) {
      const bool subsonic =
          conditions.reference.speed > 0.0 && conditions.physics.mach(conditions.free_stream) < 1.0;
      if (subsonic && !boundaries.walls.empty() && !boundaries.far_fields.empty()) {
        const auto along = item<2>(conditions.reference.direction, 0);
        const Point<2> downstream = station(wall, along, 0.25, ranks);
        return {downstream + station(wall, clockwise(along), 0.5, ranks)};
      }
    }
    throw InputError(
        "the vortex correction is for a wall in a plane stream below Mach 1, with a far field: "
        "leave it out");
  }

  template <Swirlable E>
  StateOf<E> state_at(const FlowConditions<E>& conditions, const Point<2>& place) const {
    const StateOf<E>& stream = conditions.free_stream;
    const double mach = conditions.physics.mach(stream);
    const Point<2> arm = place - centre;
    const double across = cross(item<2>(conditions.reference.direction, 0), arm);
    const double strength = circulation * sqrt(1.0 - square(mach)) /
                            (2.0 * std::numbers::pi * (dot(arm, arm) - square(mach * across)));
    return conditions.physics.at_velocity(stream, E::velocity(stream) + strength * clockwise(arm));
  }

 private:
  /// The point of an `axis` that is `share` of the way through the wall's extent along it.
  static Point<2> station(const Wall& wall, const Point<2>& axis, double share,
                          const Communicator& ranks) {
    double low = Rule::unbounded;
    double high = -low;
    for (int point = 0; point < wall.point_count(); ++point) {
      low = min(low, dot(item<2>(wall.points, point), axis));
      high = max(high, dot(item<2>(wall.points, point), axis));
    }
    low = ranks.min(low);
    return std::lerp(low, ranks.max(high), share) * axis;
  }
};

}  // namespace couplet::detail::inline COUPLET_ABI
