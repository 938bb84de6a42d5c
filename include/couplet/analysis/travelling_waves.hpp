#pragma once

#include <algorithm>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/analysis/judge_march.hpp"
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

/// The travelling waves in a record of the blades.
inline std::vector<Wave> travelling_waves(const MarchRecord& blades,
                                          const ModeFitParams& params = {}) {
  const Eigen::Map<const Matrix> history(blades.values.data(), blades.signal_count(),
                                         std::ssize(blades.times));
  return travelling_waves(blades.times, history, params);
}

/// The verdict on a row whose least damped mode is `mode`.
inline Verdict verdict_of(const Wave& mode) {
  const bool swings = mode.frequency > 0.1 * abs(mode.growth_rate);
  return {.outcome = mode.growth_rate <= 0.0 ? Outcome::stable
                     : swings                ? Outcome::flutter
                                             : Outcome::divergence,
          .growth_rate = Estimate{mode.growth_rate},
          .frequency = Estimate{mode.frequency}};
}

/// The one of `waves` that the figures of `verdict` belong to. Of a mistuned mode it is the
/// largest.
inline std::optional<Wave> wave_of(const Verdict& verdict, std::span<const Wave> waves) {
  if (!verdict.growth_rate || !verdict.frequency || waves.empty()) return dominant_wave(waves);
  const Complex exponent(verdict.growth_rate->value, verdict.frequency->value);
  const auto distance = [&](const Wave& wave) {
    return abs(Complex(wave.growth_rate, wave.frequency) - exponent);
  };
  Wave best = std::ranges::min(waves, {}, distance);
  const double reach = distance(best) + 1e-3 * abs(exponent);
  for (const Wave& wave : waves) {
    if (distance(wave) < reach && wave.amplitude > best.amplitude) best = wave;
  }
  return best;
}

/// Judges the march of a row from a record of its blades, as `judge_march` does. A blade's history
/// holds as many modes as there are blades, all near one frequency, so the row is judged by its
/// waves instead. `params` must give a natural frequency.
inline Judgement judge_row(const MarchRecord& blades, const JudgeParams& params) {
  if (params.natural_frequencies.empty() || !(params.natural_frequencies.front() > 0.0)) {
    throw InputError(
        "judge_row: the waves are parted at the blades' natural frequency, but there "
        "is none above 0; give natural_frequencies");
  }
  const Index count = blades.signal_count();
  const auto at = [&](Index i) {
    return Eigen::Map<const Vector>(&blades.values[i * count], count);
  };
  MarchRecord waves{.energy_defect = blades.energy_defect, .failure = blades.failure};
  for (Index i = 1; i + 1 < std::ssize(blades.times); ++i) {
    // Of the two waves in a component, `c - i c' / frequency` keeps the one that turns forwards.
    const double turn =
        params.natural_frequencies.front() * (blades.times[i + 1] - blades.times[i - 1]);
    const Vector change = (at(i + 1) - at(i - 1)) / turn;
    waves.add(blades.times[i],
              detail::wave_components(at(i)).real() + detail::wave_components(change).imag());
  }
  JudgeParams by_waves = params;
  by_waves.signals_are_modes = true;
  return judge_march(waves, by_waves);
}

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/analysis/detail/wave_fit.hpp"
#endif
