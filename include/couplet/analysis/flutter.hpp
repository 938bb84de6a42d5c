#pragma once

#include <concepts>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "couplet/analysis/aeroelastic_problem.hpp"
#include "couplet/analysis/detail/speed_sweep.hpp"

namespace couplet {

/// Left out, the range is from 1/2 to 100 times the semichord times the lowest wind-off frequency,
/// and is extended downwards if its start is unstable.
struct FlutterParams {
  COUPLET_PARAMETERS(FlutterParams,
      (std::optional<double>, lowest_speed, std::nullopt, rule::positive, "m/s", "speed at which the search starts"),
      (std::optional<double>, highest_speed, std::nullopt, rule::positive, "m/s", "speed at which the search gives up"),
      (double, speed_step, 0.03, rule::between(1e-3, 0.5), "", "relative rise from one speed to the next"),
      (double, deflection_tolerance, 1e-4, rule::between(1e-10, 1.0), "semichords", "distance allowed from the static equilibrium"),
      (double, negligible_deflection, 1e-3, rule::non_negative, "semichords", "static deflection that counts as none"))
};

namespace detail {

template <Aerodynamics A, StructuralModel Model, MeshMover M>
FlutterResult flutter_about(AeroelasticProblem<A, Model, M>& problem, const SteadyState& state,
                            const FlutterParams& params) {
  const HeldModel& held = ProblemAccess::held(state);
  const FlutterEquation equation = ProblemAccess::equation(problem, held);
  const double unit = equation.length() * abs(equation.wind_off().front());
  const double highest =
      params.highest_speed.value_or(100.0 * max(unit, params.lowest_speed.value_or(0.0)));
  double lowest = params.lowest_speed.value_or(0.5 * min(unit, highest));
  const auto& flow = ProblemAccess::flow(problem);
  const auto solve = [&](double k, bool rough) {
    return ProblemAccess::reduced_forces(problem, held, k, rough);
  };
  SpeedSweep sweep(equation, {held.load_slope, flow.tolerance(), flow.rough_tolerance(), solve});
  FlutterResult result = sweep.run(lowest, highest, 1.0 + params.speed_step);
  for (int retry = 0; retry < 3 && result.onset == Onset::already_unstable && !params.lowest_speed;
       ++retry) {
    lowest /= 4.0;
    result = sweep.run(lowest, highest, 1.0 + params.speed_step);
  }
  result.equilibrium = state.position();
  result.divergence_speed = state.divergence_speed();
  const double reached = result.flutter ? result.flutter->speed : result.sweep.back().speed;
  if (result.divergence_speed && *result.divergence_speed < reached)
    result.onset = Onset::divergence;
  return result;
}

/// The equilibrium depends on the speed, and the flutter speed on the equilibrium. This finds the
/// speed that agrees with both. A structure with no steady load needs one pass.
template <Aerodynamics A, StructuralModel Model, MeshMover M>
FlutterResult matched_flutter(AeroelasticProblem<A, Model, M>& problem,
                              const FlutterParams& params) {
  SteadyState state = problem.steady_state(problem.rest());
  std::optional<Bracket> bracket;
  double speed = 0.0;  // of the equilibrium
  double last_speed = 0.0;
  double last_excess = 0.0;
  for (int pass = 0; pass < 40; ++pass) {
    FlutterResult result = flutter_about(problem, state, params);
    if (result.onset != Onset::flutter && result.onset != Onset::none) return result;
    const double critical = result.flutter ? result.flutter->speed : result.highest_speed;
    const double excess = speed - critical;
    const double allowed =
        max(params.deflection_tolerance, pass == 0 ? params.negligible_deflection : 0.0);
    if (ProblemAccess::imbalance(problem, critical, state) <= allowed) return result;
    if (bracket) {
      bracket->add(speed, excess);
    } else if (excess > 0.0) {
      bracket.emplace(last_speed, last_excess, speed, excess);
    }
    last_excess = excess;
    last_speed = std::exchange(speed, bracket ? bracket->next() : critical);
    state = problem.equilibrium(speed, state, 0.1 * params.deflection_tolerance);
  }
  throw SolverError(text("the flutter speed and the static equilibrium do not settle near ", speed,
                         " m/s; raise deflection_tolerance, or search by marching"));
}

}  // namespace detail

/// Tracks every mode as the speed rises at a fixed Mach number and density, and finds the first
/// instability. A flow that does not converge is a result, not an exception.
template <Aerodynamics A, StructuralModel Model, MeshMover M>
FlutterResult find_flutter(AeroelasticProblem<A, Model, M>& problem,
                           const FlutterParams& params = {}) {
  checked("find_flutter", params);
  if (params.lowest_speed && params.highest_speed &&
      *params.lowest_speed >= *params.highest_speed) {
    throw InputError(detail::text("find_flutter: highest_speed must be above lowest_speed, ",
                                  *params.lowest_speed, " m/s, but is ", *params.highest_speed,
                                  " m/s; widen the range"));
  }
  try {
    return detail::matched_flutter(problem, params);
  } catch (const SolverError& error) {
    return {.onset = Onset::not_converged, .reason = error.what()};
  }
}

struct BoundaryPoint {
  double mach = 0.0;
  FlutterResult result{};
  /// Whether another mode flutters than at the last Mach number that had flutter. The boundary then
  /// has a corner or a jump between the two.
  bool mode_changed = false;
};

/// The flutter boundary of the problems `make(mach)`. Every mode is tracked at each Mach number,
/// since the critical one may change. `visit(problem, point)` sees each point as it is found.
template <std::invocable<double> Make,
          std::invocable<std::invoke_result_t<Make, double>&, const BoundaryPoint&> Visit>
std::vector<BoundaryPoint> flutter_boundary(std::span<const double> machs, Make make,
                                            const FlutterParams& params, Visit visit) {
  std::vector<BoundaryPoint> boundary;
  Index mode = -1;
  for (const double mach : machs) {
    auto problem = make(mach);
    BoundaryPoint point{mach, find_flutter(problem, params)};
    if (const auto& flutter = point.result.flutter) {
      point.mode_changed = mode >= 0 && mode != flutter->mode;
      mode = flutter->mode;
    }
    visit(problem, point);
    boundary.push_back(std::move(point));
  }
  return boundary;
}

template <std::invocable<double> Make>
std::vector<BoundaryPoint> flutter_boundary(std::span<const double> machs, Make make,
                                            const FlutterParams& params = {}) {
  return flutter_boundary(machs, std::move(make), params, [](auto&, const BoundaryPoint&) {});
}

}  // namespace couplet
