#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/mode_tracker.hpp"
#include "couplet/numerics/detail/bracket.hpp"

namespace couplet::detail {

/// Finds the speeds at which oscillations start and cease to grow, along a path of equilibria.
class SpeedSweep {
 public:
  /// Each speed is `ratio` times the one before. Without `all_crossings` it ends at the first.
  SpeedSweep(EquilibriumPath& path, double ratio, bool all_crossings)
      : path_(path), ratio_(ratio), all_crossings_(all_crossings) {}

  /// Sweeps the range of `result`, as far as the path goes. If it throws, `result` has all that was
  /// found until then. Its `onset` takes no notice of divergence.
  ///
  /// A sweep costs little beside a flow solve, so it is repeated until the forces no longer change.
  void run(FlutterResult& result) {
    std::optional<ModeTracker> modes;
    repeat_until_settled(result, [&](FlutterResult& attempt) { modes = sweep(attempt); });
    if (!result.flutter || !result.reason.empty()) return;
    // A little of what lies beyond shows how sharp the onset is.
    const double end =
        std::min({result.highest_speed, path_.reached(), 1.15 * result.flutter->speed});
    while (modes->speed() < end) {
      modes->advance_to(min(end, ratio_ * modes->speed()));
      record(*modes, result);
    }
  }

 private:
  using Root = ModeTracker::Root;

  /// Repeats `pass(attempt)` on a copy of `result`, while it makes new solves. If it throws, the
  /// attempt that got furthest is kept.
  void repeat_until_settled(FlutterResult& result,
                            const std::function<void(FlutterResult&)>& pass) {
    const FlutterResult before = result;
    for (int repeat = 0; repeat < 200; ++repeat) {
      const std::size_t revision = path_.revision();
      FlutterResult attempt = before;
      try {
        pass(attempt);
      } catch (const SolverError&) {
        if (attempt.sweep.size() >= result.sweep.size()) result = std::move(attempt);
        throw;
      }
      result = std::move(attempt);
      if (path_.revision() == revision) return;
    }
    throw SolverError("a neutral speed moves with every new solve of the flow");
  }

  /// It goes by short stretches, which are quickly repeated until each crossing is exact.
  std::optional<ModeTracker> sweep(FlutterResult& result) {
    std::optional<ModeTracker> modes;
    for (double end = result.lowest_speed; end < result.highest_speed && !finished(result);) {
      const std::optional<double> station = path_.station_above(end);
      if (!station) break;
      for (int step = 0; step < 12; ++step) end *= ratio_;
      end = std::min({end, *station, result.highest_speed});
      const std::optional<ModeTracker> start = modes;
      const std::size_t settled_points = result.neutral_points.size();
      repeat_until_settled(result, [&](FlutterResult& attempt) {
        const std::size_t revision = path_.revision();
        modes = start ? *start : ModeTracker(path_, attempt.lowest_speed);
        sweep_stretch(*modes, end, attempt);
        if (path_.revision() == revision) improve(attempt, settled_points);
      });
    }
    return modes;
  }

  bool finished(const FlutterResult& result) const {
    return !result.reason.empty() || (!all_crossings_ && result.onset != Onset::none);
  }

  /// Makes one of the solves that the last stretch showed to be lacking, if there is any. The
  /// neutral points before the index `first` are settled already.
  void improve(const FlutterResult& result, std::size_t first) {
    const auto surround = [&](const NeutralPoint& point) {
      const DeflectedSystem system = path_.at(point.speed);
      return system.surround(
          system.equation().reduced_frequency({0.0, point.frequency}, point.speed));
    };
    for (std::size_t i = first; i < result.neutral_points.size(); ++i) {
      const NeutralPoint& point = result.neutral_points[i];
      // Stations close together must be equally exact, or their errors would make crossings.
      const bool pinned = path_.pin(point.speed);
      while (pinned && surround(point)) continue;
      if (pinned || surround(point)) return;
    }
    if (lost_ && surround(*lost_)) return;
    for (const double speed : doubtful_speeds_) {
      if (path_.split(speed)) return;
    }
  }

  void sweep_stretch(ModeTracker& modes, double end, FlutterResult& result) {
    lost_.reset();
    doubtful_speeds_.clear();
    if (result.sweep.empty()) {
      modes.remove_doubt();
      record(modes, result);
      if (growing(modes) > 0) result.onset = Onset::already_unstable;
      if (result.onset == Onset::none) result.stable_up_to = modes.speed();
    }
    while (!finished(result) && modes.speed() < end) {
      const ModeTracker before = modes;
      modes.advance_to(min(end, ratio_ * modes.speed()));
      modes.remove_doubt();
      find_crossings(before, modes, result);
      for (Index mode = 0; mode < std::ssize(modes.roots()) && !finished(result); ++mode) {
        const Root& root = modes.roots()[mode];
        if (!root.converged && abs(root.value.real()) < 0.02 * root.value.imag() &&
            modes.oscillates(root))
          lose(modes, mode, result);
      }
      if (lost_) return;
      record(modes, result);
      if (result.onset == Onset::none) result.stable_up_to = modes.speed();
      if (!finished(result) && modes.doubts_deflection()) doubtful_speeds_.push_back(modes.speed());
    }
  }

  static Index growing(const ModeTracker& modes) {
    return std::ranges::count_if(modes.roots(),
                                 [&](const Root& root) { return modes.growth(root) > 0.0; });
  }

  /// The mode that `rank` others outgrow. Where two roots merge and part, either mode may get the
  /// one that grows. So a crossing is sought by its rank, and not for a given mode.
  static Index ranked(const ModeTracker& modes, Index rank) {
    std::vector<Index> order;
    for (Index mode = 0; mode < std::ssize(modes.roots()); ++mode) order.push_back(mode);
    std::ranges::stable_sort(order, std::ranges::greater{},
                             [&](Index mode) { return modes.growth(modes.roots()[mode]); });
    return order[rank];
  }

  void find_crossings(const ModeTracker& before, const ModeTracker& after, FlutterResult& result) {
    int changes = 0;
    for (std::size_t mode = 0; mode < before.roots().size(); ++mode) {
      const bool grew = before.growth(before.roots()[mode]) > 0.0;
      if (grew != (after.growth(after.roots()[mode]) > 0.0)) ++changes;
    }
    // One mode may come to rest just as another starts to grow, so the two are parted.
    if (changes > abs(growing(after) - growing(before)) &&
        after.speed() > 1.0001 * before.speed()) {
      ModeTracker middle = before;
      middle.advance_to(0.5 * (before.speed() + after.speed()));
      find_crossings(before, middle, result);
      return find_crossings(middle, after, result);
    }
    for (Index rank = growing(before); rank < growing(after) && !finished(result); ++rank)
      locate(before, after, rank, result);
    for (Index rank = growing(before) - 1; rank >= growing(after) && !finished(result); --rank)
      locate(before, after, rank, result);
  }

  /// Closes in on the speed at which the growth of that rank changes its sign.
  void locate(ModeTracker below, ModeTracker above, Index rank, FlutterResult& result) {
    const auto growth = [&](const ModeTracker& modes) {
      return modes.growth(modes.roots()[ranked(modes, rank)]);
    };
    const bool rises = growth(above) > 0.0;
    ModeTracker& stable = rises ? below : above;
    ModeTracker& unstable = rises ? above : below;
    Bracket bracket(stable.speed(), growth(stable), unstable.speed(), growth(unstable));
    while (bracket.width() > 1e-10 * below.speed()) {
      ModeTracker trial = below;
      trial.advance_to(bracket.next());
      bracket.add(trial.speed(), growth(trial));
      (growth(trial) > 0.0 ? unstable : stable) = trial;
    }
    const Index mode = ranked(unstable, rank);
    const Root& root = unstable.roots()[mode];
    // A root that grows this fast has jumped, and has crossed at some speed that is not known.
    if (root.value.real() > 2e-3 * root.value.imag()) return lose(unstable, mode, result);
    result.neutral_points.push_back({unstable.speed(), root.value.imag(), mode, rises ? 1 : -1});
    if (result.onset == Onset::none) begin_flutter(unstable, mode, result);
  }

  void begin_flutter(const ModeTracker& modes, Index mode, FlutterResult& result) const {
    const Root& root = modes.roots()[mode];
    const DeflectedSystem system = path_.at(modes.speed());
    const double k = system.equation().reduced_frequency(root.value, modes.speed());
    FlutterPoint point{.speed = modes.speed(),
                       .frequency = root.value.imag(),
                       .mode = mode,
                       .repeated = root.repeated,
                       .forces = system.at(k, k)};
    point.shape = system.equation().null_vector(system.equation().matrix(point));
    result.onset = Onset::flutter;
    result.stable_up_to = point.speed;
    result.flutter = std::move(point);
  }

  void lose(const ModeTracker& modes, Index mode, FlutterResult& result) {
    lost_ = {modes.speed(), modes.roots()[mode].value.imag(), mode};
    if (result.onset == Onset::none) result.onset = Onset::modes_cross;
    result.reason = text("mode ", mode + 1, " cannot be followed any further, since it meets ",
                         "another root of the structure or the flow");
  }

  static void record(const ModeTracker& modes, FlutterResult& result) {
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
        if (swapped && modes.oscillates(modes.roots()[i]) && modes.oscillates(modes.roots()[j])) {
          result.crossings.push_back({point.speed, j, i});
        }
      }
    }
    result.sweep.push_back(std::move(point));
  }

  EquilibriumPath& path_;
  double ratio_;
  bool all_crossings_;
  // What the last stretch left open:
  std::optional<NeutralPoint> lost_;     ///< where a mode was lost
  std::vector<double> doubtful_speeds_;  ///< where the interpolated deflection may hide a crossing
};

}  // namespace couplet::detail
