#pragma once

#include <numbers>
#include <span>

#include "couplet/analysis/detail/samples.hpp"
#include "couplet/analysis/harmonics.hpp"
#include "couplet/core/detail/compiled.hpp"
#include "couplet/numerics/detail/least_squares.hpp"

namespace couplet {

COUPLET_INLINE Harmonics harmonics(std::span<const double> times, std::span<const double> values,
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
