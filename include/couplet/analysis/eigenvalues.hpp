#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "couplet/analysis/aeroelastic_problem.hpp"
#include "couplet/analysis/detail/coupled_resolvent.hpp"
#include "couplet/numerics/detail/shift_invert.hpp"

namespace couplet {

struct EigenvalueParams {
  COUPLET_PARAMETERS(EigenvalueParams,
    (double, frequency, 0.0, rule::positive, "rad/s", "frequency near which to look"),
    (std::optional<double>, growth_rate, std::nullopt, rule::any, "1/s",
     "growth rate near which to look, if not a tenth of that frequency"),
    (int, count, 1, rule::between(1, 20), "", "number of modes to look for"),
    (double, tolerance, 1e-3, rule::between(1e-11, 0.1), "", "relative residual allowed in a mode"),
    (int, krylov_dimension, 16, rule::between(6, 200), "", "number of Arnoldi vectors"),
    (int, most_restarts, 20, rule::positive, "", "largest number of restarts of Arnoldi's method"))
};

/// A small disturbance that goes as the real part of its amplitudes times `exp(exponent t)`.
struct StabilityMode {
  Complex exponent{};        ///< the growth rate in 1/s, plus `i` times the frequency in rad/s
  ComplexVector state{};     ///< of the flow, as its `complex_step` gives it
  ComplexVector position{};  ///< of the structure's coordinates, if there is one
};

namespace detail {

inline Complex shift_of(const EigenvalueParams& params) {
  return {params.growth_rate.value_or(0.1 * params.frequency), params.frequency};
}

/// That of the flow's solves, for modes of this `tolerance`.
inline double solve_tolerance(double tolerance) { return 0.1 * tolerance; }

template <StabilityAerodynamics A>
Resolvent flow_resolvent(A& flow, Complex shift, double tolerance) {
  return [&flow, shift, tolerance](const ComplexVector& state) {
    return flow.complex_step({.exponent = shift, .earlier = state, .tolerance = tolerance}).state;
  };
}

/// A vector has the flow's state, and then a position and a velocity of each of the `coordinates`.
template <std::same_as<Resolvent> Operator>
std::vector<StabilityMode> modes_near(const Operator& resolvent, Index states, Index coordinates,
                                      const EigenvalueParams& params) {
  std::vector<StabilityMode> modes;
  for (const auto& [exponent, vector] :
       eigenpairs_near(resolvent, states + 2 * coordinates,
                       {shift_of(params), params.count, params.tolerance, params.krylov_dimension,
                        params.most_restarts})) {
    modes.push_back({exponent, vector.head(states), vector.segment(states, coordinates)});
  }
  std::ranges::sort(modes, std::greater{},
                    [](const StabilityMode& mode) { return mode.exponent.real(); });
  return modes;
}

}  // namespace detail

/// The modes of a started flow round a wall that stays still. They are those nearest to the given
/// frequency and growth rate, with the least stable first. A mode that has not converged is left
/// out, so there may be none: a flow can have no distinct mode there. Collective.
template <StabilityAerodynamics A>
std::vector<StabilityMode> flow_eigenvalues(A& flow, const EigenvalueParams& params) {
  const Complex shift = detail::shift_of(checked("flow_eigenvalues", params));
  const auto resolvent =
      detail::flow_resolvent(flow, shift, detail::solve_tolerance(params.tolerance));
  return detail::modes_near(resolvent, resolvent({}).size(), 0, params);
}

/// The same for the flow and the structure together, about `state` at `speed` (m/s). A viscous flow
/// keeps its Reynolds number at any speed.
template <StabilityAerodynamics A, StructuralModel Model, MeshMover M>
std::vector<StabilityMode> coupled_eigenvalues(AeroelasticProblem<A, Model, M>& problem,
                                               const SteadyState& state, double speed,
                                               const EigenvalueParams& params) {
  checked("coupled_eigenvalues", params);
  detail::check_parameter("coupled_eigenvalues",
                          {"speed", rule::positive, "m/s", "speed of the stream"}, speed);
  using Access = detail::ProblemAccess;
  const detail::HeldModel& held = Access::held(state);
  const detail::CoupledResolvent resolvent(
      Access::view(problem), held, speed, detail::shift_of(params), [&](ComplexStep step) {
        step.tolerance = detail::solve_tolerance(params.tolerance);
        return Access::flow(problem).step(held.displacement, held.shapes, speed, std::move(step));
      });
  return detail::modes_near(detail::Resolvent(resolvent), resolvent.states(), held.shapes.cols(),
                            params);
}

}  // namespace couplet
