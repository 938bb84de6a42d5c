#pragma once

#include <cmath>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/fluid/detail/march/flow_output.hpp"
#include "couplet/fluid/detail/march/steady_flow.hpp"
#include "couplet/fluid/finite_volume.hpp"

// The members of `FlowCore` stand outside their class, so that an `extern template` spares a
// program from compiling them.

namespace couplet::detail::inline COUPLET_ABI {

template <Scheme S>
FlowCore<S>::FlowCore(const Grid<dimension>& grid, const Conditions& conditions,
                      const FlowOptions& options, const FlowSolverParams& solver)
    : march_(std::in_place, grid, conditions, Boundaries::airfoil(), options, solver) {}

template <Scheme S>
FlowCore<S>::FlowCore(const Grid<dimension>& grid, const Conditions& conditions,
                      const FlowOptions& options, const FlowSolverParams& solver,
                      const Boundaries& boundaries)
    : march_(std::in_place, grid, with_open_code(conditions), boundaries, options, solver) {}

template <Scheme S>
FlowCore<S>::FlowCore(const FlowCore&) = default;
template <Scheme S>
FlowCore<S>::FlowCore(FlowCore&&) noexcept = default;
template <Scheme S>
FlowCore<S>& FlowCore<S>::operator=(const FlowCore&) = default;
template <Scheme S>
FlowCore<S>& FlowCore<S>::operator=(FlowCore&&) noexcept = default;
template <Scheme S>
FlowCore<S>::~FlowCore() = default;

template <Scheme S>
typename FlowCore<S>::Conditions FlowCore<S>::with_open_code(Conditions conditions) {
  conditions.open_code = OpenBoundaries<typename S::Physics>::code();
  return conditions;
}

template <Scheme S>
void FlowCore<S>::set_initial_flow(InitialFlow flow) {
  std::swap(initial_flow_, flow);
  try {
    start(Motion{});
  } catch (...) {
    std::swap(initial_flow_, flow);
    throw;
  }
}

template <Scheme S>
void FlowCore<S>::guess_steady_flow(const std::vector<Field>& fields) {
  march_->domain.ranks().together([&] { guess_ = states_from_fields(march_->domain, fields); });
}

template <Scheme S>
void FlowCore<S>::start(const Motion& motion) {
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

template <Scheme S>
void FlowCore<S>::sample(FlowLevel& level) const {
  const auto& domain = march_->domain;
  const std::vector centres =
      Spatial::Volumes::centres(grid(), domain.positions(level.displacement));
  for (int i = 0; i < domain.layout->size(); ++i) {
    const FlowState<dimension> flow = initial_flow_(centres[domain.layout->origins[i]]);
    const auto state = domain.conditions.state_of(flow.density, flow.velocity, flow.pressure);
    if (!S::Physics::physical(state) || !std::isfinite(dot(state, state))) {
      throw InputError(
          text("the initial flow must be finite, with positive density and "
               "pressure, but is not near ",
               domain.locate(i, level.displacement)));
    }
    set_item(level.state, i, state);
  }
}

template <Scheme S>
void FlowCore<S>::compress(FlowLevel& level) const {
  if constexpr (S::Physics::compressible) {
    const Communicator& ranks = march_->domain.ranks();
    const double ratio = ranks.sum(march_->current.volumes.sum()) / ranks.sum(level.volumes.sum());
    const double gamma = march_->domain.conditions.physics.gamma;
    for (int i = 0; i < march_->domain.layout->size(); ++i) {
      level.state[Index{S::variables} * i] *= ratio;
      level.state[Index{S::variables} * i + dimension + 1] *= std::pow(ratio, gamma);
    }
  }
}

template <Scheme S>
void FlowCore<S>::pose(const MultistepParams& weights, const Step& step, const Motion& motion) {
  march_->pose(weights, step, motion);
}

template <Scheme S>
bool FlowCore<S>::improve(bool partly) {
  return march_->improve(partly);
}

template <Scheme S>
void FlowCore<S>::predict_and_correct(const Step& step, const Motion& motion) {
  march_->predict_and_correct(step, motion);
}

template <Scheme S>
void FlowCore<S>::step_explicitly(const Step& step, const Motion& motion)
  requires S::Physics::compressible
{
  march_->step_explicitly(step, motion);
}

template <Scheme S>
void FlowCore<S>::commit() {
  march_->commit();
}

template <Scheme S>
void FlowCore<S>::reset_caches() {
  march_->discard();
  march_->solver.reset_caches();
}

template <Scheme S>
void FlowCore<S>::checkpoint_levels(Archive& archive) {
  if (archive.loading()) march_->discard();
  archiver_.checkpoint(archive, march_->domain, march_->current, march_->previous);
}

template <Scheme S>
Vector FlowCore<S>::positions() const {
  return march_->domain.positions(march_->current.displacement);
}

template <Scheme S>
std::vector<Field> FlowCore<S>::fields() const {
  return flow_fields(march_->domain, march_->current);
}

template <Scheme S>
FieldView FlowCore<S>::view(std::string_view name) const {
  return flow_view(march_->domain, march_->current, name);
}

template <Scheme S>
FluidTotals FlowCore<S>::totals() const {
  return flow_totals(march_->domain, march_->current);
}

template <Scheme S>
double FlowCore<S>::courant_step() const {
  return march_->courant_step(march_->current.fastest_node);
}

template <Scheme S>
void FlowCore<S>::report(Record& record) const
  requires(S::dimension == 1)
{
  const auto& domain = march_->domain;
  const Share& wall = domain.layout->run(BoundaryKind::wall).share;
  if (wall.total() == 0) return;
  const double first = wall.size() > 0 && wall.number(0) == 0 ? march_->current.pressures[0] : 0.0;
  record.add("wall_pressure", domain.conditions.reference.pressure +
                                  domain.conditions.gauge(domain.ranks().sum(first)));
}

template <Scheme S>
void FlowCore<S>::begin_stages(const Motion& motion, Vector& y, Vector& rate) {
  march_->begin_stages(motion, y, rate);
}

template <Scheme S>
bool FlowCore<S>::improve_stage(const Stage& stage, const Vector& known, const Motion& motion,
                                Vector& y) {
  return march_->improve_stage(stage, known, motion, y);
}

template <Scheme S>
void FlowCore<S>::end_stages(const Step& step, const Vector& y, const Vector& /*rate*/) {
  march_->end_stages(step, y);
}

template <Scheme S>
double FlowCore<S>::stage_error(const Vector& difference) const {
  return march_->stage_error(difference);
}

template <Scheme S>
bool FlowCore<S>::step_residual(const Vector& x, Vector& residual) {
  residual.resize(x.size());
  if (!march_->domain.equations.residual(x, residual)) return false;
  march_->read_load();
  return true;
}

template <Scheme S>
void FlowCore<S>::prepare_preconditioner(const Vector& x) {
  if (march_->domain.equations.prepare(x, 0.0)) return;
  throw SolverError("the flow's Jacobian is singular: shorten the step");
}

template <Scheme S>
void FlowCore<S>::precondition(const Vector& residual, Vector& change) {
  narrow_ = residual.cast<float>();
  solved_.setZero(residual.size());
  march_->domain.equations.precondition(narrow_, solved_);
  change = solved_.cast<double>();
}

template <Scheme S>
void FlowCore<S>::pseudo_time_change(const Vector& x, const Vector& residual,
                                     Vector& change) const {
  march_->domain.equations.pseudo_time_change(x, residual, change);
}

template <Scheme S>
void FlowCore<S>::accept_step(const Vector& x) {
  march_->trial.state = x;
  march_->accept();
}

}  // namespace couplet::detail::inline COUPLET_ABI
