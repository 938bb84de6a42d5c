#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "couplet/concepts/coupler.hpp"
#include "couplet/coupling/aitken.hpp"
#include "couplet/coupling/detail/load_iteration.hpp"
#include "couplet/numerics/detail/tableaux.hpp"

namespace couplet {
namespace detail {

/// One part's side of an ESDIRK step.
template <int Order>
  requires EsdirkOrder<Order>
struct StageValues {
  static constexpr auto& tableau = esdirk_tableau<Order>;

  Vector start{};
  std::array<Vector, tableau.stages> rates{};
  Vector known{};
  Vector value{};

  void open_stage(int stage, double size) {
    known = start;
    for (int j = 0; j < stage; ++j) known += size * tableau.a[stage][j] * rates[j];
  }

  /// The rate follows from the stage's equation: evaluating it would multiply the solver's error by
  /// the stiffness.
  void close_stage(int stage, double weight) { rates[stage] = (value - known) / weight; }

  /// The solution less the embedded one.
  const Vector& difference(double size) {
    known.setZero();
    for (int j = 0; j < tableau.stages; ++j) known += size * tableau.error_weight(j) * rates[j];
    return known;
  }
};

}  // namespace detail

/// Fluid and structure share one ESDIRK tableau and are iterated to agreement in every stage. That
/// is the tableau applied to the joint system, so it keeps its order. The parts' own time schemes
/// play no role.
template <int Order, Accelerator A = Aitken>
  requires detail::EsdirkOrder<Order>
class Stagewise : public detail::LoadIteration<A> {
 public:
  static constexpr std::string_view name =
      std::array{"Stagewise<3>", "Stagewise<4>", "Stagewise<5>"}[Order - 3];
  static constexpr int order = Order;
  static constexpr Needs needs{.staged_structure = true, .staged_fluid = true};
  static constexpr double default_tolerance = 1e-6;

  Stagewise() : Stagewise(IterationParams{}) {}
  explicit Stagewise(const IterationParams& params, A accelerator = {})
      : detail::LoadIteration<A>("Stagewise", default_tolerance, params, std::move(accelerator)) {}

  template <StagedFluid F, StagedStructure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    parts.fluid.begin_stages(parts.committed.motion, fluid_.start, fluid_.rates[0]);
    parts.structure.begin_stages(step.start, parts.committed.load, structure_.start,
                                 structure_.rates[0]);
    fluid_.value = fluid_.start;
    structure_.value = structure_.start;
    for (int i = 1; i < tableau.stages; ++i) solve_stage(parts, step, i);
    parts.fluid.end_stages(step, fluid_.value, fluid_.rates.back());
    parts.structure.end_stages(step, structure_.value, structure_.rates.back());
    error_ = std::max<double>(parts.fluid.stage_error(fluid_.difference(step.size)),
                              parts.structure.stage_error(structure_.difference(step.size)));
  }

  double error_estimate() const { return error_; }

 private:
  static constexpr auto& tableau = detail::esdirk_tableau<Order>;

  template <StagedFluid F, StagedStructure S, MeshMover M>
  void solve_stage(Parts<F, S, M>& parts, const Step& step, int i) {
    const Step reach =
        i + 1 == tableau.stages ? step : Step::from(step.start, tableau.node(i) * step.size);
    const Stage stage{.time = reach.end, .weight = tableau.diagonal() * step.size};
    fluid_.open_stage(i, step.size);
    structure_.open_stage(i, step.size);
    const auto push = [&](const Vector& load) {
      parts.structure.solve_stage(stage, structure_.known, load, structure_.value);
    };
    const auto flow = [&](Vector& load) {
      const bool converged =
          parts.fluid.improve_stage(stage, fluid_.known, parts.trial.motion, fluid_.value);
      parts.read_load();
      load = parts.trial.load;
      return converged;
    };
    this->solve(parts, reach, stage.time, push, flow);
    fluid_.close_stage(i, stage.weight);
    structure_.close_stage(i, stage.weight);
  }

  detail::StageValues<Order> fluid_;
  detail::StageValues<Order> structure_;
  double error_ = 0.0;
};

}  // namespace couplet
