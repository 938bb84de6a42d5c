#pragma once

#include <algorithm>
#include <complex>
#include <numbers>
#include <span>
#include <vector>

#include "couplet/analysis/detail/samples.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/numerics/detail/least_squares.hpp"

namespace couplet {

struct HarmonicsParams {
  COUPLET_PARAMETERS(HarmonicsParams,
      (double, frequency, 0.0, rule::positive, "rad/s", "frequency of the first harmonic"),
      (int, count, 1, rule::at_least(1), "", "number of harmonics"),
      (int, periods, 1, rule::at_least(1), "", "number of periods, at the end of the history"))
};

/// `mean + sum over k of Im(amplitudes[k - 1] exp(i k w t))`. So the real part of an amplitude is
/// in phase with `sin(k w t)`, and the imaginary part leads it.
struct Harmonics {
  double mean = 0.0;
  std::vector<std::complex<double>> amplitudes{};
};

/// The Fourier series of the last periods of a history. It is a least-squares fit, so the steps
/// need not be equal nor divide the period; where they do, it is the discrete Fourier transform.
inline Harmonics harmonics(std::span<const double> times, std::span<const double> values,
                           const HarmonicsParams& params) {
  checked("harmonics", params);
  detail::check_history("harmonics", times, values);
  const double period = 2.0 * std::numbers::pi / params.frequency;
  const double window = params.periods * period * (1.0 - 1e-9);
  const double duration = times.empty() ? 0.0 : times.back() - times.front();
  if (duration < window) {
    throw InputError(detail::text("harmonics: the history must cover ", params.periods,
                                  " periods, but covers ", duration / period, "; run for longer"));
  }
  const Index first = std::ranges::upper_bound(times, times.back() - window) - times.begin();
  const Index rows = std::ssize(times) - first;
  double longest_step = 0.0;
  for (Index i = first; i < std::ssize(times); ++i) {
    longest_step = max(longest_step, times[i] - times[i - 1]);
  }
  const double resolved = 0.5 * (period / longest_step - 1.0) + 1e-6;
  if (params.count > resolved) {
    throw InputError(detail::text("harmonics: ", params.count, " of them need ",
                                  2.0 * params.count + 1.0, " steps a period, but the history has ",
                                  period / longest_step, "; take smaller steps"));
  }
  // Fitting a few more than were asked for keeps those from leaking into the rest.
  const auto fitted = static_cast<Index>(min(resolved, params.count + 8.0));
  Matrix shapes(rows, 2 * fitted + 1);
  Vector right(rows);
  for (Index row = 0; row < rows; ++row) {
    const Index i = first + row;
    const double weight = sqrt(times[i] - times[i - 1]);
    right[row] = weight * values[i];
    shapes(row, 0) = weight;
    for (Index k = 1; k <= fitted; ++k) {
      shapes(row, 2 * k - 1) = weight * sin(k * params.frequency * times[i]);
      shapes(row, 2 * k) = weight * cos(k * params.frequency * times[i]);
    }
  }
  const Vector weights = detail::least_squares(shapes, right);
  Harmonics series{.mean = weights[0]};
  for (Index k = 1; k <= params.count; ++k) {
    series.amplitudes.emplace_back(weights[2 * k - 1], weights[2 * k]);
  }
  return series;
}

}  // namespace couplet
