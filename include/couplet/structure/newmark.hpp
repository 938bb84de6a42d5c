#pragma once

#include <string_view>
#include <utility>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/detail/newmark_family.hpp"

namespace couplet {

struct NewmarkParams {
  COUPLET_PARAMETERS(NewmarkParams,
      (double, beta, 0.25, rule::between(0.0, 1.0), "", "weight of the new acceleration in the position"),
      (double, gamma, 0.5, rule::between(0.5, 1.0), "", "weight of the new acceleration in the velocity"))
};

/// Newmark's scheme. The defaults are the trapezoidal rule, under which a linear model's energy
/// changes by exactly the work done on it. It is stable at any step if `2 beta >= gamma`. A `gamma`
/// above 1/2 damps, and lowers the order to one.
template <StructuralModel Model>
class Newmark : public detail::NewmarkFamily<Model> {
 public:
  using Params = NewmarkParams;
  static constexpr std::string_view name = "Newmark";
  static constexpr int order = 2;

  Newmark()
    requires std::default_initializable<Model>
      : Newmark(Model()) {}
  explicit Newmark(Model model, const Params& params = {})
      : detail::NewmarkFamily<Model>(std::move(model)), params_(checked(name, params)) {}

  const Params& params() const { return params_; }

  void try_step(const Step& step, const StepLoad& load) {
    this->advance(step, load, {0.0, params_.beta, params_.gamma}, Vector());
  }

  void checkpoint(Archive& archive) {
    this->checkpoint_state(archive, name);
    archive.parameters(params_);
  }

 private:
  Params params_;
};

}  // namespace couplet
