#pragma once

#include <complex>
#include <numbers>
#include <span>

#include "couplet/analysis/detail/samples.hpp"
#include "couplet/analysis/harmonics.hpp"

namespace couplet {

/// What a fluid does to a body in a period of forced vibration. Positive work is unstable.
struct CycleWork {
  /// The first harmonic of the load over that of the motion; its imaginary part leads.
  std::complex<double> response{};
  double amplitude = 0.0;   ///< of the motion
  double fourier = 0.0;     ///< the work of the first harmonics: `pi Im(response) amplitude^2`
  double hysteresis = 0.0;  ///< the area of the loop that the load draws against the motion
};

/// Both methods of Leyland et al. (2000), section 7.1.1, over the last period of a history of a
/// coordinate and its load. They agree once the history is periodic.
inline CycleWork cycle_work(std::span<const double> times, std::span<const double> motion,
                            std::span<const double> load, double frequency) {
  const auto swing = harmonics(times, motion, {.frequency = frequency}).amplitudes[0];
  const Harmonics series = harmonics(times, load, {.frequency = frequency});
  if (swing == 0.0) throw InputError("cycle_work: the motion has no amplitude; give the body one");
  CycleWork work{series.amplitudes[0] / swing, abs(swing)};
  work.fourier = std::numbers::pi * work.response.imag() * square(work.amplitude);

  // A polygon through the samples themselves would cut off 0.6% of the loop at 32 steps a period.
  constexpr int corners = 1024;
  const auto at = [&](std::span<const double> values, int corner) {
    const double behind = 2.0 * std::numbers::pi / frequency * corner / corners;
    return detail::interpolate(times, values, times.back() - behind);
  };
  for (int corner = 0; corner < corners; ++corner) {
    work.hysteresis += (0.5 * (at(load, corner) + at(load, corner + 1)) - series.mean) *
                       (at(motion, corner) - at(motion, corner + 1));
  }
  return work;
}

}  // namespace couplet
