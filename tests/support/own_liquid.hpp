#pragma once

#include "couplet/fluid/boundary/internal_flow.hpp"
#include "couplet/fluid/flow.hpp"

// Equations with all three terms, and a wall with shear, as a user would write them.

namespace couplet::test {

struct OwnLiquid : ConstantDensity<2> {
  double viscosity = 0.1;
  double push = 0.0;  ///< a body force along x

  template <Number T>
  Vec<T, 3> diffusive_flux(const Vec<T, 3>& /*state*/, const Gradient<T, 3, 2>& gradient,
                           const Face<T, 2>& face) const {
    return compose<T>(T(0.0), -viscosity * velocity(gradient.along(face.normal)));
  }

  /// The force grows a little with the speed, so that its derivative matters.
  template <Number T>
  Vec<T, 3> source(const Vec<T, 3>& state, const Gradient<T, 3, 2>& gradient,
                   const Site<T, 2>& /*site*/) const {
    return {T(0.0), T(push), push * state[1] * gradient.of(1)[0]};
  }
};

struct StickyWall {
  static constexpr std::string_view name = "StickyWall";

  template <Number T>
  static Traction<T, 2> traction(const OwnLiquid& liquid, const AtBoundary<OwnLiquid, T>& at) {
    const auto held = OwnLiquid::compose<T>(at.state[0], at.velocity);
    return {at.state[0], OwnLiquid::velocity(diffusion_towards(liquid, at, held))};
  }

  template <Number T>
  static Vec<T, 3> flux(const OwnLiquid& liquid, const AtBoundary<OwnLiquid, T>& at) {
    const auto [pressure, shear] = traction(liquid, at);
    return liquid.pressure_flux(pressure, at.face) + OwnLiquid::force_flux(shear, at.velocity);
  }
};

}  // namespace couplet::test
