#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/core/detail/boxed.hpp"
#include "couplet/fluid/detail/chosen_policies.hpp"
#include "couplet/fluid/detail/march/flow_checkpoint.hpp"
#include "couplet/fluid/detail/march/flow_output.hpp"
#include "couplet/fluid/detail/march/flow_stages.hpp"
#include "couplet/fluid/detail/march/steady_flow.hpp"

namespace couplet::detail {
struct FlowAccess;
}

namespace couplet::inline COUPLET_ABI {

/// The flow at a point, in SI units. Incompressible flow ignores `density`.
template <int Dim>
struct FlowState {
  double density = 1.0;
  Point<Dim> velocity = Point<Dim>::zero();
  double pressure = 1.0;
};

}  // namespace couplet::inline COUPLET_ABI

namespace couplet::detail::inline COUPLET_ABI {

/// The finite-volume solver on a moving grid, which `Euler` and `Incompressible` construct. It has
/// every rung of `concepts/fluid.hpp` that its time stepper allows.
template <Equations E, FlowPolicy<E>... Policies>
class FiniteVolume {
  using Chosen = ChosenPolicies<E, Policies...>;

 public:
  using Stepper = typename Chosen::Stepper;
  using Spatial = typename Chosen::Spatial;
  static constexpr int dimension = E::dimension;
  static constexpr int order = Stepper::order;
  static constexpr int spatial_order = Spatial::Slopes::spatial_order;
  static constexpr bool work_conjugate = Stepper::work_conjugate;
  /// A CFL-sized step that fails under this CFL number is tried again, shorter.
  static constexpr double courant_limit =
      std::same_as<Stepper, ExplicitRungeKutta> ? ExplicitRungeKutta::courant_limit : 0.0;
  using InitialFlow = std::function<FlowState<dimension>(const Point<dimension>&)>;

  static_assert(
      E::compressible || !std::same_as<Stepper, ExplicitRungeKutta>,
      "incompressible flow has no equation that steps its pressure: use an implicit stepper");

  /// Starts from `flow(position)` instead of the steady flow.
  void set_initial_flow(InitialFlow flow) {
    std::swap(initial_flow_, flow);
    try {
      start(Motion{});
    } catch (...) {
      std::swap(initial_flow_, flow);
      throw;
    }
  }

  /// Begins the next search for the steady flow from the `fields()` of another fluid, which is on
  /// this grid or on a passage that it repeats. A good guess saves most of that search.
  void guess_steady_flow(const std::vector<Field>& fields) {
    march_->domain.ranks().together([&] { guess_ = states_from_fields(march_->domain, fields); });
  }

  /// With a far field or an inlet, finds the steady flow. Without, compresses the fluid at rest
  /// without loss.
  void start(const Motion& motion) {
    march_->start(motion, [&](FlowLevel& level) {
      if (initial_flow_) return march_->domain.ranks().together([&] { sample(level); });
      if (!march_->domain.open()) return compress(level);
      SteadyReport report =
          march_->solver.settle(march_->domain, march_->current.state, guess_, level);
      report_ends(march_->domain, report);
      steady_ = report;
      guess_.resize(0);
    });
    reset_caches();
  }

  void try_step(const Step& step, const Motion& motion) { advance(step, motion, false); }
  bool improve_step(const Step& step, const Motion& motion) { return advance(step, motion, true); }
  void commit() { march_->commit(); }

  const Vector& load() const { return march_->latest().load; }
  const Vector& mean_load() const { return march_->latest().mean_load; }
  double wall_work() const { return march_->latest().work; }

  const Wall& wall() const { return march_->domain.wall; }
  const Grid<dimension>& grid() const { return march_->domain.grid(); }
  Vector positions() const { return march_->domain.positions(march_->current.displacement); }
  std::vector<Field> fields() const { return flow_fields(march_->domain, march_->current); }
  FieldView view(std::string_view name) const {
    return flow_view(march_->domain, march_->current, name);
  }
  FluidTotals totals() const { return flow_totals(march_->domain, march_->current); }
  double courant_step() const { return march_->courant_step(march_->current.fastest_node); }
  std::int64_t evaluations() const { return march_->domain.equations.evaluations(); }
  int threads() const { return march_->domain.layout->team.size(); }
  const SteadyReport& steady() const { return steady_; }

  void report(Record& record) const
    requires(dimension == 1)
  {
    const auto& domain = march_->domain;
    const Share& wall = domain.layout->run(BoundaryKind::wall).share;
    if (wall.total() == 0) return;
    const double first =
        wall.size() > 0 && wall.number(0) == 0 ? march_->current.pressures[0] : 0.0;
    record.add("wall_pressure", domain.conditions.reference.pressure +
                                    domain.conditions.gauge(domain.ranks().sum(first)));
  }

  void begin_stages(const Motion& motion, Vector& y, Vector& rate) {
    march_->begin_stages(motion, y, rate);
  }
  bool improve_stage(const Stage& stage, const Vector& known, const Motion& motion, Vector& y) {
    return march_->improve_stage(stage, known, motion, y);
  }
  void end_stages(const Step& step, const Vector& y, const Vector& /*rate*/) {
    march_->end_stages(step, y);
  }
  double stage_error(const Vector& difference) const { return march_->stage_error(difference); }

  void pose_step(const Step& step, const Motion& motion)
    requires MultistepStepper<Stepper>
  {
    march_->pose(stepper_.weights(), step, motion);
  }
  const Vector& unknowns() const { return march_->trial.state; }
  bool step_residual(const Vector& x, Vector& residual) {
    residual.resize(x.size());
    if (!march_->domain.equations.residual(x, residual)) return false;
    march_->read_load();
    return true;
  }
  void prepare_preconditioner(const Vector& x) {
    if (march_->domain.equations.prepare(x, 0.0)) return;
    throw SolverError("the flow's Jacobian is singular: shorten the step");
  }
  void precondition(const Vector& residual, Vector& change) {
    narrow_ = residual.cast<float>();
    solved_.setZero(residual.size());
    march_->domain.equations.precondition(narrow_, solved_);
    change = solved_.cast<double>();
  }
  void pseudo_time_change(const Vector& x, const Vector& residual, Vector& change) const {
    march_->domain.equations.pseudo_time_change(x, residual, change);
  }
  void accept_step(const Vector& x) {
    march_->trial.state = x;
    march_->accept();
  }

  void checkpoint(Archive& archive) {
    archive.expect("flux", Spatial::Flux::name);
    archive.expect("reconstruction", Spatial::Slopes::name);
    archive.expect("wall", Spatial::Walls::name);
    archive.expect("volumes", Spatial::Volumes::name);
    archive.expect("stepper", Stepper::name);
    if constexpr (MultistepStepper<Stepper>) archive.parameters(stepper_.weights());
    if (archive.loading()) march_->discard();
    archiver_.checkpoint(archive, march_->domain, march_->current, march_->previous);
  }
  void reset_caches() {
    march_->discard();
    march_->solver.reset_caches();
  }

 protected:
  /// With `Boundaries::airfoil()`, for which the code of inlets, outlets and seams is not compiled.
  FiniteVolume(const Grid<dimension>& grid, const FlowConditions<E>& conditions,
               const FlowSolverParams& solver)
      : march_(std::in_place, grid, conditions, Boundaries::airfoil(), Chosen::options, solver) {}

  FiniteVolume(const Grid<dimension>& grid, const FlowConditions<E>& conditions,
               const FlowSolverParams& solver, const Boundaries& boundaries, Stepper stepper)
      : march_(std::in_place, grid, with_open_code(conditions), boundaries, Chosen::options,
               solver),
        stepper_(std::move(stepper)) {}

 private:
  friend struct detail::FlowAccess;

  static FlowConditions<E> with_open_code(FlowConditions<E> conditions) {
    conditions.open_code = OpenBoundaries<E>::code();
    return conditions;
  }

  bool advance(const Step& step, const Motion& motion, bool partly) {
    require_forward(step);
    if constexpr (MultistepStepper<Stepper>) {
      march_->pose(stepper_.weights(), step, motion);
      return march_->improve(partly);
    } else if constexpr (std::same_as<Stepper, PredictorCorrector>) {
      march_->predict_and_correct(step, motion);
    } else {
      march_->step_explicitly(step, motion);
    }
    return true;
  }

  void sample(FlowLevel& level) const {
    const auto& domain = march_->domain;
    const std::vector centres =
        Spatial::Volumes::centres(grid(), domain.positions(level.displacement));
    for (int i = 0; i < domain.layout->size(); ++i) {
      const FlowState<dimension> flow = initial_flow_(centres[domain.layout->origins[i]]);
      const auto state = domain.conditions.state_of(flow.density, flow.velocity, flow.pressure);
      if (!E::physical(state) || !std::isfinite(dot(state, state))) {
        throw InputError(
            text("the initial flow must be finite, with positive density and "
                 "pressure, but is not near ",
                 domain.locate(i, level.displacement)));
      }
      set_item(level.state, i, state);
    }
  }

  void compress(FlowLevel& level) const {
    if constexpr (E::compressible) {
      const Communicator& ranks = march_->domain.ranks();
      const double ratio =
          ranks.sum(march_->current.volumes.sum()) / ranks.sum(level.volumes.sum());
      const double gamma = march_->domain.conditions.physics.gamma;
      for (int i = 0; i < march_->domain.layout->size(); ++i) {
        level.state[Index{E::variables} * i] *= ratio;
        level.state[Index{E::variables} * i + dimension + 1] *= std::pow(ratio, gamma);
      }
    }
  }

  Boxed<FlowStages<Spatial>> march_;
  Stepper stepper_{};
  InitialFlow initial_flow_;
  Vector guess_;
  SteadyReport steady_;
  LevelArchiver archiver_;
  Correction narrow_, solved_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
