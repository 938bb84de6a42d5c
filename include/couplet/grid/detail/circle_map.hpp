#pragma once

#include <complex>
#include <limits>
#include <numbers>
#include <string_view>
#include <vector>

#include "couplet/grid/detail/near_circle.hpp"

namespace couplet::detail {

/// The discrete Fourier transform of a power of two of values, by Stockham's radix-2 method.
/// Eigen's would add a second to the build of every program that generates a grid.
class FourierTransform {
 public:
  explicit FourierTransform(int size) : roots_(size / 2), work_(size) {
    for (int k = 0; k < size / 2; ++k)
      roots_[k] = std::polar(1.0, -2.0 * std::numbers::pi * k / size);
  }

  /// Neither direction divides by the size.
  [[gnu::noinline]] void apply(std::vector<Complex>& values, bool inverse) {
    const std::size_t half = roots_.size();
    for (std::size_t stride = 1; stride <= half; stride *= 2) {
      for (std::size_t k = 0; k < half; ++k) {
        const std::size_t first = k & ~(stride - 1);
        work_[k + first] = values[k] + values[k + half];
        work_[k + first + stride] =
            (values[k] - values[k + half]) * (inverse ? conj(roots_[first]) : roots_[first]);
      }
      values.swap(work_);
    }
  }

 private:
  std::vector<Complex> roots_;
  std::vector<Complex> work_;
};

/// The conformal map from the outside of the unit circle to that of a near-circle,
///
///     log w = log zeta + sum c_k zeta^-k,   k >= 0,
///
/// by Theodorsen and Garrick's iteration: on the circle, the change of angle is the harmonic
/// conjugate of the logarithm of the radius. Angle zero maps to angle zero.
class CircleMap {
 public:
  CircleMap(const NearCircle& shape, std::string_view name) : series_(samples / 2) {
    FourierTransform transform(samples);
    std::vector<double> turn(samples, 0.0);
    std::vector<Complex> values(samples);
    std::vector<Complex> spectrum(samples);
    // Damping by 1 / (1 + slope^2) converges for any slope of the log radius; lower it until it
    // does.
    double damping = 0.8;
    double last_change = std::numeric_limits<double>::infinity();
    for (int iteration = 0; iteration < 2000; ++iteration) {
      for (int m = 0; m < samples; ++m) {
        spectrum[m] = shape.log_radius(2.0 * std::numbers::pi * m / samples + turn[m]) / samples;
      }
      transform.apply(spectrum, false);
      for (int m = 1; m < samples; ++m) spectrum[m] *= m > samples / 2 ? 2.0 : 0.0;
      values = spectrum;
      transform.apply(values, true);
      double change = 0.0;
      for (int m = 0; m < samples; ++m) {
        const double difference = values[m].imag() - values[0].imag() - turn[m];
        turn[m] += damping * difference;
        change += square(difference) / samples;
      }
      if (change < square(1e-11)) {
        for (int k = 0; k < samples / 2; ++k) series_[k] = spectrum[(samples - k) % samples];
        series_[0] -= Complex(0.0, values[0].imag());
        return;
      }
      if (change > last_change) damping = max(0.7 * damping, 0.05);
      last_change = change;
    }
    throw InputError(text("the section \"", name,
                          "\" is too far from an airfoil's shape to be mapped ",
                          "to a circle; smooth its points, or mesh it with Gmsh"));
  }

  /// `log w` for `log zeta`.
  Complex operator()(Complex polar) const {
    // Terms that have decayed by e^-30 are left out.
    const int terms = static_cast<int>(min(samples / 2.0, 2.0 + 30.0 / max(polar.real(), 1e-9)));
    const Complex inverse = std::exp(-polar);
    Complex sum;
    for (int k = terms - 1; k >= 0; --k) sum = sum * inverse + series_[k];
    return polar + sum;
  }

  /// The near-circle's angle at an angle of the circle.
  double angle(double circle_angle) const { return (*this)({0.0, circle_angle}).imag(); }

  /// `|w / zeta|` far away.
  double far_scale() const { return exp(series_[0].real()); }

 private:
  static constexpr int samples = 1024;

  std::vector<Complex> series_;
};

}  // namespace couplet::detail
