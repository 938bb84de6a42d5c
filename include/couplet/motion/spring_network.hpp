#pragma once

#include <optional>

#include "couplet/core/parameters.hpp"

namespace couplet {

struct SpringParams {
  COUPLET_PARAMETERS(SpringParams,
    (double, exponent, 2.0, rule::between(0.0, 4.0), "",
     "power p in a spring's stiffness 1 / length^p"),
    (std::optional<double>, far_exponent, {}, rule::between(0.0, 4.0), "",
     "power p far from the wall, if it differs"),
    (double, wall_stiffening, 1.0, rule::between(1.0, 1e6), "",
     "factor on the stiffness at the wall"),
    (double, wall_layer, 0.5, rule::positive, "wall sizes",
     "distance at which half of the wall's stiffening and exponent remains"),
    (bool, semi_torsional, false, rule::any, "",
     "choice to divide a triangle's springs by the angle that each faces"),
    (bool, turning, true, rule::any, "",
     "choice to turn the springs near a free plane body with it"))
};

}  // namespace couplet
