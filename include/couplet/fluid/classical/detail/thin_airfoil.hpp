#pragma once

#include <numbers>
#include <span>
#include <string_view>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/fluid/classical/thin_airfoil.hpp"

namespace couplet::detail {

/// Linear incompressible flow past a plate from the origin along the first axis, in any motion
/// normal to itself: all of it but the wake's memory.
///
/// With `x = b cos(theta)` from mid-chord, let the flow meet the plate at the normal velocity
/// `v = sum of v[n] cos(n theta)`. Glauert's series for the pressure jump is then
///
///     2 density (U (v[0] - wake) tan(theta / 2) + sum of t[n] sin(n theta)),
///     t[n] = U v[n] + b (v'[n - 1] - v'[n + 1]) / (2 n),   with v'[0] counted twice.
///
/// The wake's downwash follows `v[0] + v[1] / 2`, which is `v` at three quarters of a rigid chord.
/// The wall's points are evenly spaced in `theta`, so their forces do the pressure's work exactly.
class ThinAirfoil {
 public:
  const Wall& wall() const { return wall_; }

 protected:
  ThinAirfoil(std::string_view owner, const ThinAirfoilParams& params)
      : params_(checked(owner, params)) {
    const Index count = params.points;
    const Index terms = count - 1;
    const double b = semichord();
    const double spacing = std::numbers::pi / terms;
    wall_ = {.dimension = 2,
             .points = Vector::Zero(2 * count),
             .patches = {{.name = "airfoil"}},
             .reference = {params.density, 0.0, params.speed,
                           Vector{{cos(params.angle), sin(params.angle)}}}};
    for (Matrix* map : {&series_, &slope_series_}) map->setZero(terms, 2 * count);
    for (Matrix* map : {&steady_force_, &inertial_force_}) map->setZero(2 * count, terms);
    for (Index j = 0; j < count; ++j) {
      const double theta = spacing * j;
      const double weight = (j == 0 || j == terms ? 0.5 : 1.0) * spacing;
      const double scale = 2.0 * params.density * b * weight;
      const auto sine_force = [&](Index n) {
        return n < 1 ? 0.0 : scale * sin(n * theta) * sin(theta);
      };
      const auto inertia = [&](Index n) { return n < 1 ? 0.0 : b * sine_force(n) / (2.0 * n); };
      const Index normal = 2 * j + 1;
      wall_.points[2 * j] = b * (1.0 + cos(theta));
      wall_.patches[0].points.push_back(static_cast<int>(j));
      for (Index n = 0; n < terms; ++n) {
        const double once = n == 0 ? 0.5 : 1.0;
        series_(n, normal) =
            once * 2.0 / std::numbers::pi * weight * taper(n, terms) * cos(n * theta);
        steady_force_(normal, n) =
            params.speed * (n == 0 ? scale * (1.0 - cos(theta)) : sine_force(n));
        inertial_force_(normal, n) = inertia(n + 1) / once - inertia(n - 1);
      }
    }
    for (Index n = 1; n < terms; ++n) {
      for (Index m = n - 1; m >= 0; m -= 2) {
        slope_series_.row(m) += ((m == 0 ? 1.0 : 2.0) * n / b) * series_.row(n);
      }
    }
  }

  const ThinAirfoilParams& airfoil() const { return params_; }
  double semichord() const { return 0.5 * params_.chord; }

  /// The terms `v[n]`.
  void inflow(const WallMotion& motion, Vector& v) const {
    require_wall_size(motion.displacement);
    require_wall_size(motion.velocity);
    v.noalias() = slope_series_.lazyProduct(motion.displacement);
    v *= -params_.speed;
    v.noalias() -= series_.lazyProduct(motion.velocity);
    v[0] += params_.speed * params_.angle;
  }

  static double shedding(const Vector& v) { return v[0] + 0.5 * v[1]; }

  void wall_forces(const Vector& v, const Vector& v_rate, double wake, Vector& force) const {
    force.noalias() = steady_force_.lazyProduct(v);
    force.noalias() += inertial_force_.lazyProduct(v_rate);
    force -= wake * steady_force_.col(0);
  }

  /// `deficiency` is Theodorsen's function at this frequency, or what stands in for it.
  ComplexMatrix harmonic_forces(double frequency, Complex deficiency,
                                std::span<const Motion> shapes) const {
    ComplexMatrix loads(wall_.points.size(), std::ssize(shapes));
    Vector force;
    for (Index j = 0; j < loads.cols(); ++j) {
      const Vector& shape = shapes[j].wall.displacement;
      require_wall_size(shape);
      const Vector real = -params_.speed * slope_series_.lazyProduct(shape);
      const Vector imaginary = -frequency * series_.lazyProduct(shape);
      const Complex wake = (1.0 - deficiency) * Complex(shedding(real), shedding(imaginary));
      wall_forces(real, -frequency * imaginary, wake.real(), force);
      loads.col(j).real() = force;
      wall_forces(imaginary, frequency * real, wake.imag(), force);
      loads.col(j).imag() = force;
    }
    return loads;
  }

 private:
  /// Fades the upper half of a series out. Cut off sharply, that of a hinge converges slowly.
  static double taper(Index n, Index terms) {
    return 2 * n <= terms ? 1.0 : square(sin(std::numbers::pi * n / terms));
  }

  void require_wall_size(const Vector& values) const {
    if (values.size() == wall_.points.size()) return;
    throw InputError(text("a thin airfoil's motion needs ", wall_.points.size(),
                          " numbers, but has ", values.size(),
                          "; give a displacement and a velocity for each wall point"));
  }

  ThinAirfoilParams params_;
  Wall wall_;
  Matrix series_;        ///< from wall vectors to the cosine series of their normal parts
  Matrix slope_series_;  ///< to that of the slope
  Matrix steady_force_;
  Matrix inertial_force_;
};

}  // namespace couplet::detail
