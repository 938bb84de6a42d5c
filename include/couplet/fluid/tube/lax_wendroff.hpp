#pragma once

#include <concepts>
#include <string_view>
#include <utility>

#include "couplet/fluid/tube/detail/flux_limiter.hpp"
#include "couplet/fluid/tube/detail/resolved_tube.hpp"

namespace couplet {

/// The mover places the nodes, and the fluxes allow for their motion.
struct Ale {
  static constexpr std::string_view name = "LaxWendroff<Ale>";
};

/// The nodes move with the gas. It needs no mover: use `NoMesh`.
struct Lagrangian {
  static constexpr std::string_view name = "LaxWendroff<Lagrangian>";
};

/// NOT A VALID SCHEME. The nodes move but the fluxes ignore it, so gas is made and lost. It shows
/// the mistake of running a fixed-grid solver on a moving grid (Lefrançois & Boufflet, remark 6).
struct WrongUncorrectedEulerian {
  static constexpr std::string_view name = "LaxWendroff<WrongUncorrectedEulerian>";
};

namespace detail {

template <class Form>
concept LaxWendroffForm = std::same_as<Form, Ale> || std::same_as<Form, Lagrangian> ||
                          std::same_as<Form, WrongUncorrectedEulerian>;

}  // namespace detail

/// The C-model of Lefrançois & Boufflet 2010 (equation 4.7): linear finite elements with a lumped
/// mass matrix and the two-step Lax-Wendroff scheme. Flux-corrected transport blends it with
/// Rusanov's scheme at shocks. The cells may be unequal.
///
/// The end nodes take the walls' velocities. The pressure that does work on the piston is the
/// reaction that this requires, so mass, momentum and energy all balance to round-off.
template <detail::LaxWendroffForm Form = Ale>
class LaxWendroff : public detail::ResolvedTube {
 public:
  static constexpr std::string_view name = Form::name;
  static constexpr int order = 2;

  explicit LaxWendroff(Grid<1> grid, const Params& params = {}, const TubeProfile& initial = {})
      : ResolvedTube(std::string(name), Layout::nodes, 2, std::move(grid), params, initial),
        transfers_(3 * state_.cells()),
        corrections_(3 * state_.cells()) {}

  void start(const Motion& motion) {
    place_nodes(motion);
    require_ordered_nodes();
    for (const Index end : {Index{0}, state_.cells()}) {
      state_.primitive[3 * end + 1] = end == 0 ? 0.0 : piston_speed(motion, 0.0);
    }
    expand_adiabatically(motion);
    if constexpr (uncorrected) state_.node_speeds.setZero();
  }

  /// Lagrangian nodes lead the gas by more in a longer step, so their speed is taken for a step
  /// that is certainly too long.
  double courant_step() const {
    if constexpr (!lagrangian) return ResolvedTube::courant_step();
    const auto longest = [&](double dt) {
      return 1.0 / crossing_rate([&](Index node) { return carried_speed(node, dt); });
    };
    return longest(longest(0.0));
  }

  void try_step(const Step& step, const Motion& motion) {
    place_nodes(motion);
    if constexpr (lagrangian) carry_nodes(step.size);
    measure_node_speeds(step);
    if constexpr (uncorrected) trial_.node_speeds.setZero();
    admit_step(step);

    const double speed = piston_speed(motion, piston_travel() / step.size);
    compute_transfers(step.size);
    if (!assemble(step.size, speed)) throw trial_.unphysical();
    detail::limit_transfers(gas_, trial_, corrections_);
    transfers_ += corrections_;
    while (!assemble(step.size, speed)) {
      if (!withdraw_failed_corrections()) throw trial_.unphysical();
    }
    // An end node's own pressure is a half cell's mean, so on the wall it is of first order. Its
    // change carries the reaction from the middle of the step to the end.
    const auto half_change = [&](Index i) { return 0.5 * (trial_.flow(i)[2] - state_.flow(i)[2]); };
    trial_.fixed_wall_pressure = fixed_reaction_ + half_change(0);
    trial_.piston_pressure = reaction_ + half_change(state_.cells());
    finish_step(reaction_);
  }

 private:
  static constexpr bool lagrangian = std::same_as<Form, Lagrangian>;
  static constexpr bool uncorrected = std::same_as<Form, WrongUncorrectedEulerian>;

  void place_nodes(const Motion& motion) {
    if constexpr (lagrangian) {
      stretch(motion);
    } else {
      follow_grid(motion);
    }
  }

  void carry_nodes(double dt) {
    const double collapsed = 1e-6 * state_.length() / state_.cells();
    for (Index i = 0; i < state_.cells(); ++i) {
      if (state_.nodes[i + 1] - state_.nodes[i] < collapsed) {
        throw SolverError(detail::text(name, ": a strong shock has collapsed the cell near x = ",
                                       state_.nodes[i], " m; use the ALE form"));
      }
      if (i > 0) trial_.nodes[i] = state_.nodes[i] + dt * carried_speed(i, dt);
    }
  }

  /// The gas's velocity at a node, half a step of `dt` ahead.
  double carried_speed(Index node, double dt) const {
    if (node == 0 || node == state_.cells()) return state_.node_speeds[node];
    const double force = 0.5 * (state_.flow(node - 1)[2] - state_.flow(node + 1)[2]);
    return state_.flow(node)[1] + 0.5 * dt * force / state_.contents(node)[0];
  }

  Values flux(const Values& flow, double speed) const { return gas_.flux(flow, {{1.0}, speed}); }

  /// What crosses the middle of each element by Rusanov's scheme, and what Lax-Wendroff adds.
  void compute_transfers(double dt) {
    const Vector& w = trial_.node_speeds;
    for (Index i = 0; i < state_.cells(); ++i) {
      const double speed = 0.5 * (w[i] + w[i + 1]);
      const Values left = flux(state_.flow(i), speed);
      const Values right = flux(state_.flow(i + 1), speed);
      const double wave = max(abs(state_.flow(i)[1] - speed) + state_.sound_speed[i],
                              abs(state_.flow(i + 1)[1] - speed) + state_.sound_speed[i + 1]);
      const Values low = 0.5 * (left + right - wave * (state_.mean(i + 1) - state_.mean(i)));

      const double width = state_.nodes[i + 1] - state_.nodes[i];
      const double half_width = 0.5 * (width + trial_.nodes[i + 1] - trial_.nodes[i]);
      // The nodes' own speeds differ from the middle's by half of `w[i + 1] - w[i]` each.
      const double swept = 0.5 * dt * (w[i + 1] - w[i]);
      const Values contents =
          0.5 * ((width + swept) * (state_.mean(i) + state_.mean(i + 1)) - dt * (right - left));
      const Values half = gas_.primitive((1.0 / half_width) * contents);
      set_item(transfers_, i, dt * low);
      set_item(corrections_, i,
               gas_.physical(half) ? dt * (flux(half, speed) - low) : Values::zero());
    }
  }

  /// The limiter is linearised, and can be too hopeful near a vacuum. This returns the elements
  /// beside unphysical nodes to Rusanov's scheme, and says whether any was not there already.
  bool withdraw_failed_corrections() {
    bool changed = false;
    for (Index i = 0; i < state_.cells(); ++i) {
      if (gas_.physical(trial_.flow(i)) && gas_.physical(trial_.flow(i + 1))) continue;
      changed = changed || !corrections_.segment<3>(3 * i).isZero(0.0);
      add_to_item(transfers_, i, -item<3>(corrections_, i));
      set_item(corrections_, i, Values::zero());
    }
    return changed;
  }

  /// Applies `transfers_` and the walls' conditions. Returns whether the result is physical.
  bool assemble(double dt, double speed) {
    const Index last = state_.cells();
    const auto store = [&](Index i, const Values& contents) {
      set_item(trial_.conserved, i, (1.0 / trial_.volume(i)) * contents);
    };
    for (Index i = 1; i < last; ++i) {
      store(i, state_.contents(i) + item<3>(transfers_, i - 1) - item<3>(transfers_, i));
    }

    const Values first = state_.contents(0) - item<3>(transfers_, 0);
    fixed_reaction_ = -first[1] / dt;
    store(0, {first[0], 0.0, first[2]});

    Values end = state_.contents(last) + item<3>(transfers_, last - 1);
    if constexpr (uncorrected) end -= piston_travel() * state_.mean(last);
    reaction_ = (end[1] - end[0] * speed) / dt;
    store(last, {end[0], end[0] * speed, end[2] - reaction_ * piston_travel()});
    return trial_.derive(gas_);
  }

  Vector transfers_;
  Vector corrections_;
  double fixed_reaction_ = 0.0;
  double reaction_ = 0.0;
};

}  // namespace couplet
