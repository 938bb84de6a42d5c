#pragma once

#include <string_view>
#include <utility>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/detail/newmark_family.hpp"

namespace couplet {

struct HhtParams {
  COUPLET_PARAMETERS(HhtParams,
      (double, alpha, -0.05, rule::between(-1.0 / 3.0, 0.0), "", "shift of the equilibrium, in steps"))
};

/// The alpha method of Hilber, Hughes and Taylor: of second order and stable at any step. Modes
/// that the step does not resolve shrink by `(1 + alpha) / (1 - alpha)` a step.
template <StructuralModel Model>
class Hht : public detail::NewmarkFamily<Model> {
 public:
  using Params = HhtParams;
  static constexpr std::string_view name = "Hht";
  static constexpr int order = 2;

  Hht()
    requires std::default_initializable<Model>
      : Hht(Model()) {}
  explicit Hht(Model model, const Params& params = {})
      : detail::NewmarkFamily<Model>(std::move(model)), params_(checked(name, params)) {}

  const Params& params() const { return params_; }

  void try_step(const Step& step, const StepLoad& load) {
    const double alpha = params_.alpha;
    this->advance(step, load, {alpha, 0.25 * square(1.0 - alpha), 0.5 - alpha}, jerk_);
  }

  void commit() {
    if (this->pending_step() > 0.0) {
      jerk_ = (this->trial().acceleration - this->step_start().acceleration) / this->pending_step();
    }
    detail::NewmarkFamily<Model>::commit();
  }

  void checkpoint(Archive& archive) {
    this->checkpoint_state(archive, name);
    archive.parameters(params_);
    if (jerk_.size() == 0) jerk_.setZero(this->size());
    archive.field("jerk", jerk_);
  }

 private:
  Params params_;
  Vector jerk_;  ///< the mean of `q'''` over the last step, which carries over to any step size
};

}  // namespace couplet
