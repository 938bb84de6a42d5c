#pragma once

#include <functional>

#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/grid_wall.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

/// The gas at rest, which is also the ambient gas behind the piston. The default is air at 300 K.
struct TubeParams {
  COUPLET_PARAMETERS(TubeParams,
    (double, density, 1e5 / (287.0 * 300.0), rule::positive, "kg/m^3", "density of the gas at rest"),
    (double, pressure, 1e5, rule::positive, "Pa", "pressure of the gas at rest"),
    (double, gamma, 1.4, rule::above(1.0), "", "ratio of specific heats"))
};

/// Density, velocity and pressure as a function of position, with the piston at rest.
using TubeProfile = std::function<Vec<double, 3>(double x)>;

}  // namespace couplet
