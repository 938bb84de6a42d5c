#pragma once

#include "couplet/core/parameters.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

struct CylinderGridParams {
  COUPLET_PARAMETERS(CylinderGridParams,
    (double, reynolds, 100.0, rule::between(1e-3, 1e6), "",
     "Reynolds number on the diameter, whose boundary layer the cells resolve"),
    (double, refine, 1.0, rule::between(0.1, 20.0), "", "factor on the cells in each direction"),
    (double, farfield_radius, 40.0, rule::between(2.0, 1e5), "diameters",
     "distance from the centre to the far field"))
};

/// A structured O-grid round a cylinder of unit diameter at the origin, with the markers "cylinder"
/// and "farfield". Its cells crowd into a wake along +x.
Grid<2> cylinder_grid(const CylinderGridParams& params = {});

/// The channel of Schaefer and Turek (1996).
struct CylinderChannel {
  static constexpr double length = 2.2;
  static constexpr double height = 0.41;
  static constexpr double diameter = 0.1;
  static constexpr Point<2> centre{0.2, 0.2};
};

/// Quadrilaterals in that channel, with the markers "cylinder", "inlet", "outlet" and "sides". It
/// has no use for `farfield_radius`.
Grid<2> cylinder_channel_grid(const CylinderGridParams& params = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/grid/detail/cylinder_mesher.hpp"
#endif
