#pragma once

#include <string>
#include <vector>

#include "couplet/analysis/response.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/step_derivatives.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/typical_section.hpp"

namespace couplet::test {

struct AirfoilDesign {
  COUPLET_PARAMETERS(AirfoilDesign,
      (TypicalSectionParams, section, {}, rule::any, "", "section"),
      (EulerParams, stream, {}, rule::any, "", "free stream"))
};

inline AirfoilDesign transonic_design() {
  return {
      .section = {.initial_pitch = 0.01, .initial_pitch_rate = 0.5, .pitch_damping_ratio = 0.01},
      .stream = {.mach = 0.8, .angle = 0.01, .solver = {.tolerance = 1e-10, .steady_orders = 12}}};
}

inline std::vector<std::string> airfoil_parameters() {
  return {"section.mass_ratio",
          "section.elastic_axis",
          "section.static_unbalance",
          "section.gyration_squared",
          "section.frequency_ratio",
          "section.pitch_frequency",
          "section.pitch_damping_ratio",
          "section.initial_pitch",
          "section.initial_pitch_rate",
          "stream.density",
          "stream.mach"};
}

/// The integral of the squares of the pitch and of the lift, on a grid that deforms.
inline auto airfoil_response(const Grid<2>& grid, const AirfoilDesign& design,
                             const ResponseParams& run) {
  const auto make = [grid](const AirfoilDesign& given) {
    return Parts{Euler<2>{grid, given.stream}, Newmark{TypicalSection{given.section}},
                 SpringAnalogy{grid}};
  };
  const auto integrand = [](const auto& now) {
    return square(now.position[TypicalSection::pitch]) +
           square(1e-6 * now.load[TypicalSection::plunge]);
  };
  return ResponseProblem{design, make, integrand, run};
}

}  // namespace couplet::test
