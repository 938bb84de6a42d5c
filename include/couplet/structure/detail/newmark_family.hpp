#pragma once

#include <utility>

#include "couplet/structure/detail/dynamics.hpp"

namespace couplet::detail {

/// Newmark's formulas, in an acceleration `A` that is shifted in time by `alpha` steps:
///
///     q[n+1]  = q[n] + h q'[n] + h^2 ((1/2 - beta) A[n] + beta A[n+1]),
///     q'[n+1] = q'[n] + h ((1 - gamma) A[n] + gamma A[n+1]),
///     A[n+1]  = (1 + alpha) q''[n+1] - alpha q''[n],
///
/// where `q''` is in equilibrium. With a constant mass, that is the scheme of Hilber, Hughes and
/// Taylor, and `alpha = 0` is Newmark's own.
template <StructuralModel Model>
class NewmarkFamily : public Dynamics<Model> {
 public:
  static constexpr bool work_conjugate = true;

 protected:
  struct Coefficients {
    double alpha = 0.0;
    double beta = 0.25;
    double gamma = 0.5;
  };

  explicit NewmarkFamily(Model model) : Dynamics<Model>(std::move(model)) {}

  /// `A[n] = q''[n] + alpha h jerk`; an empty `jerk` is zero.
  void advance(const Step& step, const StepLoad& load, const Coefficients& coefficients,
               const Vector& jerk) {
    this->require_step(step, load);
    const auto [alpha, beta, gamma] = coefficients;
    const double h = step.size;
    StructureState& trial = this->open_trial();
    const StructureState& start = this->begin_step(step.start, load.start);
    before_ = this->forces();
    trial.position = start.position;
    trial.velocity = start.velocity;
    for (Index i = 0; i < this->size(); ++i) {
      const double now = start.acceleration[i];
      const double shifted = jerk.size() > 0 ? now + alpha * h * jerk[i] : now;
      trial.position[i] +=
          h * start.velocity[i] + h * h * ((0.5 - beta) * shifted - beta * alpha * now);
      trial.velocity[i] += h * ((1.0 - gamma) * shifted - gamma * alpha * now);
    }
    this->balance(step.end, {h * h * beta * (1.0 + alpha), h * gamma * (1.0 + alpha)}, load.end,
                  trial);

    // The change of velocity takes each force at this fraction of the step.
    const double late = gamma + alpha;
    const auto work_of = [&](const Vector& first, const Vector& second) {
      double work = 0.0;
      for (Index i = 0; i < first.size(); ++i)
        work +=
            (first[i] + late * (second[i] - first[i])) * (trial.position[i] - start.position[i]);
      return work;
    };
    const ModelForces& after = this->forces();
    this->finish_trial(step,
                       {work_of(load.start, load.end), work_of(before_.damping, after.damping),
                        work_of(before_.forcing, after.forcing)});
  }

 private:
  ModelForces before_;
};

}  // namespace couplet::detail
