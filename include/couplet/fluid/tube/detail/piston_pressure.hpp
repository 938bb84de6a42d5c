#pragma once

#include "couplet/core/error.hpp"
#include "couplet/fluid/ideal_gas.hpp"

// The pressure on a piston that meets gas in the primitive state `ahead` at the relative speed
// `approach`, which is negative if they part.

namespace couplet::detail {

/// The relative speed at which a gas expands into a vacuum.
inline double escape_speed(const IdealGas<1>& gas, double sound_speed) {
  return 2.0 * sound_speed / (gas.gamma - 1.0);
}

/// Behind a simple wave (Lefrançois & Boufflet 2010, equation 3.5).
inline double simple_wave_pressure(const IdealGas<1>& gas, const Vec<double, 3>& ahead,
                                   double approach) {
  const double escape = escape_speed(gas, gas.sound_speed(ahead));
  if (!(-approach < escape)) {
    throw SolverError(text("a vacuum opens at a wall: it leaves the gas at ", -approach,
                           " m/s, and the gas can follow at no more than ", escape,
                           " m/s; move the piston more slowly"));
  }
  return gas.pressure(ahead) * pow(1.0 + approach / escape, 2.0 * gas.gamma / (gas.gamma - 1.0));
}

/// After a sudden start: behind a shock (Rankine-Hugoniot) or a rarefaction. It is zero if the gas
/// cannot follow, which an extrapolated state may show well before a true vacuum.
inline double piston_pressure(const IdealGas<1>& gas, const Vec<double, 3>& ahead,
                              double approach) {
  if (-approach >= escape_speed(gas, gas.sound_speed(ahead))) return 0.0;
  if (approach < 0.0) return simple_wave_pressure(gas, ahead, approach);
  const double lead = 0.25 * (gas.gamma + 1.0) * approach;
  const double shock_speed = lead + sqrt(square(lead) + square(gas.sound_speed(ahead)));
  return gas.pressure(ahead) + gas.density(ahead) * shock_speed * approach;
}

}  // namespace couplet::detail
