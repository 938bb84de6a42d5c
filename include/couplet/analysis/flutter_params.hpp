#pragma once

#include <optional>

#include "couplet/core/parameters.hpp"

namespace couplet {

/// Left out, the range is from 1/2 to 100 times the semichord times the lowest wind-off frequency.
/// It is extended downwards if its start is unstable.
struct FlutterParams {
  COUPLET_PARAMETERS(FlutterParams,
      (std::optional<double>, lowest_speed, std::nullopt, rule::positive, "m/s", "speed at which the search starts"),
      (std::optional<double>, highest_speed, std::nullopt, rule::positive, "m/s", "speed at which the search gives up"),
      (double, speed_step, 0.03, rule::between(1e-3, 0.5), "", "relative rise from one speed to the next"),
      (double, deflection_tolerance, 1e-4, rule::between(1e-10, 1.0), "semichords", "distance allowed from the static equilibrium"),
      (double, negligible_deflection, 1e-3, rule::non_negative, "semichords", "static deflection that counts as none"),
      (bool, all_crossings, false, rule::any, "", "choice to search on to the highest speed, for every crossing in both directions"),
      (double, largest_deflection, 0.35, rule::between(1e-3, 0.95), "semichords", "static deflection, less its translation, at which the search ends"))
};

}  // namespace couplet
