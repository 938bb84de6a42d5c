#pragma once

#include <cmath>
#include <concepts>

#include "couplet/fluid/detail/march/flow_march.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Adds the stages of a Runge-Kutta step whose tableau a coupler owns. A stage vector is the
/// content, the volumes, the wall's impulse, and the work.
template <Scheme S>
class FlowStages : public FlowMarch<S> {
  using March = FlowMarch<S>;

 public:
  using March::current, March::discard, March::domain, March::n, March::solver, March::trial;
  using FlowMarch<S>::FlowMarch;

  void begin_stages(const Motion& motion, Vector& y, Vector& rate) {
    discard();
    y.setZero(current.content.size() + current.volumes.size() + current.load.size() + 1);
    rate.setZero(y.size());
    content_of(y) = current.content;
    volumes_of(y) = current.volumes;
    read(motion);
    trial.displacement = current.displacement;
    shape_instant(current.time);
    trial.state = current.state;
    evaluate(trial.state, trial.displacement);
    domain.equations.known.setZero();
    trial.volumes.setZero();
    domain.grow(trial.volumes, length(1.0), trial.swept, trial.volumes);
    write_stage(1.0, rate, rate);
  }

  bool improve_stage(const Stage& stage, const Vector& known, const Motion& motion, Vector& y) {
    const Stage last = stage_;
    discard();
    read(motion);
    const bool same_stage = last.time == stage.time && last.weight == stage.weight &&
                            domain.ranks().all(domain.equations.known == content_of(known));
    if (!same_stage || domain.ranks().any(target_ != trial.displacement ||
                                          direction_ != velocity_ / domain.conditions.speed_unit)) {
      trial.displacement = target_;
      shape_instant(stage.time);
      trial.volumes = volumes_of(known);
      domain.grow(trial.volumes, length(stage.weight), trial.swept, trial.volumes);
      domain.equations.known = content_of(known);
      domain.equations.pose(trial.volumes, length(stage.weight));
    }
    if (!same_stage) solver.guess(domain, current, trial);
    const bool converged = solver.improve(domain, current, trial, true, true);
    write_stage(stage.weight, known, y);
    stage_ = stage;
    tried_ = true;
    return converged;
  }

  void end_stages(const Step& step, const Vector& y) {
    trial.mean_load = impulse_of(y) / step.size;
    trial.work = y[y.size() - 1];
    trial.step = 0.0;
  }

  /// Scaled like the residual, which filters out the stiff part that the scheme itself damps.
  double stage_error(const Vector& difference) const {
    // A fluid's content is never zero, but that of a user's variable may be.
    constexpr double least = Equations<typename S::Physics> ? 0.0 : 1.0;
    double sum = 0.0;
    for (int i = 0; i < domain.layout->size(); ++i) {
      const auto conserved = domain.conditions.physics.conserved(item<n>(trial.state, i));
      const auto change = item<n>(difference, i) - volumes_of(difference)[i] * conserved;
      sum += square(domain.equations.scales()[i]) * dot(change, change) /
             max(dot(conserved, conserved), least);
    }
    return std::sqrt(domain.ranks().sum(sum) / domain.layout->share.total());
  }

 private:
  using March::direction_, March::stage_, March::target_, March::tried_, March::velocity_;
  using March::evaluate, March::length, March::read;

  /// Shapes the trial's faces for an instant. What they sweep is then per unit of `length`.
  void shape_instant(double time) {
    trial.time = time;
    domain.equations.open.pose(current, time);
    direction_ = velocity_ / domain.conditions.speed_unit;
    domain.shape(
        {.displacement = trial.displacement, .direction = direction_, .rate = 1.0, .time = time},
        trial.swept);
  }

  /// `y = known + weight * f`, from the last evaluation.
  void write_stage(double weight, const Vector& known, Vector& y) {
    domain.equations.drain(domain.equations.known, length(weight), trial.content);
    domain.equations.open.record(trial.memory);
    domain.read_tractions(trial.tractions);
    domain.find_load(trial);
    y.resize(known.size());
    content_of(y) = trial.content;
    volumes_of(y) = trial.volumes;
    impulse_of(y) = impulse_of(known) + weight * trial.load;
    const Index last = y.size() - 1;
    y[last] =
        known[last] + length(weight) * domain.work(trial.tractions, trial.swept, trial.displacement,
                                                   trial.displacement, 1.0);
  }

  template <std::convertible_to<Vector> Y>
  auto content_of(Y& y) const {
    return y.head(current.content.size());
  }
  template <std::convertible_to<Vector> Y>
  auto volumes_of(Y& y) const {
    return y.segment(current.content.size(), current.volumes.size());
  }
  template <std::convertible_to<Vector> Y>
  auto impulse_of(Y& y) const {
    return y.segment(current.content.size() + current.volumes.size(), current.load.size());
  }
};

}  // namespace couplet::detail::inline COUPLET_ABI
