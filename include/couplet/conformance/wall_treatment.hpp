#pragma once

#include "couplet/conformance/detail/kernel.hpp"
#include "couplet/fluid/walls.hpp"

namespace couplet::inline COUPLET_ABI {

/// Holds `Walls` to the laws of a wall treatment, beside a primitive state of order one. The wall
/// moves at up to the speed of the fastest wave, either way.
template <std::semiregular Walls, Equations E>
  requires WallTreatment<Walls, E>
Conformance check_wall_treatment(Walls /*walls*/, const E& equations,
                                 const Vec<double, E::variables>& state) {
  using namespace detail::conformance;
  constexpr int n = E::variables;
  using Plain = Face<double, E::dimension>;
  const auto normal = slanted_normal<E::dimension>();
  const double following = dot(E::velocity(state), normal);
  const double fastest = equations.fastest_wave(state, Plain{normal, following});
  const auto speed = [&](int k) { return following + fastest * scattered(k); };
  const auto rise = [&](const Vec<double, n>& beside, double wall_speed) {
    return Walls::pressure(equations, beside, Plain{normal, wall_speed}) - E::pressure(beside);
  };

  Conformance report;
  report.check("a wall that moves with the fluid feels its pressure", [&] {
    require_near("the rise in pressure", rise(state, following), 0.0, kernel_tolerance);
  });
  report.check("the pressure does not help a wall to part from the fluid", [&] {
    for (int k = 0; k < kernel_samples; ++k) {
      const double power = rise(state, speed(k)) * (speed(k) - following);
      require(power <= kernel_tolerance, "it creates a power of ", power);
    }
  });
  report.check("only the relative velocity counts", [&] {
    const auto boost = item<E::dimension>(probe(E::dimension, 2), 0);
    auto moved = state;
    moved.set_segment(1, E::velocity(state) + boost);
    for (int k = 0; k < kernel_samples; ++k) {
      require_near("the rise in pressure", rise(moved, speed(k) + dot(boost, normal)),
                   rise(state, speed(k)), kernel_tolerance);
    }
  });
  check_number_types<Pack>(
      report,
      [&]<Number T>(const Vec<T, n + 1>& in) {
        return Vec<T, 1>{Walls::pressure(equations, in.template segment<n>(0),
                                         Face<T, E::dimension>{normal.template cast<T>(), in[n]})};
      },
      [&](int k) {
        return Vec<double, n + 1>::generate([&](int i) { return i == n ? speed(k) : state[i]; });
      });
  return report;
}

}  // namespace couplet::inline COUPLET_ABI
