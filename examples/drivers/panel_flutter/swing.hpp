#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

// What the history of a panel's deflection says. A unit of time holds about five cycles.

namespace examples {

struct Swing {
  double amplitude = 0.0;  ///< half the range
  double frequency = 0.0;  ///< zero if there is no whole cycle
  double middle = 0.0;
};

/// Over the `duration` before `end`, or over two units of time if that holds no whole cycle.
inline Swing swing_before(std::span<const double> times, std::span<const double> values, double end,
                          double duration = 1.0) {
  const std::size_t first = std::ranges::lower_bound(times, end - duration) - times.begin();
  const std::size_t last = std::ranges::upper_bound(times, end) - times.begin();
  if (first >= last) return {};
  double low = values[first];
  double high = low;
  for (std::size_t i = first + 1; i < last; ++i) {
    double value = values[i];
    // A turning point is that of the parabola through three samples.
    if (i + 2 < times.size() && (value - values[i - 1]) * (value - values[i + 1]) > 0.0) {
      value -= std::pow(values[i + 1] - values[i - 1], 2) /
               (8.0 * (values[i + 1] - 2.0 * value + values[i - 1]));
    }
    low = std::min(low, value);
    high = std::max(high, value);
  }
  Swing swing{.amplitude = 0.5 * (high - low), .middle = 0.5 * (high + low)};
  double first_rise = 0.0;
  for (std::size_t i = first + 1, cycles = 0; i < last; ++i) {
    if (values[i - 1] >= swing.middle || values[i] < swing.middle) continue;
    const double rise = std::lerp(times[i - 1], times[i],
                                  (swing.middle - values[i - 1]) / (values[i] - values[i - 1]));
    if (cycles == 0) first_rise = rise;
    if (cycles > 0) swing.frequency = 2.0 * std::numbers::pi * cycles / (rise - first_rise);
    ++cycles;
  }
  return swing.frequency == 0.0 && duration < 2.0 ? swing_before(times, values, end, 2.0) : swing;
}

/// Whether the amplitude has stayed the same for three units of time, or has all but vanished.
inline bool has_settled(std::span<const double> times, std::span<const double> values) {
  if (times.back() < 3.0) return false;
  const auto amplitude = [&](double ago) {
    return swing_before(times, values, times.back() - ago).amplitude;
  };
  const double now = amplitude(0.0);
  return now <= 1e-4 * std::abs(values.front()) ||
         std::max(std::abs(amplitude(1.0) - now), std::abs(amplitude(2.0) - now)) < 1e-4 * now;
}

}  // namespace examples
