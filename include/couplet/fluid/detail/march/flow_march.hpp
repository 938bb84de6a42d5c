#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <utility>

#include "couplet/fluid/detail/march/flow_solver.hpp"
#include "couplet/fluid/time_steppers.hpp"
#include "couplet/fluid/viscosity.hpp"
#include "couplet/numerics/detail/multistep.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The flow's time levels, and the ways from the committed one to a trial.
template <Scheme S>
class FlowMarch {
 public:
  using Physics = typename S::Physics;
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;

  FlowMarch(const Grid<dim>& grid, const FlowConditions<Physics>& conditions,
            const Boundaries& boundaries, const FlowOptions& options,
            const FlowSolverParams& params)
      : domain(grid, conditions, boundaries, options),
        solver(domain, params),
        current(domain.blank_level()) {
    domain.measure_volumes(current);
    domain.fill(current);
    if (auto& open = domain.equations.open; open.size() > 0) {
      evaluate(current.state, current.displacement);
      open.freeze(open.inside());
      current.memory.setZero(open.memory_size());
    }
    previous = trial = current;
    velocity_ = direction_ = target_ = current.displacement;
    mean_tractions_ = old_tractions_ = current.tractions;
  }

  FlowDomain<S> domain;
  FlowSolver<S> solver;
  FlowLevel current;
  FlowLevel previous;
  FlowLevel trial;

  const FlowLevel& latest() const { return tried_ ? trial : current; }

  /// Forgets the trial, as must follow any change to `current`.
  void discard() {
    tried_ = posed_ = false;
    stage_ = {};
  }

  void commit() {
    if (tried_) {
      std::swap(previous, current);
      std::swap(current, trial);
    }
    discard();
  }

  /// Commits the flow with the wall held at `motion`. `settle(trial)` sets its state, once it has
  /// its volumes and faces.
  template <std::invocable<FlowLevel&> Settle>
  void start(const Motion& motion, const Settle& settle) {
    discard();
    trial = current;
    read(motion);
    trial.displacement = target_;
    domain.measure_volumes(trial);
    direction_.setZero();
    domain.shape({.displacement = trial.displacement, .direction = direction_, .time = trial.time},
                 trial.swept);
    auto& open = domain.equations.open;
    Vector reference = open.reference();
    open.freeze({});
    try {
      settle(trial);
      evaluate(trial.state, trial.displacement);
    } catch (const Error&) {
      open.freeze(std::move(reference));
      throw;
    }
    open.freeze(open.inside());
    trial.memory.setZero(open.memory_size());
    domain.fill(trial);
    domain.read_tractions(trial.tractions);
    domain.find_load(trial);
    trial.mean_load = trial.load;
    trial.step = trial.work = 0.0;
    current = trial;
  }

  /// Sets up the equations of a multistep scheme, and a first guess if the step is new.
  void pose(const MultistepParams& scheme, const Step& step, const Motion& motion) {
    read(motion);
    const bool same_step = posed_ && trial.step == step.size && trial.time == step.end;
    if (same_step && domain.ranks().all(equal(target_, trial.displacement))) return;
    discard();
    trial.displacement = target_;
    pose(scheme, previous, current, step, trial);
    if (!same_step) solver.guess(domain, current, trial);
    posed_ = true;
  }

  /// Works on the posed step. Returns whether it has converged.
  bool improve(bool partly) {
    discard();
    const bool converged = solver.improve(domain, current, trial, partly);
    accept();
    return converged;
  }

  /// Takes the load from the last evaluation of the posed step.
  void read_load() {
    read_load(trial);
    tried_ = true;
  }

  /// Makes the last evaluation of the posed step the trial.
  void accept() {
    complete(current, trial);
    tried_ = posed_ = true;
  }

  /// The wall takes the parabola that has the step's two ends and its final velocity.
  void predict_and_correct(const Step& step, const Motion& motion) {
    discard();
    read(motion);
    constexpr double rest = 1.0 - PredictorCorrector::fraction;
    FlowLevel& middle = previous;  // a one-step scheme has no other use for it
    middle.displacement = (1.0 - rest * rest) * target_ + rest * rest * current.displacement -
                          (rest * (1.0 - rest) * step.size) * velocity_;
    trial.displacement = target_;
    const Step first = Step::from(step.start, PredictorCorrector::fraction * step.size);
    const auto solve = [&](const MultistepParams& scheme, const FlowLevel& from, const Step& part,
                           FlowLevel& to) {
      pose(scheme, current, from, part, to);
      solver.guess(domain, current, to);
      solver.improve(domain, current, to, false);
      complete(from, to);
    };
    solve(Trapezoidal::weights(), current, first, middle);
    solve(Bdf2::weights(), middle, {first.end, rest * step.size, step.end}, trial);
    trial.work += middle.work;
    trial.mean_load = rest * trial.mean_load + (1.0 - rest) * middle.mean_load;
    trial.step = 0.0;
    tried_ = true;
  }

  /// All three stages share the faces of the middle of the step, so volumes change linearly.
  void step_explicitly(const Step& step, const Motion& motion) {
    discard();
    read(motion);
    if (const double cfl = step.size / courant_step(wall_speed(step));
        cfl > ExplicitRungeKutta::courant_limit) {
      throw SolverError(text("the CFL number must be at most ", ExplicitRungeKutta::courant_limit,
                             " for ExplicitRungeKutta, but is ", cfl,
                             ": shorten the step, or use an implicit stepper"));
    }
    trial.displacement = target_;
    sweep(current, step, {}, 0.5, trial);
    trial.state = current.state;
    trial.content = current.content;
    mean_tractions_.setZero();
    struct Weights {
      double fresh, reach, share;
    };
    domain.equations.open.pose(current, current.time);
    for (const auto [fresh, reach, share] :
         {Weights{1.0, 1.0, 1.0 / 6.0}, {0.25, 0.5, 1.0 / 6.0}, {2.0 / 3.0, 1.0, 2.0 / 3.0}}) {
      evaluate(trial.state, trial.displacement);
      domain.read_tractions(trial.tractions);
      mean_tractions_ += share * trial.tractions;
      domain.equations.drain(trial.content, length(step.size), trial.content);
      trial.content = current.content + fresh * (trial.content - current.content);
      domain.grow(current.volumes, reach, trial.swept, trial.volumes);
      domain.equations.open.pose(current, current.time + reach * step.size);
      domain.layout->team.for_each(domain.layout->size(), [&](int i) {
        const auto conserved = (1.0 / trial.volumes[i]) * item<n>(trial.content, i);
        set_item(trial.state, i, domain.conditions.physics.primitive(conserved));
      });
    }
    evaluate(trial.state, trial.displacement);
    domain.equations.open.record(trial.memory);
    scheme_ = {.xi = 0.0, .theta = 0.5};
    weights_ = {};
    read_load(trial);
    account(current, trial);
    tried_ = true;
  }

  /// The step of CFL number one for the committed state, if no node moves faster than `speed`.
  double courant_step(double speed) const {
    double shortest = Rule::unbounded;
    for (int i = 0; i < domain.layout->size(); ++i) {
      const double swept =
          domain.equations.wave_flux(current.state, i, speed / domain.conditions.speed_unit) +
          domain.equations.diffusion_flux(current.state, i);
      shortest = std::min(shortest, current.volumes[i] / swept);
    }
    return domain.ranks().min(shortest) / domain.conditions.speed_unit;
  }

 protected:
  double length(double duration) const { return duration * domain.conditions.speed_unit; }

  /// The largest velocity component of a node in the step just read.
  double wall_speed(const Step& step) const {
    return domain.ranks().max((target_ - current.displacement).cwiseAbs().maxCoeff()) / step.size;
  }

  void read(const Motion& motion) {
    domain.of_nodes(motion.wall.displacement, motion.grid.displacement, target_);
    domain.of_nodes(motion.wall.velocity, motion.grid.velocity, velocity_);
    trial.fastest_node = domain.largest(velocity_);
  }

  void evaluate(const Vector& state, const Vector& displacement) {
    if (domain.equations.find_fluxes(state)) return;
    domain.ranks().together([&] {
      for (int volume = 0; volume < domain.layout->size(); ++volume) {
        if (is_physical<Physics>(item<n>(state, volume))) continue;
        throw SolverError(text("the flow has ", unphysical_state<Physics>(), " near ",
                               domain.locate(volume, displacement),
                               ": shorten the step, or lessen the motion"));
      }
    });
  }

  /// Moves the faces along straight paths, at the speeds that meet the geometric conservation law
  /// under `weights`.
  void sweep(const FlowLevel& from, const Step& step, const MultistepWeights& weights,
             double normals, FlowLevel& to) {
    to.step = step.size;
    to.time = step.end;
    domain.layout->team.pieces(direction_.size(), [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i)
        direction_[i] = to.displacement[i] - from.displacement[i];
    });
    domain.shape({.displacement = from.displacement,
                  .direction = direction_,
                  .middle = 0.5,
                  .normals = normals,
                  .rate = weights.current / length(step.size),
                  .earlier_rate = -weights.previous / length(step.size),
                  .earlier = &from.swept,
                  .time = step.start + normals * step.size},
                 to.swept);
  }

  /// All fluxes of a step pass through one set of faces, so a uniform flow stays uniform.
  void pose(const MultistepParams& scheme, const FlowLevel& before, const FlowLevel& from,
            const Step& step, FlowLevel& to) {
    const double ratio = step_ratio(step.size, from.step);
    scheme_ = {scheme.xi, scheme.theta, scheme.phi * ratio};
    weights_ = multistep_weights(scheme.xi, ratio);
    sweep(from, step, weights_, scheme_.theta + scheme_.phi, to);
    domain.grow(from.volumes, 1.0, to.swept, to.volumes);
    auto& equations = domain.equations;
    equations.team().pieces(
        from.content.size(),
        [&, carried = weights_.previous / weights_.current](Index first, Index count) {
          for (Index i = first; i < first + count; ++i)
            equations.known[i] = from.content[i] + carried * (from.content[i] - before.content[i]);
        });
    const double weight = length(step.size) / weights_.current;
    old_tractions_.setZero();
    for (const auto& [level, share] :
         {std::pair{&from, 1.0 - scheme_.theta + scheme_.phi}, {&before, -scheme_.phi}}) {
      if (share == 0.0) continue;
      equations.open.pose(*level, level->time);
      evaluate(level->state, level->displacement);
      equations.drain(equations.known, share * weight, equations.known);
      domain.read_tractions(mean_tractions_);
      add_multiple(old_tractions_, share, mean_tractions_);
    }
    equations.open.pose(from, step.end);
    equations.pose(to.volumes, scheme_.theta * weight);
  }

  void read_load(FlowLevel& to) const {
    domain.read_tractions(to.tractions);
    if (scheme_.theta + scheme_.phi != 1.0) domain.read_tractions_at(to, velocity_);
    domain.find_load(to);
  }

  void complete(const FlowLevel& from, FlowLevel& to) {
    domain.equations.drain(domain.equations.known, domain.equations.weight(), to.content);
    // What is left of a constraint must not be made up for later: that would amplify the
    // pressure's.
    if constexpr (Constrained<Physics> && Viscous<Physics>) {
      for (int i = 0; i < domain.layout->size(); ++i) to.content[Index{n} * i] = to.volumes[i];
    }
    domain.equations.open.record(to.memory);
    domain.read_tractions(mean_tractions_);
    mean_tractions_ *= scheme_.theta;
    add_multiple(mean_tractions_, 1.0, old_tractions_);
    read_load(to);
    account(from, to);
  }

  /// The work and impulse that the scheme's own weights take out of the flow. They obey the same
  /// recursion as its energy and momentum.
  void account(const FlowLevel& from, FlowLevel& to) const {
    const double carried = weights_.previous / weights_.current;
    const double share = scheme_.xi == 0.0 ? 0.5 : scheme_.theta + scheme_.phi;
    const auto work = [&](const Vector& swept) {
      return domain.work(mean_tractions_, swept, from.displacement, to.displacement, share);
    };
    to.work = work(to.swept) + carried * (from.work - work(from.swept));
    domain.find_load(mean_tractions_, from.displacement, to.displacement, share, to.mean_load);
    to.mean_load *= 1.0 / weights_.current;
    add_multiple(to.mean_load, carried * from.step / to.step, from.mean_load);
  }

  // The step in progress.
  MultistepParams scheme_;
  MultistepWeights weights_;
  Stage stage_;
  Vector target_, velocity_, direction_;  // of the nodes
  Vector old_tractions_, mean_tractions_;
  bool posed_ = false;
  bool tried_ = false;
};

}  // namespace couplet::detail::inline COUPLET_ABI
