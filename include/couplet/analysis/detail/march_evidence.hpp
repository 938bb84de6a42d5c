#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>
#include <vector>

#include "couplet/analysis/detail/trace.hpp"
#include "couplet/analysis/march_record.hpp"

// The measurements that a verdict is drawn from. None of them decides anything.

namespace couplet::detail {

/// The traces of all the signals of a march. Each size is that of the largest signal.
class Traces {
 public:
  /// From the time `start` on, and with every `stride`th sample.
  Traces(const MarchRecord& record, double start, Index stride) {
    const Index first = std::ranges::lower_bound(record.times, start) - record.times.begin();
    const Index count = record.signal_count();
    all_.resize(count);
    for (Index i = first; i < std::ssize(record.times); i += stride) {
      for (Index k = 0; k < count; ++k) {
        all_[k].times.push_back(record.times[i]);
        all_[k].values.push_back(record.values[i * count + k]);
      }
    }
  }

  const std::vector<Trace>& all() const { return all_; }
  const Trace& first() const { return all_.front(); }
  Index samples() const { return all_.empty() ? 0 : std::ssize(first().times); }
  double duration() const { return first().duration(); }

  const Trace& largest(const Window& window) const {
    return *std::ranges::max_element(all_, {}, [&](const Trace& one) { return one.swing(window); });
  }

  double swing(const Window& window) const { return largest(window).swing(window); }

  /// The distance of sample `i` from sample `from`.
  double distance(Index i, Index from = 0) const {
    double most = 0.0;
    for (const Trace& trace : all_) most = max(most, abs(trace.values[i] - trace.values[from]));
    return most;
  }

  /// The share of the duration after which the motion first comes `far` from its start.
  double share_to_reach(double far) const {
    Index i = 0;
    while (i + 1 < samples() && distance(i) < far) ++i;
    return (first().times[i] - first().times.front()) / duration();
  }

  /// The largest distance from the start.
  double reach() const {
    double most = 0.0;
    for (Index i = 0; i < samples(); ++i) most = max(most, distance(i));
    return most;
  }

  /// The fastest move in a step, over that in the first.
  double speeding_up() const {
    double most = 0.0;
    for (Index i = 1; i < samples(); ++i) most = max(most, distance(i, i - 1));
    return most / distance(1);
  }

 private:
  std::vector<Trace> all_;
};

/// The frequency of the fastest oscillation that stands out in the first steps. A long step may
/// damp such a mode away, or keep it from growing, so the rest of the history need not show it.
inline double fastest_at_start(const MarchRecord& record, double start) {
  constexpr Index opening = 128;
  constexpr double least_share = 0.02;
  const Traces traces(record, start, 1);
  const Window window{0.0, min(1.0, static_cast<double>(opening) / traces.samples())};
  const double least = least_share * traces.swing(window);
  double fastest = 0.0;
  for (const Trace& trace : traces.all()) {
    if (trace.swing(window) <= least) continue;
    const ModeFit fit = trace.fit(window);
    for (const Mode& mode : fit.modes) {
      const bool rings = abs(mode.growth_rate) < 0.1 * mode.frequency;
      if (rings && mode.size > max(0.5 * least, 3.0 * fit.residual))
        fastest = max(fastest, mode.frequency);
    }
  }
  return fastest;
}

/// The mode that grew out of the start, while the motion was still small beside what it became.
///
/// An oscillation must have grown by a factor of e, alike in two windows. A motion that runs away
/// meets nonlinearity at once, so the windows need only agree that it gathers speed; its frequency
/// is zero. A time below `least_time` is too short to tell growth from the start of a swing.
inline std::optional<SeenMode> growth_at_onset(const Traces& traces, double small_until,
                                               double least_time) {
  constexpr Index samples_for_runaway = 48;
  const double end = min(small_until, traces.share_to_reach(0.5 * traces.reach()));
  // Growth that saturates early is clean only in a part of that time.
  for (const double share : {end, 0.7 * end}) {
    if (share * traces.duration() < least_time) break;
    const Trace trace = traces.largest({0.0, share}).within({0.0, share});
    const auto largest_term = [&](const Window& window) {
      const ModeFit fit = trace.fit(window);
      return fit.modes.empty() ? Mode{} : fit.modes.front();
    };
    const auto change = [&](const Mode& term) { return term.growth_rate * trace.duration(); };
    const auto runs_away = [&](const Mode& term) {
      return change(term) > 0.5 && term.frequency < 2.5 * term.growth_rate &&
             trace.periods(term) < 0.5;
    };
    Mode mode = largest_term({0.1, 1.0});
    const Mode earlier = largest_term({0.05, 0.8});
    const bool agree =
        change(mode) > 1.0 && abs(earlier.exponent() - mode.exponent()) < 0.25 * mode.growth_rate;
    if (!agree) {
      if (std::ssize(trace.times) < samples_for_runaway || !runs_away(mode) || !runs_away(earlier))
        continue;
      mode.frequency = 0.0;
    }
    if (trace.periods(mode) < 0.25) mode.frequency = 0.0;
    // What has come back to rest where it began was only a beat.
    const double offset = mode.frequency == 0.0 ? traces.distance(traces.samples() - 1) : 0.0;
    if (max(offset, 2.0 * traces.swing(quarter(3))) < 0.3 * traces.reach()) break;
    return SeenMode{mode, earlier.growth_rate, mode.growth_rate};
  }
  return std::nullopt;
}

/// Half the range of `trace` in the last period of `mode`, or how far it has run away.
inline double last_amplitude(const Trace& trace, const Mode& mode) {
  if (mode.frequency == 0.0)
    return mode.growth_rate > 0.0 ? abs(trace.values.back() - trace.values.front())
                                  : mode.amplitude;
  return trace.swing({1.0 - 1.0 / trace.periods(mode), 1.0});
}

}  // namespace couplet::detail
