#pragma once

#include <optional>

#include "couplet/analysis/aeroelastic_problem.hpp"
#include "couplet/analysis/flutter_result.hpp"
#include "couplet/analysis/unstable_flow.hpp"

namespace couplet::detail {

/// Nothing is known of a structure in a flow that is itself unstable. If it is so only where the
/// search ended, a lower speed with less deflection may still be vouched for.
template <Aerodynamics A, StructuralModel Model, MeshMover M>
void doubt_unstable_flow([[maybe_unused]] AeroelasticProblem<A, Model, M>& problem,
                         [[maybe_unused]] FlutterResult& result) {
  if constexpr (ViscousAerodynamics<A>) {
    if (problem.aerodynamics().kinematic_viscosity() == 0.0) return;
    auto& flow = ProblemAccess::flow(problem);
    bool deflected = true;
    const auto doubt_at = [&](const auto& position) -> std::optional<Doubt> {
      constexpr double noticeable = 0.01;  // semichords
      try {
        const Vector displacement = ProblemAccess::hold(problem, position(), {}).displacement;
        deflected = flow.reach(displacement) > noticeable;
        return unstable_flow_doubt(flow.steady_flow(displacement));
      } catch (const SolverError& error) {
        return Doubt{text("the steady flow may itself be unstable, since ", error.what()),
                     Remedy::marching};
      }
    };
    std::optional<Doubt> doubt = doubt_at([&] { return result.equilibrium; });
    if (std::optional at_rest = deflected ? doubt_at([&] { return problem.rest(); }) : doubt) {
      result.stable_up_to = 0.0;
      return result.verdict.withhold(at_rest);
    }
    result.verdict.withhold(doubt);
    for (int tries = 0; doubt && result.stable_up_to > 0.0; ++tries) {
      result.stable_up_to *= 0.6;
      if (tries == 3 || result.stable_up_to < result.lowest_speed) {
        result.stable_up_to = 0.0;
      } else {
        doubt = doubt_at([&] { return problem.equilibrium(result.stable_up_to).position(); });
      }
    }
  }
}

}  // namespace couplet::detail
