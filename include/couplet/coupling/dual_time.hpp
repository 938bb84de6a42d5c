#pragma once

#include <cmath>
#include <string_view>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/detail/joint_step.hpp"

namespace couplet {

/// The march ends when the residual meets either tolerance.
struct DualTimeParams {
  COUPLET_PARAMETERS(DualTimeParams,
    (double, tolerance, 1e-5, rule::between(0.0, 1.0), "", "residual allowed, over the step's first"),
    (double, absolute_tolerance, 1e-13, rule::non_negative, "",
     "root mean square residual allowed, in units of the reference state"),
    (int, most_iterations, 100000, rule::positive, "", "largest number of pseudo-time steps in a step"),
    (bool, accept_unconverged, false, rule::any, "", "choice to go on when the iterations run out"),
    (double, pseudo_cfl, 1.2, rule::positive, "", "local CFL number in pseudo-time"))
};

/// Marches each implicit step to rest in pseudo-time, by four-stage Runge-Kutta with local steps
/// (Stoia-Djeska & Safta 2012, section 2.1.4). Wall, grid and loads follow every inner step. The
/// paper's scheme has BDF2 in both parts. No matrix is formed, and it is slow.
class DualTime : public detail::JointStep<DualTimeParams> {
 public:
  using Params = DualTimeParams;
  static constexpr std::string_view name = "DualTime";
  static constexpr int order = 2;
  static constexpr Needs needs{.residual_fluid = true};

  DualTime() : DualTime(Params{}) {}
  explicit DualTime(const Params& params) : JointStep(name, params) {}

  template <ResidualFluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    pose(parts, step, parts.committed.load);
    unknowns_ = parts.fluid.unknowns();
    residual_.resize(unknowns_.size());
    change_.resize(unknowns_.size());
    evaluate(parts, step);
    const double allowed = target(residual_);
    int count = 0;
    do {
      march(parts, step);
      parts.read_load();
      pose(parts, step, parts.trial.load);
      evaluate(parts, step);
    } while (++count < params().most_iterations && norm(residual_) > allowed);
    check_convergence(count, norm(residual_), allowed);
    accept(parts, step, unknowns_);
  }

 private:
  /// One step in pseudo-time, in Jameson's low-storage form.
  template <ResidualFluid F, Structure S, MeshMover M>
  void march(Parts<F, S, M>& parts, const Step& step) {
    start_ = unknowns_;
    for (const double fraction : {1.0 / 4.0, 1.0 / 3.0, 1.0 / 2.0, 1.0}) {
      parts.fluid.pseudo_time_change(start_, residual_, change_);
      unknowns_ = start_ - fraction * params().pseudo_cfl * change_;
      if (fraction < 1.0) evaluate(parts, step);
    }
  }

  template <ResidualFluid F, Structure S, MeshMover M>
  void evaluate(Parts<F, S, M>& parts, const Step& step) {
    if (parts.fluid.step_residual(unknowns_, residual_) && std::isfinite(norm(residual_))) return;
    parts.try_fluid(step);  // If the step has no solution, the fluid's error says why.
    throw SolverError(detail::text("the march in pseudo-time diverges at a pseudo_cfl of ",
                                   params().pseudo_cfl, ": lower it, or shorten the step"));
  }

  Vector unknowns_;
  Vector start_;
  Vector residual_;
  Vector change_;
};

}  // namespace couplet
