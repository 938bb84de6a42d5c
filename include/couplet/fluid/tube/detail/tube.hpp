#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/grid_wall.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/fluid/detail/expect_grid.hpp"
#include "couplet/fluid/tube/detail/legendre.hpp"
#include "couplet/fluid/tube/detail/piston_pressure.hpp"
#include "couplet/fluid/tube/detail/tube_state.hpp"
#include "couplet/fluid/tube/tube.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet::detail {

/// What all gases in a closed tube of unit area share. The marker "right" is the piston, and the
/// other end is fixed. A scheme adds `try_step`, which fills `trial_` and calls `finish_step`.
class Tube {
 public:
  using Params = TubeParams;

  /// The load is constant over a step's straight path, so work is mean load times displacement.
  static constexpr bool work_conjugate = true;

  const Wall& wall() const { return wall_; }
  const Vector& load() const { return load_; }
  const Vector& mean_load() const { return mean_load_; }
  double wall_work() const { return work_; }

  /// The absolute pressure on the piston, in the committed state.
  double wall_pressure() const { return state_.piston_pressure; }

  void commit() {
    if (std::exchange(tried_, false)) std::swap(state_, trial_);
  }

  FluidTotals totals() const {
    auto sum = Values::zero();
    for (Index i = 0; i < state_.count(); ++i) sum += state_.contents(i);
    return {.volume = state_.length(),
            .mass = sum[0],
            .momentum = {sum[1], 0.0, 0.0},
            .energy = sum[2],
            .wall_force = {state_.piston_pressure - state_.fixed_wall_pressure, 0.0, 0.0}};
  }

  void report(Record& record) const { record.add("wall_pressure", wall_pressure()); }

  void checkpoint(Archive& archive) {
    archive.expect("scheme", scheme_);
    detail::expect_grid(archive, grid_);
    archive.parameters(params_);
    state_.checkpoint(archive);
    if (archive.loading()) settle();
  }

 protected:
  using Values = TubeState::Values;

  /// Where a scheme keeps its unknowns.
  enum class Layout { whole_tube, cells, nodes };

  Tube(std::string scheme, Layout layout, Grid<1> grid, const Params& params,
       const TubeProfile& initial)
      : scheme_(std::move(scheme)),
        params_(checked(scheme_, params)),
        gas_{params.gamma},
        grid_(std::move(grid)),
        wall_(make_wall(grid_, {"right"})),
        order_(grid_.node_count()) {
    wall_.reference = {params.density, params.pressure, 0.0, Vector::Ones(1)};
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, {}, [&](int node) { return grid_.points()[node]; });
    if (wall_.nodes != std::vector{order_.back()} ||
        grid_.cells().size() + 1 != grid_.node_count()) {
      throw InputError(text(scheme_,
                            ": the grid must be one unbroken line whose marker \"right\" "
                            "is the end of largest x; build it with line_grid"));
    }
    state_.nodal = layout == Layout::nodes;
    state_.nodes.resize(grid_.node_count());
    for (int k = 0; k < grid_.node_count(); ++k) state_.nodes[k] = grid_.points()[order_[k]];
    fill(initial);
    if (layout == Layout::whole_tube) merge_cells();
    state_.node_speeds.setZero(state_.nodes.size());
    state_.derive(gas_);
    state_.fixed_wall_pressure = state_.flow(0)[2];
    state_.piston_pressure = state_.flow(state_.count() - 1)[2];
    settle();
  }

  /// Starts a trial: puts the piston at `motion`, and spaces the other nodes as they are now.
  void stretch(const Motion& motion) {
    tried_ = false;
    if (motion.wall.displacement.size() != 1) {
      throw InputError(text(scheme_, ": the piston has one displacement, but the structure gives ",
                            motion.wall.displacement.size(), "; use a one-dimensional structure"));
    }
    const double fixed = state_.nodes[0];
    const double piston = wall_.points[0] + motion.wall.displacement[0];
    if (!(piston > fixed && std::isfinite(piston))) {
      throw SolverError(text("the piston reaches the far wall: its displacement is ",
                             motion.wall.displacement[0], " m in a tube of ",
                             wall_.points[0] - fixed,
                             " m; start it with less energy or take smaller steps"));
    }
    const double ratio = (piston - fixed) / state_.length();
    for (Index k = 0; k < state_.cells(); ++k)
      trial_.nodes[k] = fixed + (state_.nodes[k] - fixed) * ratio;
    trial_.nodes[trial_.cells()] = piston;
  }

  /// Commits the slow, adiabatic change of volume to the trial's nodes.
  void expand_adiabatically(const Motion& motion) {
    const double compression = state_.length() / trial_.length();
    const double heating = pow(compression, gas_.gamma);
    for (Index i = 0; i < state_.count(); ++i) {
      const Values flow = state_.flow(i);
      set_item(state_.conserved, i,
               gas_.conserved(Values{compression * flow[0], flow[1], heating * flow[2]}));
    }
    state_.nodes = trial_.nodes;
    const double rate = piston_speed(motion, 0.0) / state_.length();
    for (Index k = 0; k <= state_.cells(); ++k)
      state_.node_speeds[k] = (state_.nodes[k] - state_.nodes[0]) * rate;
    state_.fixed_wall_pressure *= heating;
    state_.piston_pressure *= heating;
    settle();
  }

  double piston_travel() const {
    return trial_.nodes[trial_.cells()] - state_.nodes[state_.cells()];
  }

  /// The piston's velocity at `motion`; `mean` for a structure that gives none.
  static double piston_speed(const Motion& motion, double mean) {
    return motion.wall.velocity.size() == 1 ? motion.wall.velocity[0] : mean;
  }

  /// Completes a trial, during which the piston felt the absolute pressure `mean_pressure`.
  void finish_step(double mean_pressure) {
    load_[0] = trial_.piston_pressure - params_.pressure;
    mean_load_[0] = mean_pressure - params_.pressure;
    work_ = mean_load_[0] * piston_travel();
    tried_ = true;
  }

  /// Makes all else agree with the committed state.
  void settle() {
    state_.derive(gas_);
    trial_ = state_;
    finish_step(state_.piston_pressure);
    tried_ = false;
  }

  std::string scheme_;
  Params params_;
  IdealGas<1> gas_;
  Grid<1> grid_;
  Wall wall_;
  std::vector<int> order_;  ///< the grid's nodes from left to right
  TubeState state_;
  TubeState trial_;

 private:
  void fill(const TubeProfile& initial) {
    using Rule = Gauss<4>;
    state_.conserved.setZero(3 * state_.count());
    for (Index i = 0; i < state_.count(); ++i) {
      for (int k = 0; k < 4; ++k) {
        const double x = state_.edge(i) + Rule::points[k] * state_.volume(i);
        const Values flow = initial ? initial(x) : Values{params_.density, 0.0, params_.pressure};
        if (!gas_.physical(flow) || !std::isfinite(dot(flow, flow))) {
          throw InputError(text(scheme_,
                                ": the initial state must be finite, with positive density "
                                "and pressure, but at x = ",
                                x, " it is (", flow[0], ", ", flow[1], ", ", flow[2],
                                "); give density, velocity and pressure"));
        }
        add_to_item(state_.conserved, i, Rule::weights[k] * gas_.conserved(flow));
      }
    }
  }

  /// Leaves one cell at rest, with the mass and energy of all.
  void merge_cells() {
    const FluidTotals all = totals();
    state_.nodes = Vector{{state_.nodes[0], wall_.points[0]}};
    state_.conserved = Vector{{all.mass, 0.0, all.energy}} / all.volume;
  }

  Vector load_ = Vector::Zero(1);
  Vector mean_load_ = Vector::Zero(1);
  double work_ = 0.0;
  bool tried_ = false;
};

}  // namespace couplet::detail
