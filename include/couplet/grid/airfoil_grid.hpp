#pragma once

#include "couplet/core/parameters.hpp"
#include "couplet/grid/airfoil.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/grid/naca.hpp"

namespace couplet {

struct AirfoilGridParams {
  COUPLET_PARAMETERS(AirfoilGridParams,
    (double, refine, 1.0, rule::at_least(0.1), "",
     "factor on the cells in each direction; 1 has 128 round the section"),
    (double, farfield_radius, 20.0, rule::between(1.5, 1e5), "chords",
     "distance from mid-chord to the far field"),
    (bool, triangles, false, rule::any, "", "choice to split each cell in two"),
    (double, nose_crowding, 0.4, rule::between(0.0, 0.9), "",
     "share by which the cells at the nose narrow, and those at the tail widen"),
    (double, wall_aspect, 0.5, rule::between(0.01, 2.0), "",
     "height over width of the wall's cells at mid-chord"),
    (double, stretching, 0.85, rule::between(0.0, 2.0), "",
     "outward growth of that ratio; 0 keeps it"))
};

/// A structured O-grid round `airfoil`, in its unit and frame, with the markers "airfoil" and
/// "farfield". It is the conformal image of a polar grid, so it is orthogonal, with cells
/// that crowd towards both edges. A symmetric section gets a symmetric grid.
Grid<2> airfoil_grid(const Airfoil& airfoil, const AirfoilGridParams& params = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/grid/detail/airfoil_mesher.hpp"
#endif
