#pragma once

#include <complex>

#include "couplet/concepts/aerodynamics.hpp"

namespace couplet::detail {

/// The Fourier series of signals that are becoming periodic, kept up to date sample by sample: each
/// coefficient follows what the series leaves of the newest sample. It stores no history, takes
/// steps of any size, and is exact once the signals are periodic and have no higher harmonics.
///
/// A signal is the real part of the sum over `h` of `coefficient(h) exp(i h angle)`.
struct RunningSeries {
  int harmonics = 0;
  Index signals = 0;

  Index memory_size() const { return 2 * (harmonics + 1) * signals; }

  const Complex* coefficients(const Vector& memory, int harmonic) const {
    return reinterpret_cast<const Complex*>(memory.data()) + harmonic * signals;
  }

  /// Takes in the `samples` at `angle`, which is `advance` beyond that of the last ones.
  void update(Vector& memory, Vector& samples, double angle, double advance) const {
    // Between harmonics, a series that is shifted in phase can exceed its signal. At these rates it
    // does so by a tenth, less than a wave loses in a passage; at 0.3 for all, by over a half.
    const auto rate = [](int h) { return h == 1 ? 0.2 : 0.06; };
    const double gain = advance / (1.0 + advance * (rate(1) + harmonics * rate(0)));
    for (int h = 0; h <= harmonics; ++h) {
      const Complex turn = std::polar(1.0, h * angle);
      for (Index i = 0; i < signals; ++i) samples[i] -= (turn * coefficients(memory, h)[i]).real();
    }
    auto* coefficient = reinterpret_cast<Complex*>(memory.data());
    for (int h = 0; h <= harmonics; ++h) {
      const Complex share = std::polar((h == 0 ? 1.0 : 2.0) * rate(h) * gain, -h * angle);
      for (Index i = 0; i < signals; ++i) *coefficient++ += share * samples[i];
    }
  }
};

}  // namespace couplet::detail
