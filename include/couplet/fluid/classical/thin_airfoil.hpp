#pragma once

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/core/parameters.hpp"

namespace couplet {

struct ThinAirfoilParams {
  COUPLET_PARAMETERS(ThinAirfoilParams,
      (double, speed, 100.0, rule::positive, "m/s", "speed of the free stream"),
      (double, density, 1.225, rule::positive, "kg/m^3", "density of the fluid"),
      (double, chord, 1.0, rule::positive, "m", "chord"),
      (double, angle, 0.0, rule::inside(-0.5, 0.5), "rad", "angle of attack at rest"),
      (int, points, 9, rule::between(4, 1025), "", "number of wall points; a flap needs about 65"))
};

}  // namespace couplet
