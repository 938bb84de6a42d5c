#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string_view>

#include "couplet/concepts/parts.hpp"
#include "couplet/core/communicator.hpp"
#include "couplet/core/parameters.hpp"

namespace couplet::detail {

/// The base of the schemes that solve the fluid's equations themselves. The structure's own
/// unknowns are eliminated: for a given load, its trial step solves them exactly.
template <Parameters Params>
class JointStep {
 public:
  std::int64_t iterations() const { return iterations_; }
  /// The steps that `accept_unconverged` has let pass.
  std::int64_t unconverged() const { return unconverged_; }

  void checkpoint(Archive& archive) {
    archive.field("iterations", iterations_);
    archive.field("unconverged", unconverged_);
  }

 protected:
  JointStep(std::string_view owner, const Params& params)
      : owner_(owner), params_(checked(owner, params)) {}

  const Params& params() const { return params_; }

  /// Sets up the fluid's equations for the wall that results from `end_load`.
  template <ResidualFluid F, Structure S, MeshMover M, std::convertible_to<Vector> Load>
  void pose(Parts<F, S, M>& parts, const Step& step, const Load& end_load) {
    load_.start = parts.committed.load;
    load_.end = end_load;
    // Round-off must not let the ranks' structures differ.
    ranks_ = communicator_of(parts.fluid);
    if (!ranks_.is_first()) load_.end.setZero();
    ranks_.add_up(load_.end);
    parts.structure.try_step(step, load_);
    parts.follow_structure(step);
    parts.fluid.pose_step(step, parts.trial.motion);
  }

  /// The norm of the residual that is good enough.
  double target(const Vector& first_residual) const {
    return std::max(params_.tolerance * norm(first_residual),
                    params_.absolute_tolerance *
                        std::sqrt(ranks_.sum(static_cast<double>(first_residual.size()))));
  }

  /// Those of the fluid last posed.
  const Communicator& ranks() const { return ranks_; }
  double norm(const Vector& residual) const {
    return std::sqrt(ranks_.sum(residual.squaredNorm()));
  }

  void check_convergence(int iterations, double residual, double target) {
    iterations_ += iterations;
    if (residual <= target) return;
    if (params_.accept_unconverged) {
      ++unconverged_;
      return;
    }
    throw SolverError(text(owner_, " has not converged in ", iterations, " iterations (residual ",
                           residual, ", allowed ", target,
                           "): raise most_iterations or the tolerance, or shorten the step"));
  }

  /// Makes `unknowns`, where the residual was last evaluated, the fluid's trial.
  template <ResidualFluid F, Structure S, MeshMover M>
  void accept(Parts<F, S, M>& parts, const Step& step, const Vector& unknowns) {
    parts.fluid.accept_step(unknowns);
    parts.read_load();
    parts.read_step_load(load_);
    parts.structure.try_step(step, load_);
  }

 private:
  std::string_view owner_;
  Params params_;
  StepLoad load_;
  Communicator ranks_;
  std::int64_t iterations_ = 0;
  std::int64_t unconverged_ = 0;
};

}  // namespace couplet::detail
