#pragma once

#include <string_view>
#include <utility>

#include "couplet/fluid/tube/detail/tube.hpp"

namespace couplet {

/// The B-model of Lefrançois & Boufflet 2010: the piston sends a simple wave into gas at rest, and
/// nothing comes back. It is exact until a reflection returns or a shock forms. The gas ahead of
/// the wave is the uniform one of the start, and the totals count what the walls have given it
/// since.
class PistonAnalogy : public detail::Tube {
 public:
  static constexpr std::string_view name = "PistonAnalogy";

  explicit PistonAnalogy(Grid<1> grid, const Params& params = {}, const TubeProfile& initial = {})
      : Tube(std::string(name), Layout::whole_tube, std::move(grid), params, initial),
        density_ahead_(state_.flow(0)[0]) {}

  void start(const Motion& motion) {
    stretch(motion);
    expand_adiabatically(motion);
    density_ahead_ = state_.flow(0)[0];
    state_.piston_pressure = pressure_at(piston_speed(motion, 0.0));
    settle();
  }

  void try_step(const Step& step, const Motion& motion) {
    detail::require_forward(step);
    stretch(motion);
    trial_.piston_pressure = pressure_at(piston_speed(motion, piston_travel() / step.size));
    const double mean_pressure = 0.5 * (state_.piston_pressure + trial_.piston_pressure);
    const Values given{0.0, (state_.fixed_wall_pressure - mean_pressure) * step.size,
                       -mean_pressure * piston_travel()};
    set_item(trial_.conserved, 0, (1.0 / trial_.length()) * (state_.contents(0) + given));
    finish_step(mean_pressure);
  }

  void checkpoint(Archive& archive) {
    Tube::checkpoint(archive);
    archive.field("density_ahead", density_ahead_);
  }

 private:
  double pressure_at(double speed) const {
    return detail::simple_wave_pressure(gas_, {density_ahead_, 0.0, state_.fixed_wall_pressure},
                                        -speed);
  }

  double density_ahead_;
};

}  // namespace couplet
