#pragma once

#include <algorithm>
#include <string_view>
#include <utility>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/aitken.hpp"
#include "couplet/coupling/detail/load_iteration.hpp"

namespace couplet {

/// Repeats the step until fluid and structure agree on the load (Leyland et al. 2000, figure 5).
/// The unknown is the load, so the fluid only ever sees walls that the structure produced.
template <Accelerator A = Aitken>
class Iterated : public detail::LoadIteration<A> {
 public:
  static constexpr std::string_view name = "Iterated";
  static constexpr int order = 2;
  static constexpr Needs needs{};
  static constexpr double default_tolerance = 1e-4;

  Iterated() : Iterated(IterationParams{}) {}
  explicit Iterated(const IterationParams& params, A accelerator = {})
      : detail::LoadIteration<A>("Iterated", default_tolerance, params, std::move(accelerator)) {}

  template <Fluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    // A subcycling fluid sets the load at the step's start too: the unknown is then start and end.
    constexpr int copies = SubcyclingFluid<F> ? 2 : 1;
    const Index size = parts.committed.load.size();
    load_.start = load_.end = parts.committed.load;
    const auto push = [&](const Vector& load) {
      if constexpr (SubcyclingFluid<F>) load_.start = load.head(size);
      std::copy_n(load.data() + (copies - 1) * size, size, load_.end.data());
      parts.structure.try_step(step, load_);
    };
    const auto flow = [&](Vector& load) {
      const bool converged = parts.improve_fluid(step);
      parts.read_step_load(load_);
      if constexpr (SubcyclingFluid<F>) load.head(size) = load_.start;
      std::copy_n(load_.end.data(), size, load.data() + (copies - 1) * size);
      return converged;
    };
    this->solve(parts, step, step.end, push, flow, copies);
  }

 private:
  StepLoad load_;
};

}  // namespace couplet
