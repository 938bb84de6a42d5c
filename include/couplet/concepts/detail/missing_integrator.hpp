#pragma once

#include <type_traits>

#include "couplet/concepts/coupler.hpp"
#include "couplet/concepts/model.hpp"

// A model such as `TypicalSection` is easily given where a structure belongs. A system admits it
// only to refuse it in one sentence, which a failed constraint could not do.

namespace couplet::detail {

template <class S>
concept StructureOrModel = Structure<S> || WallModel<S>;

/// Stands in for the integrator, so that no further errors follow the one that explains.
template <StructureOrModel Model>
struct MissingIntegrator {
  MissingIntegrator(Model /*model*/) {}
  void try_step(const Step& step, const StepLoad& load);
  const WallMotion& wall_motion() const;
  const StructureState& state() const;
  const Model& model() const;
  void commit();
};

template <StructureOrModel S>
using SteppedStructure = std::conditional_t<Structure<S>, S, MissingIntegrator<S>>;

/// Stops the compilation with a sentence for each way in which the parts do not fit.
template <Fluid F, StructureOrModel S, MeshMover M, Coupler C>
constexpr bool explain_misfits() {
  // Asserting the concept itself would list each member that the model lacks.
  constexpr bool has_integrator = Structure<S>;
  static_assert(has_integrator,
                "this structure is a model with no integrator: wrap it in one, as Newmark{model}");
  if constexpr (has_integrator) explain_unmet_needs<F, S, M, C>();
  return true;
}

}  // namespace couplet::detail
