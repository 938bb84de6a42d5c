#pragma once

#include <string_view>
#include <utility>

#include "couplet/numerics/detail/multistep.hpp"
#include "couplet/structure/detail/dynamics.hpp"

namespace couplet {

/// BDF2 with unequal steps and a backward Euler start, as in the fluid. It uses only the load at
/// the end of a step. The works follow the same recursion as the state.
template <StructuralModel Model>
class BackwardDifference : public detail::Dynamics<Model> {
 public:
  static constexpr std::string_view name = "BackwardDifference";
  static constexpr int order = 2;

  BackwardDifference()
    requires std::default_initializable<Model>
      : BackwardDifference(Model()) {}
  explicit BackwardDifference(Model model) : detail::Dynamics<Model>(std::move(model)) {}

  void try_step(const Step& step, const StepLoad& load) {
    this->require_step(step, load);
    const detail::MultistepWeights weights =
        detail::multistep_weights(0.5, detail::step_ratio(step.size, last_step_));
    this->pack(this->state().position, this->state().velocity, {}, known_);
    if (last_step_ > 0.0) known_ += (weights.previous / weights.current) * last_change_;
    this->advance_stage({step.end, step.size / weights.current}, known_, load.end, y_);
    this->finish_trial(step, this->works(y_));
  }

  void commit() {
    if (this->pending_step() > 0.0) {
      last_step_ = this->pending_step();
      this->pack(this->state().position, this->state().velocity, {}, known_);
      this->pack(this->trial().position, this->trial().velocity, this->work(), last_change_);
      last_change_ -= known_;
    }
    detail::Dynamics<Model>::commit();
  }

  void checkpoint(Archive& archive) {
    this->checkpoint_state(archive, name);
    if (last_change_.size() == 0) last_change_.setZero(2 * this->size() + 3);
    archive.field("last_step", last_step_);
    archive.field("last_change", last_change_);
  }

 private:
  double last_step_ = 0.0;
  Vector last_change_;
  Vector known_;
  Vector y_;
};

}  // namespace couplet
