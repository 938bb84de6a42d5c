#pragma once

#include <optional>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/modes.hpp"

namespace couplet {

/// The root's leading edge is at the origin, with `x` aft and `y` along the span. The defaults are
/// a square plate of aluminium.
struct CantileverPlateParams {
  COUPLET_PARAMETERS(CantileverPlateParams,
      (double, root_chord, 1.0, rule::positive, "m", "chord at the clamped root"),
      (double, tip_chord, 1.0, rule::positive, "m", "chord at the tip"),
      (double, semispan, 1.0, rule::positive, "m", "distance from root to tip"),
      (double, sweep, 0.0, rule::inside(-1.3, 1.3), "rad", "sweep of the quarter chord"),
      (double, root_thickness, 0.01, rule::positive, "m", "greatest thickness at the root"),
      (std::optional<double>, tip_thickness, std::nullopt, rule::positive, "m", "greatest thickness at the tip, if not the root's"),
      (bool, biconvex, false, rule::any, "", "thickness that falls to both edges as a parabola"),
      (double, density, 2700.0, rule::positive, "kg/m^3", "density of the material"),
      (double, youngs_modulus, 70e9, rule::positive, "Pa", "Young's modulus, along the grain if there is one"),
      (double, poisson_ratio, 0.3, rule::inside(-1.0, 0.5), "", "Poisson's ratio under that stress"),
      (std::optional<double>, cross_modulus, std::nullopt, rule::positive, "Pa", "Young's modulus across the grain"),
      (std::optional<double>, shear_modulus, std::nullopt, rule::positive, "Pa", "shear modulus in the plate's plane"),
      (double, grain_sweep, 0.0, rule::any, "rad", "angle of the grain, aft from the span's axis"),
      (int, modes, 4, rule::between(1, 20), "", "number of modes"),
      (int, terms, 10, rule::between(5, 16), "", "polynomials along the chord, and along the span"))
};

/// The lowest bending modes of a thin, swept, tapered plate that is clamped at its root, by the
/// method of Rayleigh and Ritz. They have unit modal masses, and lie on a lattice in `z = 0`.
Modes cantilever_plate_modes(const CantileverPlateParams& params = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/structure/detail/ritz_plate.hpp"
#endif
