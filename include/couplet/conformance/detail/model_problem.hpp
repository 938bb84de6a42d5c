#pragma once

#include <cmath>
#include <cstdint>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/exchange.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

// A fluid and a structure whose coupled motion is known exactly.

namespace couplet::detail {

/// One equation on every rung: the force `p` on a wall at `x` obeys `p' = -spring x' - decay p`.
/// Steps are by the trapezoidal rule. An inexact trial removes `gain` of the error that is left.
class RelaxingGas {
 public:
  static constexpr bool work_conjugate = true;

  explicit RelaxingGas(double spring = 2.0, double decay = 0.5, double gain = 1.0)
      : spring_(spring), decay_(decay), gain_(gain) {}

  /// The exact `x`, `x'` and `p` when `x'' + x = p`, from `(1, 0, 0)`, by Taylor series.
  Eigen::Vector3d exact(double time) const {
    Eigen::Matrix3d rates;
    rates << 0.0, 1.0, 0.0, -1.0, 0.0, 1.0, 0.0, -spring_, -decay_;
    Eigen::Vector3d state(1.0, 0.0, 0.0);
    for (int piece = 0; piece < 64; ++piece) {
      Eigen::Vector3d term = state;
      for (int k = 1; k < 20; ++k) state += term = (time / 64.0 / k * rates * term).eval();
    }
    return state;
  }

  void start(const Motion& motion) { x_ = trial_x_ = motion.wall.displacement[0]; }
  void try_step(const Step& step, const Motion& motion) {
    pose_step(step, motion);
    improve(right_ / diagonal_, 1.0);
  }
  bool improve_step(const Step& step, const Motion& motion) {
    pose_step(step, motion);
    return improve(right_ / diagonal_, gain_);
  }
  void commit() {
    p_ = load_[0];
    x_ = trial_x_;
  }

  const Vector& load() const { return load_; }
  const Vector& mean_load() const { return mean_; }
  double wall_work() const { return work_; }
  double courant_step() const { return 0.1 / decay_; }
  std::int64_t evaluations() const { return evaluations_; }

  void checkpoint(Archive& archive) {
    archive.expect("spring", spring_);
    archive.field("force", p_);
    archive.field("wall", x_);
    if (archive.loading()) load_[0] = p_;
  }

  // The stages' vector holds `p` and the work.
  void begin_stages(const Motion& motion, Vector& y, Vector& rate) const {
    const double v = motion.wall.velocity[0];
    y = Eigen::Vector2d(p_, 0.0);
    rate = Eigen::Vector2d(-spring_ * v - decay_ * p_, p_ * v);
  }
  bool improve_stage(const Stage& stage, const Vector& known, const Motion& motion, Vector& y) {
    const double v = motion.wall.velocity[0];
    trial_x_ = motion.wall.displacement[0];
    const bool converged =
        improve((known[0] - stage.weight * spring_ * v) / (1.0 + stage.weight * decay_), gain_);
    y << load_[0], known[1] + stage.weight * load_[0] * v;
    return converged;
  }
  void end_stages(const Step& /*step*/, const Vector& y, const Vector& /*rate*/) { work_ = y[1]; }
  static double stage_error(const Vector& difference) { return std::abs(difference[0]); }

  void pose_step(const Step& step, const Motion& motion) {
    trial_x_ = motion.wall.displacement[0];
    diagonal_ = 1.0 + 0.5 * step.size * decay_;
    right_ = (2.0 - diagonal_) * p_ - spring_ * (trial_x_ - x_);
  }
  const Vector& unknowns() const { return load_; }
  bool step_residual(const Vector& x, Vector& residual) {
    improve(x[0], 1.0);
    residual[0] = diagonal_ * x[0] - right_;
    return true;
  }
  void prepare_preconditioner(const Vector& /*x*/) {}
  void precondition(const Vector& residual, Vector& change) const { change = residual / diagonal_; }
  void pseudo_time_change(const Vector& /*x*/, const Vector& residual, Vector& change) const {
    precondition(residual, change);
  }
  void accept_step(const Vector& x) { improve(x[0], 1.0); }

 private:
  bool improve(double solution, double gain) {
    ++evaluations_;
    load_[0] = solution + (1.0 - gain) * (load_[0] - solution);
    mean_[0] = 0.5 * (p_ + load_[0]);
    work_ = mean_[0] * (trial_x_ - x_);
    return std::abs(load_[0] - solution) <= 1e-12;
  }

  double spring_;
  double decay_;
  double gain_;
  double p_ = 0.0;
  double x_ = 0.0;
  double trial_x_ = 0.0;
  double diagonal_ = 1.0;
  double right_ = 0.0;
  double work_ = 0.0;
  Vector load_ = Vector::Zero(1);
  Vector mean_ = Vector::Zero(1);
  std::int64_t evaluations_ = 0;
};

/// `x'' + x = load`, released from rest at `x = 1`.
inline Newmark<SpringPiston> unit_oscillator() {
  return Newmark{SpringPiston{{.mass = 1.0, .stiffness = 1.0, .initial_displacement = 1.0}}};
}

}  // namespace couplet::detail
