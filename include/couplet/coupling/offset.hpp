#pragma once

#include <string_view>

#include "couplet/concepts/coupler.hpp"

namespace couplet {

/// The half-step offset scheme of Piperno, Lesoinne and Farhat. The fluid advances from the middle
/// of one step to the middle of the next, to a wall at `q + h q' / 2`, and its load there drives
/// the structure through the step. With the trapezoidal rule and equal steps, the wall's mean speed
/// between two middles is exactly the structure's velocity.
///
/// The committed fluid, and its side of the ledger, are half a step behind the system's time.
class Offset {
 public:
  static constexpr std::string_view name = "Offset";
  static constexpr int order = 2;
  static constexpr Needs needs{.kinematic_structure = true};
  static constexpr double lag_in_steps = 0.5;

  template <Fluid F, KinematicStructure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    const StructureState& state = parts.structure.state();
    trial_lag_ = lag_in_steps * step.size;
    position_ = state.position + trial_lag_ * state.velocity;
    velocity_ = state.velocity + trial_lag_ * state.acceleration;

    const Step fluid_step{step.start - lag_, lag_ + trial_lag_, step.end - trial_lag_};
    parts.place_wall(fluid_step, position_, velocity_);
    parts.try_fluid(fluid_step);
    load_.start = load_.end = parts.trial.load;
    parts.structure.try_step(step, load_);
  }

  void commit() { lag_ = trial_lag_; }
  void checkpoint(Archive& archive) { archive.field("lag", lag_); }

  /// How far the committed fluid is behind the structure, in seconds.
  double lag() const { return lag_; }

 private:
  double lag_ = 0.0;
  double trial_lag_ = 0.0;
  Vector position_;
  Vector velocity_;
  StepLoad load_;
};

}  // namespace couplet
