#pragma once

#include <string_view>

#include "couplet/fluid/ideal_gas.hpp"

namespace couplet {

/// The HLLC flux of Toro, Spruce and Speares, with Davis's wave speeds. It keeps density and
/// pressure positive and contacts sharp.
struct Hllc {
  static constexpr std::string_view name = "Hllc";

  template <Number T, int Dim>
  static Vec<T, Dim + 2> evaluate(const IdealGas<Dim>& gas, const Vec<T, Dim + 2>& left,
                                  const Vec<T, Dim + 2>& right, const Face<T, Dim>& face) {
    const T ul = dot(gas.velocity(left), face.normal);
    const T ur = dot(gas.velocity(right), face.normal);
    const T cl = gas.sound_speed(left);
    const T cr = gas.sound_speed(right);
    const T slowest = min(T(ul - cl), T(ur - cr));
    const T fastest = max(T(ul + cl), T(ur + cr));
    const T ml = gas.density(left) * (slowest - ul);
    const T mr = gas.density(right) * (fastest - ur);
    const T contact = (gas.pressure(right) - gas.pressure(left) + ml * ul - mr * ur) / (ml - mr);

    // The face lies on one side of the contact; that side's outer wave may not have reached it.
    const auto on_left = contact > face.speed;
    const auto side =
        Vec<T, Dim + 2>::generate([&](int i) { return select(on_left, left[i], right[i]); });
    const T wave = select(on_left, slowest, fastest);
    const T un = select(on_left, ul, ur);
    const T mass = select(on_left, ml, mr);
    const T passed =
        select(on_left, min(T(wave - face.speed), T(0.0)), max(T(wave - face.speed), T(0.0)));

    const auto outer = gas.conserved(side);
    const T slip = contact - un;
    const T star_pressure = gas.pressure(side) + mass * slip;
    const auto jump = T(slip / (wave - contact)) *
                      (outer + IdealGas<Dim>::template compose<T>(T(0.0), mass * face.normal,
                                                                  star_pressure + mass * un));
    return gas.flux(side, face) + passed * jump;
  }
};

}  // namespace couplet
