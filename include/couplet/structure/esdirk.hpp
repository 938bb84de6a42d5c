#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "couplet/numerics/detail/tableaux.hpp"
#include "couplet/structure/detail/dynamics.hpp"

namespace couplet {

/// The L-stable Runge-Kutta schemes of Kennedy and Carpenter (2003). A forcing is evaluated at the
/// stages' times. The coupler's load varies linearly over the step, which limits a coupled run to
/// second order unless the coupler drives the stages itself.
template <int Order, StructuralModel Model>
  requires detail::EsdirkOrder<Order>
class Esdirk : public detail::Dynamics<Model> {
 public:
  static constexpr std::string_view name =
      std::array<std::string_view, 3>{"Esdirk<3>", "Esdirk<4>", "Esdirk<5>"}[Order - 3];
  static constexpr int order = Order;

  Esdirk()
    requires std::default_initializable<Model>
      : Esdirk(Model()) {}
  explicit Esdirk(Model model) : detail::Dynamics<Model>(std::move(model)) {}

  void try_step(const Step& step, const StepLoad& load) {
    this->require_step(step, load);
    const double h = step.size;
    this->begin_stages(step.start, load.start, start_, rates_[0]);
    for (int i = 1; i < stages; ++i) {
      known_ = start_;
      for (int j = 0; j < i; ++j) known_ += (h * tableau.a[i][j]) * rates_[j];
      const double time = i + 1 == stages ? step.end : step.start + tableau.node(i) * h;
      load_ = load.start + tableau.node(i) * (load.end - load.start);
      this->advance_stage({time, h * tableau.diagonal()}, known_, load_, y_);
      const StructureState& stage = this->trial();
      this->pack(stage.velocity, stage.acceleration, this->power(load_, stage), rates_[i]);
    }
    known_.setZero();
    for (int i = 0; i < stages; ++i) known_ += (h * tableau.error_weight(i)) * rates_[i];
    error_ = this->stage_error(known_);
    this->finish_trial(step, this->works(y_));
  }

  /// The gap between the latest `try_step` and its embedded solution, relative to the motion and in
  /// the energy norm. It falls as the step to the power `Order`.
  double error_estimate() const { return error_; }

  void checkpoint(Archive& archive) { this->checkpoint_state(archive, name); }

 private:
  static constexpr const auto& tableau = detail::esdirk_tableau<Order>;
  static constexpr int stages = tableau.stages;

  std::array<Vector, stages> rates_;
  Vector start_;
  Vector known_;
  Vector y_;
  Vector load_;
  double error_ = 0.0;
};

/// `esdirk<4>(model)` deduces the model's type.
template <int Order, StructuralModel Model>
Esdirk<Order, Model> esdirk(Model model) {
  return Esdirk<Order, Model>(std::move(model));
}

}  // namespace couplet
