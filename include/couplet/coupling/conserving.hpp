#pragma once

#include <string_view>
#include <utility>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/aitken.hpp"
#include "couplet/coupling/detail/load_iteration.hpp"

namespace couplet {

/// Iterated coupling that neither makes nor destroys energy, at any step.
///
/// The fluid gives up `f . dx`, with `f` its mean wall force. The structure takes the constant load
/// `Q` for which `Q . dq = f . dx`, through a secant of its wall map, and its integrator receives
/// exactly `Q . dq`. What remains is `f` times the wall's motion in the last iteration, so the
/// default tolerance is near round-off.
template <Accelerator A = Aitken>
class Conserving : public detail::LoadIteration<A> {
 public:
  static constexpr std::string_view name = "Conserving";
  static constexpr int order = 2;
  static constexpr Needs needs{.work_conjugate_structure = true, .work_conjugate_fluid = true};
  static constexpr double default_tolerance = 1e-13;

  Conserving() : Conserving(IterationParams{}) {}
  explicit Conserving(const IterationParams& params, A accelerator = {})
      : detail::LoadIteration<A>("Conserving", default_tolerance, params, std::move(accelerator)) {}

  template <WorkConjugateFluid F, WorkConjugateStructure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    const auto push = [&](const Vector& load) {
      load_.start = load_.end = load;
      parts.structure.try_step(step, load_);
    };
    const auto flow = [&](Vector& load) {
      const bool converged = parts.improve_fluid(step);
      parts.structure.project_secant(parts.committed.position, parts.trial.position,
                                     parts.fluid.mean_load(), load);
      return converged;
    };
    this->solve(parts, step, step.start + 0.5 * step.size, push, flow);
  }

 private:
  StepLoad load_;
};

}  // namespace couplet
