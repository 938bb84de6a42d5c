#pragma once

#include <string_view>
#include <utility>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/predictors.hpp"

namespace couplet {

/// Fluid first: it advances to a predicted wall, and the structure then takes its load (Leyland et
/// al. 2000, figure 2; Pedro et al. 2015, section 3.3).
template <Predictor P = Prediction2>
class Staggered {
 public:
  static constexpr std::string_view name = P::name;
  static constexpr int order = P::order;
  static constexpr Needs needs{.kinematic_structure = true};

  Staggered() = default;
  explicit Staggered(P predictor) : predictor_(std::move(predictor)) {}

  template <Fluid F, KinematicStructure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    predictor_.predict(parts.structure.state(), step.size, position_, velocity_);
    parts.place_wall(step, position_, velocity_);
    parts.try_fluid(step);
    parts.read_step_load(load_);
    parts.structure.try_step(step, load_);
  }

 private:
  P predictor_{};
  Vector position_;
  Vector velocity_;
  StepLoad load_;
};

}  // namespace couplet
