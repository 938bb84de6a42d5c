#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "couplet/analysis/detail/matrix_pencil.hpp"
#include "couplet/analysis/growth_rate.hpp"
#include "couplet/core/detail/compiled.hpp"

namespace couplet {
namespace detail {

/// A mode for each of `exponents`, which are per sample.
inline ModeFit fit_exponents(const EvenSamples& samples,
                             const std::vector<std::complex<double>>& exponents) {
  const Index count = samples.values.size();
  const double scale = all_zero(samples.values) ? 1.0 : largest_size(samples.values);
  Vector rest = samples.values / scale;
  // Each mode is 1 where it is largest, so that none overflows.
  const auto shape = [&](std::complex<double> exponent, Index i) {
    return exp(exponent * static_cast<double>(exponent.real() > 0.0 ? i - count + 1 : i));
  };
  Matrix shapes = Matrix::Ones(count, 2 * std::ssize(exponents) + 1);
  for (Index m = 0; m < std::ssize(exponents); ++m) {
    for (Index i = 0; i < count; ++i) {
      const auto value = shape(exponents[m], i);
      shapes(i, 2 * m + 1) = value.real();
      shapes(i, 2 * m + 2) = -value.imag();
    }
  }
  const Vector weights = least_squares(shapes, rest);
  subtract_product(rest, shapes, weights);
  const auto root_mean_square = [&](const Vector& v) { return scale * length(v) / sqrt(count); };
  ModeFit fit{.offset = scale * weights[0],
              .residual = root_mean_square(rest),
              .duration = samples.duration()};
  for (Index m = 0; m < std::ssize(exponents); ++m) {
    const std::complex<double> weight(weights[2 * m + 1], weights[2 * m + 2]);
    const auto last = scale * weight * shape(exponents[m], count - 1);
    const auto exponent = exponents[m] / samples.step;
    for (Index i = 0; i < count; ++i)
      rest[i] = weight.real() * shapes(i, 2 * m + 1) + weight.imag() * shapes(i, 2 * m + 2);
    fit.modes.push_back(
        {exponent.real(), exponent.imag(), abs(last), arg(last), root_mean_square(rest)});
  }
  return fit;
}

inline ModeFit fit_modes(const EvenSamples& samples) {
  const double scale = largest_size(samples.values);
  if (scale == 0.0) return {.duration = samples.duration()};
  ModeFit fit = fit_exponents(samples, pencil_exponents(samples.values / scale));
  std::ranges::sort(fit.modes, std::ranges::greater{}, &Mode::amplitude);
  return fit;
}

/// The samples to fit, unless they are too few.
inline std::optional<EvenSamples> samples_to_fit(std::string_view owner,
                                                 std::span<const double> times,
                                                 std::span<const double> values,
                                                 const ModeFitParams& params) {
  constexpr std::size_t fewest = 16;
  constexpr Index most = 16384;
  checked(owner, params);
  check_history(owner, times, values);
  if (times.empty()) return std::nullopt;
  const double start = times.front() + params.skip * (times.back() - times.front());
  const auto kept = static_cast<std::size_t>(times.end() - std::ranges::lower_bound(times, start));
  if (kept < fewest) return std::nullopt;
  return even_samples(times.last(kept), values.last(kept), most);
}

/// Tells a system's own modes from the terms that only fit noise or nonlinearity.
class ModeChoice {
 public:
  ModeChoice(EvenSamples samples, double least_share) : fit_(fit_modes(samples)) {
    samples.keep(0, samples.values.size() - samples.values.size() / 5);
    earlier_ = fit_modes(samples);
    double largest = 0.0;
    for (const Mode& mode : fit_.modes) largest = max(largest, oscillates(mode) ? mode.size : 0.0);
    for (const Mode& mode : fit_.modes) {
      if (mode.size > max(fit_.residual, least_share * largest)) counted_.push_back(mode);
    }
  }

  /// Whether the main oscillation changes its growth rate, over so many periods that half of them
  /// would give a simpler and better fit.
  bool too_long() const {
    const auto main = leader();
    return main != counted_.end() && !steady(*main) &&
           main->frequency * fit_.duration > 2.0 * std::numbers::pi * 10.0;
  }

  std::optional<Mode> least_damped() const {
    if (counted_.empty()) return std::nullopt;
    const Mode& largest = counted_.front();
    const auto leader = this->leader();
    // A mean that drifts or settles is no instability; one that runs away is.
    const bool diverges = !oscillates(largest) && largest.growth_rate * fit_.duration > 1e-3 &&
                          recurs(largest, 0.05 * largest.growth_rate);
    if (leader == counted_.end() || (diverges && largest.growth_rate > leader->growth_rate)) {
      return largest;
    }
    Mode best = steady(*leader) ? *leader : envelope(*leader);
    for (auto mode = leader + 1; mode != counted_.end(); ++mode) {
      if (mode->growth_rate > best.growth_rate && oscillates(*mode) && persists(*mode) &&
          !combination_tone(*mode, {leader, mode})) {
        best = *mode;
      }
    }
    return best;
  }

 private:
  /// The oscillation that is largest at the end.
  std::vector<Mode>::const_iterator leader() const {
    return std::ranges::find_if(counted_, [&](const Mode& mode) { return oscillates(mode); });
  }

  bool steady(const Mode& mode) const { return persists(mode) && stands_alone(mode); }

  bool oscillates(const Mode& mode) const {
    return mode.frequency * fit_.duration > std::numbers::pi;
  }

  bool persists(const Mode& mode) const {
    return recurs(mode, 0.05 * max(1.0 / fit_.duration, abs(mode.growth_rate)));
  }

  /// Whether the history without its last fifth has the same exponent, to within `slack`.
  bool recurs(const Mode& mode, double slack) const {
    return std::ranges::any_of(earlier_.modes, [&](const Mode& other) {
      return abs(other.exponent() - mode.exponent()) < slack;
    });
  }

  /// Whether no other sizeable term has its frequency.
  bool stands_alone(const Mode& mode) const {
    return std::ranges::count_if(counted_, [&](const Mode& other) {
             return abs(other.frequency - mode.frequency) * fit_.duration < 1.0 &&
                    other.amplitude > 0.1 * mode.amplitude;
           }) <= 1;
  }

  /// Whether products of the `larger` modes have the frequency of `mode`, and could grow as fast.
  bool combination_tone(const Mode& mode, std::span<const Mode> larger) const {
    const double slack = 1.0 / fit_.duration;
    const auto made_by = [&](double frequency, double growth_rate) {
      return abs(mode.frequency - abs(frequency)) < slack && mode.growth_rate < growth_rate + slack;
    };
    for (const Mode& a : larger) {
      if (!oscillates(a)) continue;
      const double growth = max(0.0, a.growth_rate);
      const double multiple = std::round(mode.frequency / a.frequency);
      if (made_by(multiple * a.frequency, (multiple + 4.0) * growth)) return true;
      for (const Mode& b : larger) {
        for (const double k : {-2.0, -1.0, 1.0, 2.0}) {
          if (made_by(b.frequency + k * a.frequency, b.growth_rate + 2.0 * growth)) return true;
        }
      }
    }
    return false;
  }

  /// The mean growth rate and frequency, over the last quarter, of the terms near `leader` taken
  /// together. That is how a fit describes one oscillation whose growth rate changes.
  Mode envelope(const Mode& leader) const {
    const auto sum_at = [&](double time) {
      std::complex<double> sum = 0.0;
      for (const Mode& mode : fit_.modes) {
        const double detuning = mode.frequency - leader.frequency;
        if (abs(detuning) > leader.frequency / 3.0 || mode.amplitude == 0.0) continue;
        sum += std::polar(exp(log(mode.amplitude) + mode.growth_rate * time),
                          mode.phase + detuning * time);
      }
      return sum;
    };
    constexpr int points = 32;
    const double step = 0.25 * fit_.duration / points;
    // The least-squares slope of the logarithm is a parabolic average of its increments.
    std::complex<double> slope = 0.0;
    for (int i = 1; i <= points; ++i) {
      const double weight = 6.0 * i * (points + 1 - i) / (points * (points + 1) * (points + 2));
      slope += weight / step * log(sum_at((1 - i) * step) / sum_at(-i * step));
    }
    if (!std::isfinite(abs(slope))) return leader;
    return {slope.real(), leader.frequency + slope.imag(), abs(sum_at(0.0)), arg(sum_at(0.0)),
            leader.size};
  }

  ModeFit fit_;
  ModeFit earlier_;
  std::vector<Mode> counted_;
};

}  // namespace detail

COUPLET_INLINE ModeFit fit_modes(std::span<const double> times, std::span<const double> values,
                                 const ModeFitParams& params) {
  const auto samples = detail::samples_to_fit("fit_modes", times, values, params);
  return samples ? detail::fit_modes(*samples) : ModeFit{};
}

COUPLET_INLINE std::optional<Mode> least_damped_mode(std::span<const double> times,
                                                     std::span<const double> values,
                                                     const ModeFitParams& params) {
  auto samples = detail::samples_to_fit("least_damped_mode", times, values, params);
  while (samples) {
    const detail::ModeChoice choice(*samples, params.least_share);
    const Index half = samples->values.size() / 2;
    if (half < 32 || !choice.too_long()) return choice.least_damped();
    samples->keep(samples->values.size() - half, half);
  }
  return std::nullopt;
}

}  // namespace couplet
