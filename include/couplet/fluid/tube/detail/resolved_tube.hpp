#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/fluid/tube/detail/tube.hpp"

namespace couplet::detail {

/// What the explicit schemes that resolve a tube's waves share: the moving grid, the CFL condition
/// and the fields. Nodes move at constant speed within a step.
class ResolvedTube : public Tube {
 public:
  /// The largest stable CFL number.
  static constexpr double courant_limit = 1.0;

  /// `min h / (|u - w| + c)` over the cells, with `w` the grid's velocity.
  double courant_step() const { return 1.0 / crossing_rate(state_.node_speeds); }
  std::int64_t evaluations() const { return evaluations_; }
  const Grid<1>& grid() const { return grid_; }

  Vector positions() const {
    Vector out(state_.nodes.size());
    for (Index k = 0; k < out.size(); ++k) out[order_[k]] = state_.nodes[k];
    return out;
  }

  FieldView view(std::string_view name) const {
    const auto found = std::ranges::find(quantities, name);
    if (found == quantities.end()) refuse_view(name);
    return {.location = state_.nodal ? Field::Location::nodes : Field::Location::cells,
            .origins = origins_,
            .data = state_.primitive.data() + (found - quantities.begin()),
            .stride = 3};
  }

  std::vector<Field> fields() const {
    std::vector<Field> out;
    for (const std::string_view name : quantities) {
      const FieldView own = view(name);
      Field& field =
          out.emplace_back(Field{std::string(name), 1, own.location, Vector(own.size())});
      for (Index i = 0; i < own.size(); ++i) field.values[own.origins[i]] = own(i);
    }
    return out;
  }

 protected:
  ResolvedTube(std::string scheme, Layout layout, int fewest_cells, Grid<1> grid,
               const Params& params, const TubeProfile& initial)
      : Tube(std::move(scheme), layout, std::move(grid), params, initial), origins_(order_) {
    if (!state_.nodal) {
      // A cell's first node is its left one.
      std::vector<int> cell_after(order_.size());
      for (int cell = 0; cell < state_.cells(); ++cell)
        cell_after[grid_.cells().nodes(cell)[0]] = cell;
      origins_.pop_back();
      for (int& origin : origins_) origin = cell_after[origin];
    }
    if (state_.cells() >= fewest_cells) return;
    throw InputError(text(scheme_, ": the stencil needs at least ", fewest_cells,
                          " cells, but the grid has ", state_.cells(), "; use more cells"));
  }

  /// Starts a trial with the nodes where the mover has put them.
  void follow_grid(const Motion& motion) {
    stretch(motion);
    const double piston = trial_.nodes[trial_.cells()];
    const Vector& displacement = motion.grid.displacement;
    const bool moves = displacement.size() == grid_.node_count();
    for (Index i = 0; i <= trial_.cells(); ++i) {
      trial_.nodes[i] = grid_.points()[order_[i]] + (moves ? displacement[order_[i]] : 0.0);
    }
    const double gap =
        abs(trial_.nodes[trial_.cells()] - piston) + abs(trial_.nodes[0] - state_.nodes[0]);
    if (!(gap <= 1e-9 * state_.length())) {
      throw InputError(text(scheme_, ": the grid's ends must stay on the walls, but are ", gap,
                            " m off; move the grid with LinearStretch"));
    }
    trial_.nodes[0] = state_.nodes[0];
    trial_.nodes[trial_.cells()] = piston;
  }

  void measure_node_speeds(const Step& step) {
    trial_.node_speeds = (trial_.nodes - state_.nodes) * (1.0 / step.size);
  }

  /// Refuses a step that an explicit scheme cannot take towards the trial's nodes.
  void admit_step(const Step& step) {
    ++evaluations_;
    require_no_vacuum(piston_travel() / step.size);
    require_gas_to_follow(piston_travel() / step.size);
    const double rate = crossing_rate(trial_.node_speeds);
    if (!(step.size > 0.0 && step.size * rate <= courant_limit * (1.0 + 1e-9))) {
      throw SolverError(text(scheme_, ": the CFL number must be above 0 and at most ",
                             courant_limit, ", but is ", step.size * rate,
                             "; lower it, or take steps under ", courant_limit / rate, " s"));
    }
    require_ordered_nodes();
  }

  void require_ordered_nodes() const {
    for (Index i = 0; i < trial_.cells(); ++i) {
      if (trial_.nodes[i + 1] > trial_.nodes[i]) continue;
      throw SolverError(
          text(scheme_, ": the cell near x = ", trial_.nodes[i],
               " m inverts; take smaller steps, or move the grid with LinearStretch"));
    }
  }

  /// The CFL number of a unit step, if each node moves at `speed(node)`.
  template <std::invocable<Index> Speed>
  double crossing_rate(const Speed& speed) const {
    const Index shift = state_.nodal ? 1 : 0;
    const auto wave = [&](Index volume, Index node) {
      return abs(state_.flow(volume)[1] - speed(node)) + state_.sound_speed[volume];
    };
    double rate = 0.0;
    for (Index i = 0; i < state_.cells(); ++i) {
      const double width = state_.nodes[i + 1] - state_.nodes[i];
      rate = max(rate, max(wave(i, i), wave(i + shift, i + 1)) / width);
    }
    return rate;
  }

 private:
  static constexpr std::array<std::string_view, 3> quantities{"density", "velocity", "pressure"};

  /// Neighbours, walls included, must not part faster than both can expand.
  void require_no_vacuum(double piston_speed) const {
    const double escape_mach = escape_speed(gas_, 1.0);
    double reach = 0.0;
    for (Index i = 0; i <= state_.count(); ++i) {
      const bool wall = i == state_.count();
      const double speed = wall ? piston_speed : state_.flow(i)[1];
      const double escape = wall ? 0.0 : escape_mach * state_.sound_speed[i];
      if (speed - escape >= reach) {
        throw SolverError(text("a vacuum opens near x = ", state_.edge(i), " m: its sides part ",
                               speed - escape - reach, " m/s faster than the gas can expand; ",
                               "lower the speed of the piston or of the initial flow; a piston "
                               "lighter than a cell's gas needs an iterated coupler"));
      }
      reach = speed + escape;
    }
  }

  /// A vacuum that opens gradually shows in no pair of neighbours: the scheme heats a wisp of gas,
  /// which keeps up with the piston. So more than an average cell's mass must be able to.
  void require_gas_to_follow(double piston_speed) const {
    const double escape_mach = escape_speed(gas_, 1.0);
    double left_behind = 0.0;
    for (Index i = 0; i < state_.count(); ++i) {
      if (state_.flow(i)[1] + escape_mach * state_.sound_speed[i] > piston_speed) break;
      left_behind += state_.contents(i)[0];
    }
    if (left_behind == 0.0 || left_behind <= totals().mass * (1.0 - 1.0 / state_.cells())) return;
    throw SolverError(text("a vacuum opens at the piston: it leaves at ", piston_speed,
                           " m/s, faster than the gas can expand; move it more slowly"));
  }

  std::vector<int> origins_;  ///< the grid's node or cell of each control volume
  std::int64_t evaluations_ = 0;
};

}  // namespace couplet::detail
