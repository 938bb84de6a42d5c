#pragma once

#include <cmath>
#include <string_view>
#include <utility>

#include "couplet/fluid/tube/detail/tube.hpp"

namespace couplet {

/// The A-model of Lefrançois & Boufflet 2010: a uniform gas with `p V^gamma` constant. It holds
/// while sound crosses the tube many times in a period. Of the grid it uses the two ends, and of
/// an initial profile the mass and the energy.
class AdiabaticGas : public detail::Tube {
 public:
  static constexpr std::string_view name = "AdiabaticGas";

  explicit AdiabaticGas(Grid<1> grid, const Params& params = {}, const TubeProfile& initial = {})
      : Tube(std::string(name), Layout::whole_tube, std::move(grid), params, initial) {}

  void start(const Motion& motion) {
    stretch(motion);
    expand_adiabatically(motion);
  }

  void try_step(const Step& /*step*/, const Motion& motion) {
    stretch(motion);
    // The exact mean of p over the path, in a form that keeps its digits as the travel vanishes.
    const double strain = piston_travel() / state_.length();
    const double exponent = 1.0 - gas_.gamma;
    const double mean_ratio =
        strain == 0.0 ? 1.0 : std::expm1(exponent * std::log1p(strain)) / (exponent * strain);
    const double mean_pressure = mean_ratio * state_.piston_pressure;

    const Values contents = state_.contents(0) - Values{0.0, 0.0, mean_pressure * piston_travel()};
    set_item(trial_.conserved, 0, (1.0 / trial_.length()) * contents);
    if (!trial_.derive(gas_)) throw trial_.unphysical();
    trial_.fixed_wall_pressure = trial_.piston_pressure = trial_.flow(0)[2];
    finish_step(mean_pressure);
  }
};

}  // namespace couplet
