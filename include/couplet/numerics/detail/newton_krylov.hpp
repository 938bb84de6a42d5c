#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

#include "couplet/core/detail/team.hpp"
#include "couplet/core/vector.hpp"
#include "couplet/numerics/detail/gmres.hpp"

namespace couplet::detail {

/// Corrections are found in single precision; states and residuals stay in double.
using Correction = Eigen::VectorXf;

/// Equations `r(x) = 0` whose unknowns and residuals are of order one.
///
/// - `residual(x, r)` returns false if `x` is not admissible.
/// - `prepare(x, damping)` readies `precondition(r, out)`, which then applies nearly the inverse of
///   `dr/dx + damping * M`. It returns false if it cannot.
template <class P>
concept NonlinearProblem =
    requires(P problem, const Vector& x, Vector& r, const Correction& in, Correction& out) {
      { problem.residual(x, r) } -> std::same_as<bool>;
      { problem.prepare(x, 0.0) } -> std::same_as<bool>;
      problem.precondition(in, out);
    };

/// A problem that is the rest state of `M dx/dt + r(x) = 0`, and can be marched to it when Newton's
/// method alone would stray. `damping` is the inverse of the step in that pseudo-time.
///
/// - `add_inertia(x, damping, v, out)` adds `damping * M v` to `out`.
/// - `limit(x, unit, change)` shortens the entries of `unit * change` that are unsafe to subtract
///   from `x`, and returns the share of them that it touched.
template <class P>
concept PseudoTransientProblem =
    NonlinearProblem<P> &&
    requires(P problem, const Vector& x, const Correction& in, Correction& out) {
      problem.add_inertia(x, 0.0, in, out);
      { problem.limit(x, 1.0, out) } -> std::convertible_to<double>;
    };

/// Memory that a solver lends between its own solves.
struct Workspace {
  Eigen::MatrixXf& vectors;
  Vector& residual;
};

struct NewtonControl {
  double target = 0.0;     ///< the norm of the residual that is good enough
  double reduction = 0.0;  ///< or this part of its first
  int most_iterations = 50;
  double damping = 0.0;  ///< to begin with
};

struct NewtonResult {
  bool converged = false;
  int iterations = 0;
  double initial = 0.0;  ///< norm of the residual
  double final = 0.0;
};

/// Inexact Newton iteration with Jacobian-free GMRES and pseudo-transient continuation.
class NewtonKrylov {
 public:
  NewtonKrylov() = default;

  NewtonKrylov(Index size, int krylov_dimension, const Team& team = {})
      : team_(team),
        root_size_(std::sqrt(team.ranks().sum(static_cast<double>(size)))),
        gmres_(size, krylov_dimension, team),
        residual_(Vector::Zero(size)),
        moved_(size),
        moved_residual_(size),
        rhs_(size),
        change_(Correction::Zero(size)) {}

  /// Improves `x`. If the result is converged, the problem's last evaluation was at `x`.
  template <NonlinearProblem Problem>
  NewtonResult solve(Problem& problem, Vector& x, const NewtonControl& control) {
    NewtonResult result;
    result.initial = result.final = evaluate(problem, x, residual_);
    const double target = std::max(control.target, control.reduction * result.initial);
    double damping = control.damping;
    double least = result.initial;  // the residual at the last clear progress
    int since_progress = 0;
    bool stale = true;
    while (result.final > target && result.iterations < control.most_iterations &&
           std::isfinite(result.final)) {
      ++result.iterations;
      const double norm = result.final;
      const double forcing = std::max(0.5 * target / norm, 0.1);
      const KrylovResult linear = (!stale || problem.prepare(x, damping))
                                      ? find_change(problem, x, norm, damping, forcing)
                                      : KrylovResult{};
      double limited = 0.0;
      if constexpr (PseudoTransientProblem<Problem>) limited = problem.limit(x, norm, change_);
      double fraction = 0.0;
      // Newton's method may hop to and fro across a limiter's kink, and half steps end that.
      const bool hops = since_progress >= 6 && least < 0.1 * result.initial;
      if (hops) change_ *= 0.5F;
      if (linear.residual < 0.95) fraction = search_line(problem, x, damping, result.final);
      // Near the solution the Jacobian hardly changes, and its factors serve again.
      stale = !(damping < 1e-4 && fraction == 1.0 && limited == 0.0 && result.final < 0.2 * norm);
      if constexpr (PseudoTransientProblem<Problem>) {
        since_progress = result.final < 0.3 * least ? 0 : since_progress + 1;
        if (since_progress == 0) least = result.final;
        // Changes that must be limited, far above the least residual, have strayed.
        const bool strays = limited > 0.0 && fraction == 1.0 && result.final > 4.0 * least;
        damping =
            strays ? 1.5 * damping
                   : next_damping(damping, fraction, limited, linear.residual, result.final / norm);
        if (damping > hopeless) break;
      } else if (fraction == 0.0) {
        break;
      }
    }
    result.converged = result.final <= target && std::isfinite(result.final);
    return result;
  }

  /// At the `x` that `solve` returned.
  const Vector& residual() const { return residual_; }

  Workspace workspace() { return {gmres_.basis(), residual_}; }

 private:
  static constexpr double hopeless = 1e3;

  template <NonlinearProblem Problem>
  double evaluate(Problem& problem, const Vector& x, Vector& residual) const {
    if (!problem.residual(x, residual)) return std::numeric_limits<double>::infinity();
    return length(team_, residual);
  }

  void displace(const Vector& x, double factor, const Correction& direction) {
    team_.share(x.size(), [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i) moved_[i] = x[i] + factor * direction[i];
    });
  }

  /// Solves for Newton's change, in units of `norm` so that single precision cannot underflow.
  template <NonlinearProblem Problem>
  KrylovResult find_change(Problem& problem, const Vector& x, double norm, double damping,
                           double forcing) {
    team_.share(x.size(), [&, scale = 1 / norm](Index first, Index count) {
      for (Index i = first; i < first + count; ++i)
        rhs_[i] = static_cast<float>(scale * residual_[i]);
    });
    const auto apply = [&](const Correction& v, Correction& out) {
      const double nudge = 1e-8 * root_size_ / length(team_, v);
      displace(x, nudge, v);
      if (!problem.residual(moved_, moved_residual_)) {
        moved_residual_.setConstant(std::numeric_limits<double>::quiet_NaN());
      }
      team_.share(v.size(), [&, scale = 1 / nudge](Index first, Index count) {
        for (Index i = first; i < first + count; ++i)
          out[i] = static_cast<float>(scale * (moved_residual_[i] - residual_[i]));
      });
      if constexpr (PseudoTransientProblem<Problem>) {
        if (damping > 0) problem.add_inertia(x, damping, v, out);
      }
    };
    const auto precondition = [&](const Correction& v, Correction& out) {
      problem.precondition(v, out);
    };
    return gmres_.solve(apply, precondition, rhs_, change_, forcing);
  }

  /// Takes the longest of a few fractions of the change that the residual allows, and returns it.
  /// In pseudo-time the residual may rise for a while, as when a shock moves into place.
  template <NonlinearProblem Problem>
  double search_line(Problem& problem, Vector& x, double damping, double& norm) {
    const double allowed = (damping > 0 ? 4.0 : 1.0) * norm;
    for (const double fraction : {1.0, 0.5, 0.2}) {
      displace(x, -fraction * norm, change_);
      const double reached = evaluate(problem, moved_, moved_residual_);
      if (reached < allowed) {
        x.swap(moved_);
        residual_.swap(moved_residual_);
        norm = reached;
        return fraction;
      }
    }
    return 0.0;
  }

  /// The step in pseudo-time grows while Newton's changes can be taken whole.
  static double next_damping(double damping, double fraction, double limited, double linear,
                             double ratio) {
    if (fraction == 0.0) return std::max(10 * damping, 1e-3);
    if (fraction < 1.0 || linear > 0.5) return std::max(2 * damping, 1e-5);
    // The problem slows the few entries that it limits, as where a shock moves into place.
    if (limited > 0.03) return 1.5 * damping;
    if (ratio > 1.2) return damping;
    if (limited > 0.0) return damping / 1.3;
    return damping * std::clamp(ratio, 0.1, 1.0 / 3.0);
  }

  Team team_;
  double root_size_ = 0.0;
  Gmres<float> gmres_;
  Vector residual_;
  Vector moved_;
  Vector moved_residual_;
  Correction rhs_;
  Correction change_;
};

}  // namespace couplet::detail
