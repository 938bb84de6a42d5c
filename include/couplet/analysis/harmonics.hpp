#pragma once

#include <complex>
#include <span>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/core/vector.hpp"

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
Harmonics harmonics(std::span<const double> times, std::span<const double> values,
                    const HarmonicsParams& params);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/analysis/detail/harmonic_fit.hpp"
#endif
