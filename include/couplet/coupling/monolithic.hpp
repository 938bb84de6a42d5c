#pragma once

#include <cmath>
#include <string_view>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/detail/joint_step.hpp"
#include "couplet/coupling/detail/load_scale.hpp"
#include "couplet/numerics/detail/newton_krylov.hpp"

namespace couplet {

/// The solve ends when the residual meets either tolerance.
struct MonolithicParams {
  COUPLET_PARAMETERS(MonolithicParams,
    (double, tolerance, 1e-5, rule::between(0.0, 1.0), "", "residual allowed, over the step's first"),
    (double, absolute_tolerance, 1e-13, rule::non_negative, "",
     "root mean square residual allowed, in units of the reference state"),
    (int, most_iterations, 50, rule::positive, "", "largest number of Newton iterations in a step"),
    (bool, accept_unconverged, false, rule::any, "", "choice to go on when the iterations run out"),
    (int, krylov_dimension, 30, rule::between(2, 127), "", "largest number of Krylov vectors"))
};

/// One Newton solve of fluid, mesh and structure (Leyland et al. 2000, section 5.2).
///
/// The unknowns are the fluid's, bordered by the load on the structure; wall and grid are functions
/// of the load. GMRES applies the whole Jacobian `[A B; C D]` by differences. Its preconditioner is
/// the upper factor `[A B; 0 S]`, with the fluid's own for `A` (block-tridiagonal in one dimension)
/// and the diagonal of the Schur complement `S = D - C A^-1 B`. Where Newton's method stalls, as
/// when a shock crosses many cells in a step, the fluid's own solver gives it a new start.
class Monolithic : public detail::JointStep<MonolithicParams> {
 public:
  using Params = MonolithicParams;
  static constexpr std::string_view name = "Monolithic";
  static constexpr int order = 2;
  static constexpr Needs needs{.residual_fluid = true};

  Monolithic() : Monolithic(Params{}) {}
  explicit Monolithic(const Params& params) : JointStep(name, params) {}

  template <ResidualFluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    pose(parts, step, parts.committed.load);
    flow_ = parts.fluid.unknowns();
    if (unknowns_.size() == 0) allocate(parts);
    const double gross = scale_.gross(parts.committed.force);
    units_ = (gross > 0.0 ? gross : 1.0) * scale_.levers();
    unknowns_ << flow_, parts.committed.load.cwiseQuotient(units_);

    Equations<F, S, M> equations{*this, parts, step};
    equations.start();
    const double allowed = target(first_residual_);
    for (int count = 0;; ++count) {
      const auto result =
          newton_.solve(equations, unknowns_,
                        {.target = allowed, .most_iterations = params().most_iterations - count});
      count += result.iterations;
      if (!result.converged) equations.start();
      if (result.converged || count >= params().most_iterations) {
        check_convergence(count, result.final, allowed);
        break;
      }
      parts.try_fluid(step);
      unknowns_.head(flow_.size()) = parts.fluid.unknowns();
      equations.start();
    }
    accept(parts, step, flow_);
  }

  void reset_caches() { unknowns_.resize(0); }

 private:
  /// Each column of the border costs two residuals a step. GMRES finds a wider one for less.
  static constexpr Index widest_border = 8;

  template <ResidualFluid F, Structure S, MeshMover M>
  struct Equations {
    Monolithic& own;
    Parts<F, S, M>& parts;
    const Step& step;
    bool bordered = false;

    /// Evaluates the present unknowns, as the point that a solve sets out from.
    void start() {
      bordered = false;
      if (residual(own.unknowns_, own.first_residual_)) return;
      throw SolverError("the first guess of the flow is not physical: shorten the step");
    }

    bool residual(const Vector& x, Vector& out) {
      const Index loads = own.units_.size();
      try {
        own.pose(parts, step, x.tail(loads).cwiseProduct(own.units_));
      } catch (const SolverError&) {
        return false;  // This load would fold the grid.
      }
      own.flow_ = x.head(own.flow_.size());
      if (!parts.fluid.step_residual(own.flow_, own.flow_residual_)) return false;
      parts.read_load();
      out << own.flow_residual_, x.tail(loads) - parts.trial.load.cwiseQuotient(own.units_);
      return true;
    }

    bool prepare(const Vector& x, double /*damping*/) {
      own.flow_ = x.head(own.flow_.size());
      parts.fluid.prepare_preconditioner(own.flow_);
      for (Index j = 0; j < own.response_.cols() && !bordered; ++j) find_border(x, j);
      bordered = true;
      return true;
    }

    void precondition(const detail::Correction& in, detail::Correction& out) {
      const Index size = own.flow_.size();
      own.flow_residual_ = in.head(size).cast<double>();
      parts.fluid.precondition(own.flow_residual_, own.flow_change_);
      out = in;
      for (Index j = 0; j < own.response_.cols(); ++j) {
        out[size + j] /= static_cast<float>(own.schur_[j]);
        own.flow_change_ -= static_cast<double>(out[size + j]) * own.response_.col(j);
      }
      out.head(size) = own.flow_change_.template cast<float>();
    }

    /// Column `j` of `A^-1 B` and entry `j` of `S`, at the solve's first guess `x`.
    void find_border(const Vector& x, Index j) {
      constexpr double nudge = 1e-7;
      const Index size = own.flow_.size();
      own.response_.col(j).setZero();
      own.schur_[j] = 1.0;
      own.nudged_ = x;
      own.nudged_[size + j] += nudge;
      if (!residual(own.nudged_, own.nudged_residual_)) return;
      own.flow_residual_ = (own.flow_residual_ - own.first_residual_.head(size)) / nudge;
      parts.fluid.precondition(own.flow_residual_, own.flow_change_);
      own.nudged_.head(size) -= nudge * own.flow_change_;
      if (!residual(own.nudged_, own.nudged_residual_)) return;
      const double schur = (own.nudged_residual_[size + j] - own.first_residual_[size + j]) / nudge;
      own.response_.col(j) = own.flow_change_;
      if (std::isnormal(schur)) own.schur_[j] = schur;
    }
  };

  template <ResidualFluid F, Structure S, MeshMover M>
  void allocate(Parts<F, S, M>& parts) {
    scale_.measure(parts);
    const Index loads = parts.committed.load.size();
    const Index size = flow_.size() + loads;
    for (Vector* joint : {&unknowns_, &first_residual_, &nudged_residual_}) joint->resize(size);
    flow_residual_.resize(flow_.size());
    flow_change_.resize(flow_.size());
    response_.resize(flow_.size(), loads <= widest_border ? loads : 0);
    schur_.resize(response_.cols());
    newton_ = detail::NewtonKrylov(size, params().krylov_dimension, detail::Team(1, ranks()));
  }

  detail::LoadScale scale_;
  detail::NewtonKrylov newton_;
  Vector units_;  ///< the loads that count as one
  Vector unknowns_, first_residual_, nudged_, nudged_residual_;
  Vector flow_, flow_residual_, flow_change_;
  Matrix response_;
  Vector schur_;
};

}  // namespace couplet
