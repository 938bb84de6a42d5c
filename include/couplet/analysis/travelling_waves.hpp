#pragma once

#include <algorithm>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/concepts/aerodynamics.hpp"

namespace couplet {

/// A wave in which blade `j` moves as `amplitude exp(growth_rate t) cos(frequency t + j phase)`.
struct Wave {
  double phase = 0.0;        ///< the inter-blade phase angle, above -pi and at most pi
  double growth_rate = 0.0;  ///< 1/s; negative if it decays
  double frequency = 0.0;    ///< rad/s; zero if it does not oscillate
  double amplitude = 0.0;    ///< at the end of a history; for a mode, its share of the mode
};

namespace detail {

/// The phase angle of wave `k` in a row of `blades`.
inline double wave_phase(Index k, Index blades) {
  return 2.0 * std::numbers::pi * static_cast<double>(2 * k > blades ? k - blades : k) /
         static_cast<double>(blades);
}

/// The sizes `a[k]` for which blade `j` is at the sum of `a[k] exp(i j wave_phase(k))`.
inline ComplexVector wave_components(const Vector& blades) {
  ComplexVector sizes = ComplexVector::Zero(blades.size());
  for (Index k = 0; k < blades.size(); ++k) {
    for (Index j = 0; j < blades.size(); ++j) {
      sizes[k] += blades[j] * std::polar(1.0 / blades.size(), -wave_phase(k, blades.size()) * j);
    }
  }
  return sizes;
}

}  // namespace detail

/// Splits the history of a row, with a column for each time, into travelling waves. For each phase
/// angle it gives the motion that is largest at the end, and leaves out those that have none.
///
/// Component `k` holds two waves, which turn opposite ways: its own, and the mirror of the opposite
/// phase angle's. Its real and imaginary parts are fitted with the same exponents to part them.
std::vector<Wave> travelling_waves(std::span<const double> times, const Matrix& history,
                                   const ModeFitParams& params = {});

/// The wave that grows fastest, of those that are large at the end; a small one may be a harmonic
/// of the others. A mode of a mistuned row has several waves of one frequency and growth rate, and
/// its largest is taken.
inline std::optional<Wave> dominant_wave(std::span<const Wave> waves, double least_share = 0.3) {
  detail::check_parameter(
      "dominant_wave",
      {"least_share", rule::between(0.0, 1.0), "", "least share of the largest amplitude"},
      least_share);
  if (waves.empty()) return std::nullopt;
  Wave best = std::ranges::max(waves, {}, &Wave::amplitude);
  const double smallest = least_share * best.amplitude;
  for (const Wave& wave : waves) {
    if (wave.amplitude >= smallest && wave.growth_rate > best.growth_rate) best = wave;
  }
  const Complex exponent(best.growth_rate, best.frequency);
  for (const Wave& wave : waves) {
    const bool same =
        abs(Complex(wave.growth_rate, wave.frequency) - exponent) < 1e-3 * abs(exponent);
    if (same && wave.amplitude > best.amplitude) best = wave;
  }
  return best;
}

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/analysis/detail/wave_fit.hpp"
#endif
