#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"

// Exact non-reflecting conditions for small waves on a uniform flow, at a straight end of a
// periodic duct (Giles 1990). The flow has the Mach numbers U across the end and V along it, and
// lengths are in the distance that sound travels. For a wave `exp(s t + i l y)`, let
//
//     g = l sqrt(1 - U^2),    z = (s + i l V) / g,    F = -i (sqrt(z^2 + 1) - z).
//
// Then what enters is `F a + F^2 b`, where `a` and `b` are what leaves: see `DuctEnd`.

namespace couplet::detail {

/// Where the pieces of an end lie along it, and the flow through it.
struct EndLine {
  std::vector<double> positions{};
  std::vector<double> weights{};  ///< their sum is one
  double period = 0.0;            ///< zero if only plane waves are known to leave
  double largest_wavenumber = 0.0;
  double axial_mach = 0.0;
  double tangential_mach = 0.0;
  double sound_speed = 1.0;

  double cut_off(double wavenumber) const { return wavenumber * sqrt(1.0 - square(axial_mach)); }
};

/// The waves along an end whose phase advances by `phase` in a period, but for the plane one.
class PitchwiseWaves {
 public:
  PitchwiseWaves() = default;

  /// For a `real` signal the waves of negative wavenumber are implied.
  PitchwiseWaves(const EndLine& line, double phase, bool real) : weights_(line.weights) {
    constexpr double turn = 2.0 * std::numbers::pi;
    if (line.period == 0.0) return;
    const auto most = static_cast<int>(line.largest_wavenumber * line.period / turn) + 1;
    for (int m = real ? 1 : -most; m <= most; ++m) {
      const double wavenumber = (std::remainder(phase, turn) + turn * m) / line.period;
      if (abs(wavenumber) > line.largest_wavenumber || abs(wavenumber) * line.period < 1e-9)
        continue;
      wavenumbers.push_back(wavenumber);
      for (const double y : line.positions) shapes_.push_back(std::polar(1.0, wavenumber * y));
    }
  }

  std::vector<double> wavenumbers;

  template <std::ranges::random_access_range Signal>
  Complex amplitude(std::size_t wave, const Signal& signal) const {
    Complex sum = 0.0;
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      sum += conj(shape(wave, k)) * (weights_[k] * signal[k]);
    }
    return sum;
  }

  const Complex& shape(std::size_t wave, std::size_t piece) const {
    return shapes_[wave * weights_.size() + piece];
  }

 private:
  std::vector<double> weights_;
  std::vector<Complex> shapes_;
};

/// The conditions at one frequency.
class HarmonicWaves {
 public:
  using Signals = std::array<std::vector<Complex>, 2>;

  HarmonicWaves() = default;

  HarmonicWaves(const EndLine& line, double rate, double phase) : waves_(line, phase, false) {
    for (const double wavenumber : waves_.wavenumbers) {
      const double g = line.cut_off(wavenumber);
      const double frequency = rate / line.sound_speed + wavenumber * line.tangential_mach;
      const double excess = square(frequency) - square(g);
      // A wave that is cut on must carry its energy out, and one that is cut off must decay.
      const Complex root = excess > 0.0 ? Complex(0.0, std::copysign(sqrt(excess), frequency))
                                        : Complex(sqrt(-excess));
      factors_.push_back(Complex(0.0, -g) / (Complex(0.0, frequency) + root));
    }
  }

  /// Gives `F a` and `F^2 b`.
  void filter(const Signals& leaving, Signals& entering) const {
    for (std::size_t part = 0; part < 2; ++part) {
      entering[part].assign(leaving[part].size(), 0.0);
      for (std::size_t wave = 0; wave < factors_.size(); ++wave) {
        const Complex size = (part == 0 ? factors_[wave] : factors_[wave] * factors_[wave]) *
                             waves_.amplitude(wave, leaving[part]);
        for (std::size_t k = 0; k < entering[part].size(); ++k) {
          entering[part][k] += size * waves_.shape(wave, k);
        }
      }
    }
  }

 private:
  PitchwiseWaves waves_;
  std::vector<Complex> factors_;
};

/// The conditions in time, at all frequencies. `F` is the Laplace transform of a Bessel function:
///
///     sqrt(z^2 + 1) - z = (1 / pi) integral from 0 to pi of sin^2 w / (z - i cos w) dw.
///
/// On a path that bends the poles `i cos w` into the left half plane, the midpoint rule turns this
/// into a few decaying exponentials. They are integrated exactly, for an amplitude that is linear
/// in time since the last level, so they suit any stepper.
class TransientWaves {
 public:
  using Signals = std::array<std::vector<double>, 2>;

  TransientWaves() = default;

  explicit TransientWaves(const EndLine& line)
      : waves_(line, 0.0, true), terms_(waves_.wavenumbers.size()), steps_(2 * terms_.size()) {
    constexpr Complex i(0.0, 1.0);
    for (int j = 0; j < poles; ++j) {
      const double t = std::numbers::pi * (j + 0.5) / poles;
      const Complex w(t, -sin(t));
      const Complex pole = i * cos(w);
      const Complex weight = sin(w) * sin(w) * Complex(1.0, -cos(t)) / double{poles};
      for (std::size_t wave = 0; wave < terms_.size(); ++wave) {
        const double l = line.sound_speed * waves_.wavenumbers[wave];
        const double g = line.cut_off(l);
        terms_[wave][j] = {g * pole - i * l * line.tangential_mach,
                           {-i * g * weight, 2.0 * g * pole * weight}};
      }
    }
  }

  /// For each wave and signal: its amplitude, and what each exponential has gathered.
  Index memory_size() const { return 2 * (poles + 1) * std::ssize(steps_); }

  /// Prepares for the instant `lapse` after that of `memory`.
  void pose(const double* memory, double lapse) {
    const auto* kept = reinterpret_cast<const Complex*>(memory);
    for (std::size_t k = 0; k < steps_.size(); ++k, kept += poles + 1) {
      Step& step = steps_[k] = {};
      for (int j = 0; j < poles; ++j) {
        const Term& term = terms_[k / 2][j];
        const Complex x = term.rate * lapse;
        const Complex decay = exp(x);
        const Complex late =
            abs(x) < 1e-3 ? 0.5 + x * (1.0 / 6.0 + x / 24.0) : (decay - 1.0 - x) / (x * x);
        step.known[j] = decay * kept[j + 1] + lapse * (1.0 + (x - 1.0) * late) * kept[0];
        step.gains[j] = lapse * late;
        step.offset += term.weights[k % 2] * step.known[j];
        step.slope += term.weights[k % 2] * step.gains[j];
      }
    }
  }

  /// Gives `F a` and `F^2 b` at the posed instant.
  void filter(const Signals& leaving, Signals& entering) {
    for (std::size_t part = 0; part < 2; ++part) entering[part].assign(leaving[part].size(), 0.0);
    for (std::size_t k = 0; k < steps_.size(); ++k) {
      Step& step = steps_[k];
      step.amplitude = waves_.amplitude(k / 2, leaving[k % 2]);
      const Complex size = 2.0 * (step.offset + step.slope * step.amplitude);
      for (std::size_t piece = 0; double& value : entering[k % 2]) {
        const Complex& shape = waves_.shape(k / 2, piece++);
        value += size.real() * shape.real() - size.imag() * shape.imag();
      }
    }
  }

  /// The memory of the posed instant, with the signals last filtered.
  void record(double* memory) const {
    auto* kept = reinterpret_cast<Complex*>(memory);
    for (const Step& step : steps_) {
      *kept++ = step.amplitude;
      for (int j = 0; j < poles; ++j) *kept++ = step.known[j] + step.gains[j] * step.amplitude;
    }
  }

 private:
  /// They give `F` to 0.3% at a tenth from a resonance, `z = i` or `-i`.
  static constexpr int poles = 12;

  struct Term {
    Complex rate;
    std::array<Complex, 2> weights;  ///< in `F` and in `F^2`
  };
  struct Step {
    std::array<Complex, poles> known{};
    std::array<Complex, poles> gains{};
    Complex offset{};
    Complex slope{};
    Complex amplitude{};
  };

  PitchwiseWaves waves_;
  std::vector<std::array<Term, poles>> terms_;
  std::vector<Step> steps_;  ///< for each wave, of `a` and of `b`
};

}  // namespace couplet::detail
