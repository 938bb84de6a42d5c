#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "couplet/fluid/detail/march/flow_failure.hpp"
#include "couplet/fluid/detail/residual/balanced_equations.hpp"
#include "couplet/fluid/flow_solver_params.hpp"
#include "couplet/numerics/detail/anderson.hpp"
#include "couplet/numerics/detail/newton_krylov.hpp"
#include "couplet/numerics/detail/trajectory.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Solves a domain's equations, and keeps all that makes the next solve cheaper.
///
/// A step starts from an extrapolation of the last ones, and is iterated by Anderson's method with
/// the factors and secants of earlier steps. If that stalls, Newton-Krylov takes over.
template <Scheme S>
class FlowSolver {
 public:
  static constexpr int n = S::variables;
  using Physics = typename S::Physics;

  FlowSolver(const FlowDomain<S>& domain, const FlowSolverParams& params)
      : params_(params),
        floor_(max(params.absolute_tolerance, round_off(domain.equations.space.physics())) *
               std::sqrt(static_cast<double>(n) * domain.layout->whole_size)),
        usual_tolerance_(usual_tolerance(domain.equations.space.physics())),
        factors_by_lines_(domain.options.factorisation.coupling ==
                          Factorisation::Coupling::grid_lines),
        completable_(FactoredJacobian<S>::completable && domain.ranks().size() == 1 &&
                     domain.options.factorisation.coupling == Factorisation::Coupling::neighbours),
        anderson_(n * domain.layout->padded_size(), domain.layout->team),
        trajectory_(n * domain.layout->padded_size(), domain.layout->team) {}

  const FlowSolverParams& params() const { return params_; }

  /// See `FollowingFluid`.
  void follow_closely(bool closely) { closely_ = closely; }

  void reset_caches() {
    forget_factors();
    trajectory_.clear();
  }

  /// Whether `settle` has found a flow other than the free stream.
  bool has_settled() const { return cold_residual_ > floor_; }

  /// Frees the Krylov vectors until the next solve.
  void release_workspace() {
    forget_factors();
    newton_ = {};
  }

  /// Finds the steady flow, from `start`. Its residual is measured against that of the
  /// free stream at the first call, so that a later one from a nearby flow has less to do. A
  /// `guess` that is not empty replaces `start`. A `sketch` of the flow is only tried first.
  SteadyReport settle(FlowDomain<S>& domain, const Vector& start, const Vector& guess,
                      FlowLevel& level, const Vector& sketch = {}) {
    auto& equations = domain.equations;
    reset_caches();
    allocate(domain);
    equations.known.setZero();
    equations.pose(level.volumes, 1.0, 0.0);
    const bool warm = has_settled();
    // A wall that must stop the free stream inflates its residual by the firmness of its condition.
    const double inflation = Diffusing<Physics> ? BoundaryTerms<S>::firmness : 1.0;
    const double first = warm ? cold_residual_ : residual_norm(equations, start) / inflation;
    const double target = std::max(floor_, first * std::pow(10.0, -params_.steady_orders));
    NewtonResult result = finish_sketch(equations, sketch, level.state, target);
    if (!result.converged) {
      const Vector from = guess.size() > 0 ? guess : warm ? start : cold_start(domain, start);
      result = solve_by_newton(equations, from, level.state, target, params_.most_steady_iterations,
                               warm || guess.size() > 0);
    }
    if (!result.converged) refuse_steady_flow(domain, level, newton_.residual(), result, emptiest_);
    cold_residual_ = first;
    return {result.iterations, result.final > 0.0 ? std::log10(first / result.final) : 0.0};
  }

  /// Starts on new equations: sets `to.state` to a guess for its time, on the way from `from`.
  void guess(const FlowDomain<S>& domain, const FlowLevel& from, FlowLevel& to) {
    drift_ += trajectory_.arrive(from.time, from.state);
    trajectory_.guess(to.time, to.state);
    guessed_ = true;
    if (!domain.equations.space.physical(to.state)) to.state = from.state;
    const int worn = factors_completely() ? worn_complete_iterations : worn_iterations;
    if (iterations_ > worn && drift_ > worn_drift) factored_weight_ = 0.0;
    // Complete factors leave no slow error for which the last step's secants would help.
    if (factors_completely()) anderson_.clear();
  }

  /// Works on `to.state`, to the tolerance or, if `partly`, until a coupler had better update the
  /// wall. Returns whether it has converged. The last evaluation is at `to.state`.
  bool improve(FlowDomain<S>& domain, const FlowLevel& from, FlowLevel& to, bool partly,
               bool staged = false) {
    using Outcome = AndersonResult::Outcome;
    auto& equations = domain.equations;
    allocate(domain);
    AndersonControl control{.tolerance = step_tolerance(staged),
                            .floor = floor_,
                            .reduction = partly ? 0.01 : 0.0,
                            .resume = equations.revision() == revision_};
    const bool guessed = std::exchange(guessed_, false);
    if (partly && closely_) {
      control.reduction = !factors_completely() ? 0.003 : guessed ? 0.01 : 0.005;
      control.insist = !guessed && !control.resume;
    }
    for (int attempt = 0; attempt < 2; ++attempt) {
      if (!(std::abs(std::log(equations.weight() / factored_weight_)) < std::log(1.5))) {
        if (!equations.prepare(to.state, 0.0, 0.0, attempt == 0 && factors_completely())) break;
        factored_weight_ = equations.weight();
        iterations_ = 0;
        drift_ = 0.0;
      }
      const auto [outcome, iterations] =
          anderson_.iterate(equations, to.state, from.state, control, newton_.workspace());
      iterations_ += iterations;
      revision_ = equations.revision();
      if (outcome != Outcome::stalled) return outcome == Outcome::converged;
      forget_factors();
      // After a sudden start the guess is far off, and so is the state that it has led to.
      if (closely_ && guessed) to.state = from.state;
    }
    const double target = 0.1 * control.tolerance * residual_norm(equations, from.state);
    const NewtonResult result = solve_by_newton(
        equations, from.state, to.state, std::max(floor_, target), params_.most_iterations, true);
    if (result.converged) return true;
    refuse_step(domain, to, newton_.residual(), result, emptiest_);
  }

 private:
  // New factors cost as much as several iterations, and gain nothing while the flow stays put.
  static constexpr int worn_iterations = 25;
  static constexpr int worn_complete_iterations = 50;
  static constexpr double worn_drift = 0.05;
  static constexpr double direct_cfl = 1000.0;  ///< of the first step from a nearby flow

  /// Following closely takes many solves of each step, which repay complete factors.
  bool factors_completely() const { return closely_ && completable_; }

  /// The residual that the last bit of a slow gas's pressure makes.
  static double round_off(const Physics& physics) {
    return 2e-16 * (1.0 / acoustic_scale(physics) - 1.0);
  }

  /// The `stream`, with a rough layer on each wall if the equations know one.
  static Vector cold_start([[maybe_unused]] const FlowDomain<S>& domain, Vector stream) {
    if constexpr (WallLayered<Physics>) {
      for (int i = 0; i < domain.layout->size(); ++i) {
        set_item(stream, i,
                 domain.conditions.physics.in_wall_layer(domain.conditions.free_stream,
                                                         domain.layout->wall_distance.at_rest(i)));
      }
    }
    return stream;
  }

  double step_tolerance(bool staged) const {
    if (params_.tolerance) return *params_.tolerance;
    if (staged) return 1e-6;
    return usual_tolerance_;
  }

  /// Not before the first solve, so that it reuses the memory that a mover needed to set up.
  void allocate(const FlowDomain<S>& domain) {
    if (newton_.residual().size() > 0) return;
    // A short cycle of GMRES makes no headway with the smooth part of a stiff pressure.
    const int vectors = (StiffInShortSteps<Physics> ? 3 : 1) * params_.krylov_dimension;
    newton_ = {n * domain.layout->padded_size(), vectors, domain.layout->team};
  }

  void forget_factors() {
    anderson_.clear();
    factored_weight_ = 0.0;
  }

  double residual_norm(FlowEquations<S>& equations, const Vector& state) {
    BalancedEquations<S>(equations).residual(state, newton_.workspace().residual);
    return length(equations.team(), newton_.residual());
  }

  /// Newton's method alone, for as long as a good sketch needs.
  NewtonResult finish_sketch(FlowEquations<S>& equations, const Vector& sketch, Vector& state,
                             double target) {
    if (sketch.size() == 0) return {};
    const int most_iterations = std::min(40, params_.most_steady_iterations);
    BalancedEquations<S> balanced(equations);
    state = sketch;
    equations.fluxes.sloped = true;
    const NewtonResult result =
        newton_.solve(balanced, state, {target, 0.0, most_iterations, 1.0 / direct_cfl});
    equations.release_brakes();
    return result;
  }

  /// Tries ever more cautious ways from `start`, each with a part of the iterations. All but the
  /// direct one, which needs a `nearby` start, let the first-order scheme put the shocks in place.
  NewtonResult solve_by_newton(FlowEquations<S>& equations, const Vector& start, Vector& state,
                               double target, int most_iterations, bool nearby) {
    struct Way {
      double first_order_cfl;
      double first_order_reduction;
      double cfl;
      double share;
      bool steepens = false;
    };
    forget_factors();
    emptiest_ = {};
    // A shock that still has far to go through thin cells may wander for ever at second order.
    const double rough = equations.layout().layered() ? 0.001 : 0.02;
    // With diffusion, the first-order flow is near enough to the full one for long steps at once.
    const double sloped_cfl = Diffusing<Physics> && equations.is_steady() ? 2000.0 : 50.0;
    const double first_cfl = WallLayered<Physics> ? 20.0 : 50.0;
    BalancedEquations<S> balanced(equations);
    // Factors along grid lines converge slowly, and need all the iterations of the last way.
    const bool may_steepen = equations.is_steady() && !factors_by_lines_;
    NewtonResult total;
    for (const Way way : {Way{0.0, 0.0, direct_cfl, 0.25}, Way{first_cfl, rough, sloped_cfl, 0.5},
                          Way{50.0, 0.001, 1000.0, 0.7, true}, Way{0.5, 0.001, 5.0, 1.0}}) {
      if ((way.first_order_cfl == 0.0 && !nearby) || (way.steepens && !may_steepen)) continue;
      if (total.converged || total.iterations == most_iterations) break;
      const int last =
          std::min(most_iterations, std::max(40, static_cast<int>(way.share * most_iterations)));
      const auto run = [&](bool sloped, double reduction, double cfl) {
        equations.fluxes.sloped = sloped;
        const NewtonResult part =
            newton_.solve(balanced, state, {target, reduction, last - total.iterations, 1.0 / cfl});
        equations.release_brakes();
        total = {part.converged, total.iterations + part.iterations,
                 total.iterations == 0 ? part.initial : total.initial, part.final};
      };
      state = start;
      if (way.first_order_cfl > 0.0) run(false, way.first_order_reduction, way.first_order_cfl);
      // A slip line is unstable, so pseudo-time leads away from it. Slopes that steepen by stages
      // keep each solution within Newton's own reach.
      for (const double steepness : {0.7, 0.9, 0.97, 1.0}) {
        equations.fluxes.steepness = steepness;
        if (way.steepens && steepness < 1.0) run(true, 0.03, way.cfl);
      }
      run(true, 0.0, way.cfl);
      if (!total.converged) emptiest_ = std::max(emptiest_, emptiest_volume<S>(equations, state));
    }
    return total;
  }

  FlowSolverParams params_;
  double floor_;
  double usual_tolerance_;
  bool factors_by_lines_;
  bool completable_;
  bool closely_ = false;
  bool guessed_ = false;  ///< the state is a guess that has not been worked on
  double cold_residual_ = 0.0;
  NewtonKrylov newton_;
  Anderson anderson_;
  Trajectory trajectory_;
  WorstVolume emptiest_;          ///< in the ways of Newton's method that failed
  double factored_weight_ = 0.0;  ///< zero if the factors are of no use
  int iterations_ = 0;            ///< since they were made
  double drift_ = 0.0;            ///< of the state since then, at most
  std::int64_t revision_ = -1;    ///< of the equations, when Anderson's method left them
};

}  // namespace couplet::detail::inline COUPLET_ABI
