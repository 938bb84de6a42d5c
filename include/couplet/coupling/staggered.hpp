#pragma once

#include <string_view>
#include <utility>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/predictors.hpp"

namespace couplet {

/// Fluid first: it advances to a predicted wall, and the structure then takes its load (Leyland et
/// al. 2000, figure 2; Pedro et al. 2015, section 3.3).
///
/// Each prediction starts from the committed state, so the wall never drifts from the structure.
/// The wall's velocity is the rate of its own path, which is the same prediction of the state's
/// rate. A fluid that reads it thus agrees with one that differences the positions.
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
    const StructureState& state = parts.structure.state();
    rate_.position = state.velocity;
    rate_.velocity = state.acceleration;
    rate_.acceleration = jerk_;
    if (jerk_.size() != state.position.size()) rate_.acceleration.setZero(state.position.size());
    predictor_.predict(state, step.size, position_);
    predictor_.predict(rate_, step.size, velocity_);
    parts.place_wall(step, position_, velocity_);
    parts.try_fluid(step);
    parts.read_step_load(load_);
    parts.structure.try_step(step, load_);
    trial_jerk_ = (parts.structure.trial().acceleration - rate_.velocity) / step.size;
  }

  void commit() { jerk_ = trial_jerk_; }
  void checkpoint(Archive& archive) {
    if (archive.loading()) jerk_.resize(0);
    archive.field("jerk", jerk_);
  }

 private:
  P predictor_{};
  Vector jerk_;  ///< the mean over the last step; empty before the first
  Vector trial_jerk_;
  StructureState rate_;
  Vector position_;
  Vector velocity_;
  StepLoad load_;
};

}  // namespace couplet
