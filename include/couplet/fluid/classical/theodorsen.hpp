#pragma once

#include <cmath>
#include <span>
#include <string_view>

#include "couplet/fluid/classical/detail/thin_airfoil.hpp"

namespace couplet {

/// `C(k)` for the time factor `exp(i w t)`, with `k = w b / U`.
inline Complex theodorsen_function(double k) {
  detail::check_parameter("theodorsen_function", {"k", rule::any, "", "reduced frequency"}, k);
  if (k < 0.0) return conj(theodorsen_function(-k));
  if (k < 1e-100) return 1.0;
  // These are POSIX's Bessel functions, since libc++ lacks those of C++17.
  const Complex hankel_0(::j0(k), -::y0(k));
  const Complex hankel_1(::j1(k), -::y1(k));
  return hankel_1 / (hankel_1 + Complex(0.0, 1.0) * hankel_0);
}

/// The exact linear loads on a flat plate in incompressible flow, for harmonic motion of any shape.
/// It cannot march in time: `Wagner` does.
class Theodorsen : public detail::ThinAirfoil {
 public:
  using Params = ThinAirfoilParams;
  static constexpr std::string_view name = "Theodorsen";

  explicit Theodorsen(const Params& params = {}) : ThinAirfoil(name, params) {
    const Vector rest = Vector::Zero(wall().points.size());
    start({.wall = {rest, rest}});
  }

  const Params& params() const { return airfoil(); }
  const Vector& load() const { return load_; }

  void start(const Motion& motion) {
    Vector v;
    inflow(motion.wall, v);
    wall_forces(v, Vector::Zero(v.size()), 0.0, load_);
  }

  ComplexMatrix harmonic_loads(double frequency, std::span<const Motion> shapes) const {
    detail::check_parameter(name, {"frequency", rule::any, "rad/s", "frequency of the motion"},
                            frequency);
    const double k = frequency * semichord() / params().speed;
    return harmonic_forces(frequency, theodorsen_function(k), shapes);
  }

 private:
  Vector load_;
};

}  // namespace couplet
