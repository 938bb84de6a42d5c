#pragma once

#include <cmath>

#include "couplet/core/vec.hpp"

namespace couplet::test {

/// The exact solution of Riemann's problem for an ideal gas, without vacuum. States are
/// (density, velocity, pressure).
class ExactRiemann {
 public:
  using State = Vec<double, 3>;

  ExactRiemann(const State& left, const State& right, double gamma = 1.4)
      : left_(left), right_(right), gamma_(gamma) {
    // The velocity jump across both waves rises with the pressure between them: bisect.
    const auto mismatch = [&](double p) {
      return jump(left, p) + jump(right, p) + right[1] - left[1];
    };
    double low = 0.0;
    double high = left[2] + right[2];
    while (mismatch(high) < 0.0) high *= 2.0;
    for (int i = 0; i < 200; ++i) {
      pressure_ = 0.5 * (low + high);
      (mismatch(pressure_) < 0.0 ? low : high) = pressure_;
    }
    velocity_ = left[1] - jump(left, pressure_);
  }

  /// Sod's shock tube (J. Comput. Phys. 27, 1978).
  static ExactRiemann sod() { return {{1.0, 0.0, 1.0}, {0.125, 0.0, 0.1}}; }

  double star_pressure() const { return pressure_; }
  double star_velocity() const { return velocity_; }

  /// The state at distance `x` from the diaphragm at `time`, which may be zero.
  State operator()(double x, double time) const {
    if (time == 0.0) return x < 0.0 ? left_ : right_;
    const double ray = x / time;
    if (ray < velocity_) return left_wave(left_, velocity_, ray);
    return mirrored(left_wave(mirrored(right_), -velocity_, -ray));
  }

 private:
  static State mirrored(const State& state) { return {state[0], -state[1], state[2]}; }
  double sound(const State& state) const { return std::sqrt(gamma_ * state[2] / state[0]); }

  /// The velocity lost across a left-running wave that takes `ahead` to pressure `p`.
  double jump(const State& ahead, double p) const {
    if (p > ahead[2]) {
      return (p - ahead[2]) /
             std::sqrt(0.5 * ahead[0] * ((gamma_ + 1.0) * p + (gamma_ - 1.0) * ahead[2]));
    }
    return 2.0 * sound(ahead) / (gamma_ - 1.0) *
           (std::pow(p / ahead[2], 0.5 * (gamma_ - 1.0) / gamma_) - 1.0);
  }

  State left_wave(const State& ahead, double velocity, double ray) const {
    const double ratio = pressure_ / ahead[2];
    const double c = sound(ahead);
    if (ratio > 1.0) {
      const double mu = (gamma_ - 1.0) / (gamma_ + 1.0);
      const double shock = ahead[1] - c * std::sqrt(0.5 * (gamma_ + 1.0) / gamma_ * (ratio + mu));
      if (ray < shock) return ahead;
      return {ahead[0] * (ratio + mu) / (mu * ratio + 1.0), velocity, pressure_};
    }
    if (ray < ahead[1] - c) return ahead;
    const double fan = (2.0 * c + (gamma_ - 1.0) * (ahead[1] - ray)) / (gamma_ + 1.0);
    const double local = std::fmax(fan, c - 0.5 * (gamma_ - 1.0) * (velocity - ahead[1]));
    const double expansion = std::pow(local / c, 2.0 / (gamma_ - 1.0));
    return {ahead[0] * expansion, ahead[1] + 2.0 * (c - local) / (gamma_ - 1.0),
            ahead[2] * std::pow(expansion, gamma_)};
  }

  State left_;
  State right_;
  double gamma_;
  double pressure_ = 0.0;
  double velocity_ = 0.0;
};

}  // namespace couplet::test
