#pragma once

#include <string_view>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/structure_first.hpp"

namespace couplet {

/// The predicted-corrected scheme (Leyland et al. 2000, figure 3). The structure's own integrator
/// predicts the wall under the old load, which unlike a Taylor series holds for modes that the step
/// does not resolve. The fluid advances once, and the structure repeats the step with its load.
class Corrected {
 public:
  static constexpr std::string_view name = "Corrected";
  static constexpr int order = 2;
  static constexpr Needs needs{};

  template <Fluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    prediction_.try_step(parts, step);
    parts.read_step_load(load_);
    parts.structure.try_step(step, load_);
  }

 private:
  StructureFirst prediction_;
  StepLoad load_;
};

}  // namespace couplet
