#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>

#include "couplet/fluid/detail/residual/flow_domain.hpp"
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
        floor_(params.absolute_tolerance *
               std::sqrt(static_cast<double>(n) * domain.layout->share.total())),
        anderson_(n * domain.layout->padded_size(), domain.layout->team),
        trajectory_(n * domain.layout->padded_size(), domain.layout->team) {}

  void reset_caches() {
    forget_factors();
    trajectory_.clear();
  }

  /// Finds the steady flow, from `start`. Its residual is measured against that of the
  /// free stream at the first call, so that a later one from a nearby flow has less to do. A
  /// `guess` that is not empty replaces `start`.
  SteadyReport settle(FlowDomain<S>& domain, const Vector& start, const Vector& guess,
                      FlowLevel& level) {
    auto& equations = domain.equations;
    reset_caches();
    allocate(domain);
    equations.known.setZero();
    equations.pose(level.volumes, 1.0, 0.0);
    const bool warm = cold_residual_ > floor_;
    const double first = warm ? cold_residual_ : residual_norm(equations, start);
    const NewtonResult result =
        solve_by_newton(equations, guess.size() > 0 ? guess : start, level.state,
                        std::max(floor_, first * std::pow(10.0, -params_.steady_orders)),
                        params_.most_steady_iterations, warm || guess.size() > 0);
    if (!result.converged) {
      fail(domain, level, result, "the steady flow",
           "raise most_steady_iterations, lower steady_orders, or use a smoother limiter");
    }
    cold_residual_ = first;
    return {result.iterations, result.final > 0.0 ? std::log10(first / result.final) : 0.0};
  }

  /// Starts on new equations: sets `to.state` to a guess for its time, on the way from `from`.
  void guess(const FlowDomain<S>& domain, const FlowLevel& from, FlowLevel& to) {
    drift_ += trajectory_.arrive(from.time, from.state);
    trajectory_.guess(to.time, to.state);
    if (!domain.equations.space.physical(to.state)) to.state = from.state;
    if (iterations_ > worn_iterations && drift_ > worn_drift) factored_weight_ = 0.0;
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
    for (int attempt = 0; attempt < 2; ++attempt) {
      if (!(std::abs(std::log(equations.weight() / factored_weight_)) < std::log(1.5))) {
        if (!equations.prepare(to.state, 0.0)) break;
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
    }
    const double target = 0.1 * control.tolerance * residual_norm(equations, from.state);
    const NewtonResult result = solve_by_newton(
        equations, from.state, to.state, std::max(floor_, target), params_.most_iterations, true);
    if (result.converged) return true;
    fail(domain, to, result, "the flow", "shorten the step, or raise most_iterations");
  }

 private:
  // New factors cost as much as several iterations, and gain nothing while the flow stays put.
  static constexpr int worn_iterations = 25;
  static constexpr double worn_drift = 0.05;

  double step_tolerance(bool staged) const {
    if (params_.tolerance) return *params_.tolerance;
    if (staged) return 1e-6;
    return Physics::compressible ? 1e-2 : 1e-4;
  }

  /// Not before the first solve, so that it reuses the memory that a mover needed to set up.
  void allocate(const FlowDomain<S>& domain) {
    if (newton_.residual().size() > 0) return;
    newton_ = {n * domain.layout->padded_size(), params_.krylov_dimension, domain.layout->team};
  }

  void forget_factors() {
    anderson_.clear();
    factored_weight_ = 0.0;
  }

  double residual_norm(FlowEquations<S>& equations, const Vector& state) {
    equations.residual(state, newton_.workspace().residual);
    return length(equations.team(), newton_.residual());
  }

  /// Tries ever more cautious ways from `start`, each with a part of the iterations. All but the
  /// direct one, which needs a `nearby` start, let the first-order scheme put the shocks in place.
  NewtonResult solve_by_newton(FlowEquations<S>& equations, const Vector& start, Vector& state,
                               double target, int most_iterations, bool nearby) {
    struct Way {
      double first_order_cfl;
      double cfl;
      double share;
    };
    constexpr double first_order_reduction = 0.02;
    forget_factors();
    NewtonResult total;
    for (const Way way : {Way{0.0, 1000.0, 0.25}, Way{50.0, 50.0, 0.5}, Way{0.5, 5.0, 1.0}}) {
      if (way.first_order_cfl == 0.0 && !nearby) continue;
      if (total.converged || total.iterations == most_iterations) break;
      const int last =
          std::min(most_iterations, std::max(40, static_cast<int>(way.share * most_iterations)));
      const auto run = [&](bool sloped, double reduction, double cfl) {
        equations.space.use_slopes(sloped);
        const NewtonResult part = newton_.solve(
            equations, state, {target, reduction, last - total.iterations, 1.0 / cfl});
        total = {part.converged, total.iterations + part.iterations,
                 total.iterations == 0 ? part.initial : total.initial, part.final};
      };
      state = start;
      if (way.first_order_cfl > 0.0) run(false, first_order_reduction, way.first_order_cfl);
      run(true, 0.0, way.cfl);
    }
    return total;
  }

  [[noreturn]] void fail(const FlowDomain<S>& domain, const FlowLevel& level,
                         const NewtonResult& result, std::string_view what,
                         std::string_view fix) const {
    // Calls `refuse(volume, score)` on the rank whose volume scores highest.
    const auto at_worst = [&](const auto& score, const auto& refuse) {
      int worst = 0;
      for (int i = 1; i < domain.layout->size(); ++i) worst = score(i) > score(worst) ? i : worst;
      const double highest = domain.ranks().max(score(worst));
      domain.ranks().together([&] {
        if (!(score(worst) < highest)) refuse(domain.locate(worst, level.displacement), highest);
      });
    };
    if constexpr (Physics::compressible) {
      at_worst(
          [&](int i) { return -Physics::pressure(item<n>(level.state, i)); },
          [&](const std::string& where, double suction) {
            // Newton's changes are shortened to keep the pressure positive, so it only nears zero.
            if (!(suction > -1e-3)) return;
            throw SolverError(text(what, " has a vacuum or a negative pressure near ", where,
                                   ": shorten the step, or lessen the motion or the Mach number"));
          });
    }
    at_worst(
        [&](int i) { return norm(item<n>(newton_.residual(), i)); },
        [&](const std::string& where, double /*size*/) {
          throw SolverError(text(what, " has not converged in ", result.iterations,
                                 " iterations (its residual went from ", result.initial, " to ",
                                 result.final, ", and is largest near ", where, "): ", fix));
        });
    std::abort();  // Some rank has the highest score.
  }

  FlowSolverParams params_;
  double floor_;
  double cold_residual_ = 0.0;
  NewtonKrylov newton_;
  Anderson anderson_;
  Trajectory trajectory_;
  double factored_weight_ = 0.0;  ///< zero if the factors are of no use
  int iterations_ = 0;            ///< since they were made
  double drift_ = 0.0;            ///< of the state since then, at most
  std::int64_t revision_ = -1;    ///< of the equations, when Anderson's method left them
};

}  // namespace couplet::detail::inline COUPLET_ABI
