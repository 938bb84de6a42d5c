#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "couplet/analysis/growth_rate.hpp"

namespace couplet::detail {

/// A part of a history, by shares of its duration.
struct Window {
  double from = 0.0;
  double to = 1.0;
};

/// Quarter 0 is the first.
inline Window quarter(int number) { return {0.25 * number, 0.25 * (number + 1)}; }

/// A mode that an earlier and a later window of a history both show.
struct SeenMode {
  Mode mode{};
  double earlier_rate = 0.0;
  double later_rate = 0.0;

  double spread() const {
    const auto [low, high] = std::minmax({mode.growth_rate, earlier_rate, later_rate});
    return high - low;
  }
};

/// The history of one signal.
struct Trace {
  std::vector<double> times{};
  std::vector<double> values{};

  double duration() const { return times.back() - times.front(); }

  /// The number of periods of `mode` in the whole history.
  double periods(const Mode& mode) const {
    return mode.frequency * duration() / (2.0 * std::numbers::pi);
  }

  /// The part of `all`, which is the times or the values, that lies in `window`.
  std::span<const double> part(const std::vector<double>& all, const Window& window) const {
    const auto at = [&](double share) { return times.front() + share * duration(); };
    const auto first = std::ranges::lower_bound(times, at(window.from));
    const auto last =
        window.to < 1.0 ? std::ranges::upper_bound(times, at(window.to)) : times.end();
    return std::span{all}.subspan(first - times.begin(), last - first);
  }

  Trace within(const Window& window) const {
    const auto kept_times = part(times, window);
    const auto kept_values = part(values, window);
    return {{kept_times.begin(), kept_times.end()}, {kept_values.begin(), kept_values.end()}};
  }

  /// Half the range.
  double swing(const Window& window) const {
    const auto kept = part(values, window);
    if (kept.empty()) return 0.0;
    const auto [low, high] = std::ranges::minmax(kept);
    return 0.5 * (high - low);
  }

  /// How often the signal turns back, by more than a quarter of its range.
  int turns(const Window& window) const {
    const auto kept = part(values, window);
    if (kept.empty()) return 0;
    const double enough = 0.5 * swing(window);
    int count = 0;
    int direction = 0;
    double low = kept.front();
    double high = low;
    for (const double value : kept) {
      low = std::min(low, value);
      high = std::max(high, value);
      const int now = direction <= 0 && value - low > enough    ? 1
                      : direction >= 0 && high - value > enough ? -1
                                                                : direction;
      if (now == direction) continue;
      if (direction != 0) ++count;
      direction = now;
      low = high = value;
    }
    return count;
  }

  ModeFit fit(const Window& window) const {
    return couplet::fit_modes(part(times, window), part(values, window), {.skip = 0.0});
  }

  std::optional<Mode> least_damped(const Window& window) const {
    return least_damped_mode(part(times, window), part(values, window), {.skip = 0.0});
  }
};

/// The modes of a trace that do not depend on the window in which they are fitted. The others only
/// fit noise, nonlinearity, or the slow tail of a wake.
class TraceModes {
 public:
  explicit TraceModes(const Trace& trace)
      : fit_(trace.fit(main)), least_damped_(trace.least_damped(main)), remainder_(trace) {
    add_least_damped(trace);
    const ModeFit early = trace.fit(earlier);
    const ModeFit late = trace.fit(later);
    for (const Mode& mode : fit_.modes) {
      if (mode.size <= 2.0 * fit_.residual) continue;
      const auto before = partner(mode, early);
      const auto after = partner(mode, late);
      if (!before || !after) {
        unexplained_ = std::max(unexplained_, mode.size);
      } else if (!leads_ || !is_part_of(mode, seen_.front().mode)) {
        seen_.push_back({mode, before->growth_rate, after->growth_rate});
      }
    }
    for (const Mode& term : fit_.modes) {
      const auto owns = [&](const SeenMode& seen) { return is_part_of(term, seen.mode); };
      if (std::ranges::any_of(seen_, owns)) subtract(term);
    }
  }

  const std::vector<SeenMode>& seen() const { return seen_; }
  /// Whether or not the windows agree on it.
  const std::optional<Mode>& least_damped() const { return least_damped_; }
  /// The same, if they do.
  const SeenMode* leader() const { return leads_ ? &seen_.front() : nullptr; }
  /// The trace less the modes that were seen. It means nothing in the first fifth.
  const Trace& remainder() const { return remainder_; }
  /// The size of the largest term that the windows do not share, or of what no term fits.
  double unexplained() const { return std::max(unexplained_, fit_.residual); }

 private:
  static constexpr Window main{0.2, 1.0};
  static constexpr Window earlier{0.25, 0.75};
  static constexpr Window later{0.5, 1.0};

  /// Exponents that differ by less than a radian in a window are the same.
  double slack() const { return 2.0 / remainder_.duration(); }

  /// The least damped mode may be an envelope of several terms, so it is matched as a whole.
  void add_least_damped(const Trace& trace) {
    const auto before = trace.least_damped(earlier);
    const auto after = trace.least_damped(later);
    const auto matches = [&](const std::optional<Mode>& other) {
      return other && abs(other->exponent() - least_damped_->exponent()) <
                          slack() + 0.02 * least_damped_->frequency;
    };
    leads_ = least_damped_ && matches(before) && matches(after);
    if (leads_) seen_.push_back({*least_damped_, before->growth_rate, after->growth_rate});
  }

  std::optional<Mode> partner(const Mode& mode, const ModeFit& other) const {
    if (other.modes.empty()) return std::nullopt;
    const auto distance = [&](const Mode& to) { return abs(to.exponent() - mode.exponent()); };
    const Mode nearest = std::ranges::min(other.modes, {}, distance);
    return distance(nearest) < slack() ? std::optional(nearest) : std::nullopt;
  }

  bool is_part_of(const Mode& term, const Mode& mode) const {
    if (mode.frequency < 2.0 * slack()) return term.exponent() == mode.exponent();
    return abs(term.frequency - mode.frequency) < slack();
  }

  void subtract(const Mode& mode) {
    if (mode.amplitude == 0.0) return;
    for (std::size_t i = 0; i < remainder_.times.size(); ++i) {
      const double time = remainder_.times[i] - remainder_.times.back();
      remainder_.values[i] -= exp(log(mode.amplitude) + mode.growth_rate * time) *
                              cos(mode.frequency * time + mode.phase);
    }
  }

  ModeFit fit_;
  std::optional<Mode> least_damped_;
  Trace remainder_;
  std::vector<SeenMode> seen_;
  bool leads_ = false;  ///< the first of `seen_` is the least damped mode
  double unexplained_ = 0.0;
};

}  // namespace couplet::detail
