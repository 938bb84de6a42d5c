#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "couplet/analysis/detail/mode_tracker.hpp"
#include "couplet/numerics/detail/bracket.hpp"

namespace couplet::detail {

/// Finds the first speed at which an oscillation grows, about one equilibrium.
class SpeedSweep {
 public:
  SpeedSweep(FlutterEquation equation, ForceTable table)
      : equation_(std::move(equation)),
        table_(std::move(table)),
        slowest_(1e-3 * abs(equation_.wind_off().front())) {}

  /// Each speed is `ratio` times the one before. A sweep costs little beside a flow solve, so it is
  /// repeated until the table no longer changes, and is exact round the crossing.
  FlutterResult run(double lowest, double highest, double ratio) {
    for (int pass = 0; pass < 60; ++pass) {
      FlutterResult result{.lowest_speed = lowest, .highest_speed = highest};
      const std::size_t refinements = table_.refinements();
      ModeTracker modes(equation_, table_, lowest);
      search(modes, ratio, result);
      if (table_.refinements() != refinements) continue;
      if (result.onset == Onset::modes_cross && table_.surround(lost_at_)) continue;
      if (!result.flutter) return result;
      FlutterPoint& point = *result.flutter;
      const double k = equation_.reduced_frequency({0.0, point.frequency}, point.speed);
      if (table_.surround(k)) continue;
      point.forces = table_.at(k, k);
      point.shape = equation_.null_vector(equation_.matrix(point));
      // A little of what lies beyond shows how sharp the onset is.
      while (modes.speed() < min(highest, 1.15 * point.speed)) {
        modes.advance_to(min(highest, ratio * modes.speed()));
        record(modes, result);
      }
      return result;
    }
    throw SolverError(
        "the flutter speed moves with every new flow solve; tighten the flow's tolerance");
  }

 private:
  using Root = ModeTracker::Root;

  /// A root that grows and hardly oscillates is the divergence, which is found statically.
  bool oscillates(const Root& root) const {
    return root.value.imag() > max(slowest_, abs(root.value.real()));
  }

  /// Positive if the root is an oscillation that grows by more than round-off.
  double growth(const Root& root) const {
    return oscillates(root) ? root.value.real() - 1e-10 * abs(root.value) : -abs(root.value);
  }

  /// Where two roots merge and part, either mode may get the one that grows. So the search follows
  /// the worst mode, not a given one.
  Index worst(const ModeTracker& modes) const {
    const auto by_growth = [&](const Root& root) { return growth(root); };
    return std::ranges::max_element(modes.roots(), {}, by_growth) - modes.roots().begin();
  }
  double growth(const ModeTracker& modes) const { return growth(modes.roots()[worst(modes)]); }

  void search(ModeTracker& modes, double ratio, FlutterResult& result) {
    modes.remove_doubt();
    record(modes, result);
    if (growth(modes) > 0.0) result.onset = Onset::already_unstable;
    while (result.onset == Onset::none && modes.speed() < result.highest_speed) {
      const ModeTracker before = modes;
      modes.advance_to(min(result.highest_speed, ratio * modes.speed()));
      modes.remove_doubt();
      record(modes, result);
      if (growth(modes) > 0.0) return locate(before, modes, result);
      for (Index mode = 0; mode < equation_.size(); ++mode) {
        const Root& root = modes.roots()[mode];
        const bool lightly_damped =
            oscillates(root) && -root.value.real() < 0.02 * root.value.imag();
        if (lightly_damped && !root.converged) lose(modes, mode, result);
      }
    }
  }

  void locate(ModeTracker stable, ModeTracker unstable, FlutterResult& result) {
    Bracket bracket(stable.speed(), growth(stable), unstable.speed(), growth(unstable));
    while (bracket.width() > 1e-10 * stable.speed()) {
      ModeTracker trial = stable;
      trial.advance_to(bracket.next());
      bracket.add(trial.speed(), growth(trial));
      (growth(trial) > 0.0 ? unstable : stable) = trial;
    }
    const Index mode = worst(unstable);
    const Root& root = unstable.roots()[mode];
    // A root that grows this fast has jumped, and has crossed at some speed that is not known.
    if (root.value.real() > 2e-3 * root.value.imag()) return lose(unstable, mode, result);
    result.onset = Onset::flutter;
    result.flutter = {.speed = unstable.speed(),
                      .frequency = root.value.imag(),
                      .mode = mode,
                      .repeated = root.repeated};
  }

  void lose(const ModeTracker& modes, Index mode, FlutterResult& result) {
    const double speed = modes.speed();
    lost_at_ = equation_.reduced_frequency(modes.roots()[mode].value, speed);
    result.onset = Onset::modes_cross;
    result.reason =
        text("mode ", mode + 1, " cannot be followed at ", speed, " m/s, where it meets ",
             "another root of the structure or the flow; search by marching instead");
  }

  void record(const ModeTracker& modes, FlutterResult& result) const {
    SweepPoint point{modes.speed()};
    for (const Root& root : modes.roots()) {
      point.eigenvalues.emplace_back(root.value.real(), max(0.0, root.value.imag()));
    }
    const SweepPoint& before = result.sweep.empty() ? point : result.sweep.back();
    for (Index i = 0; i < std::ssize(point.eigenvalues); ++i) {
      for (Index j = 0; j < i; ++j) {
        const auto lead = [&](const SweepPoint& at) {
          return (at.eigenvalues[i] - at.eigenvalues[j]).imag();
        };
        const bool swapped = lead(point) * lead(before) < -1e-18 * norm(point.eigenvalues[i]);
        if (swapped && oscillates(modes.roots()[i]) && oscillates(modes.roots()[j])) {
          result.crossings.push_back({point.speed, j, i});
        }
      }
    }
    result.sweep.push_back(std::move(point));
  }

  FlutterEquation equation_;
  ForceTable table_;
  double slowest_;        ///< the frequency below which a root counts as static
  double lost_at_ = 0.0;  ///< the reduced frequency of the mode last lost
};

}  // namespace couplet::detail
