#pragma once

#include <array>

#include "couplet/fluid/ideal_gas.hpp"
#include "couplet/fluid/tube/reconstruction.hpp"

namespace couplet::detail {

/// The eigenvectors of the one-dimensional Euler equations at one state. A wave's strength is its
/// relative change of density, so it depends on neither units nor frame.
template <Number T>
class Characteristics {
 public:
  using Values = Vec<T, 3>;

  Characteristics(const IdealGas<1>& gas, const Values& flow)
      : density_(flow[0]),
        u_(flow[1]),
        c_(gas.sound_speed(flow)),
        per_density_(1.0 / density_),
        per_c_(1.0 / c_),
        gamma_less_one_(gas.gamma - 1.0) {}

  /// The waves of speed `u - c`, `u` and `u + c` that make up a change of conserved variables.
  Values split(const Values& change) const {
    const T pressure =
        gamma_less_one_ * square(per_c_) * (change[2] - u_ * (change[1] - 0.5 * u_ * change[0]));
    const T velocity = per_c_ * (change[1] - u_ * change[0]);
    return per_density_ *
           Values{0.5 * (pressure - velocity), change[0] - pressure, 0.5 * (pressure + velocity)};
  }

  Values join(const Values& waves) const {
    const T pressure = waves[0] + waves[2];
    const T velocity = c_ * (waves[2] - waves[0]);
    const T density = pressure + waves[1];
    const T internal = (1.0 / gamma_less_one_) * square(c_) * pressure;
    return density_ * Values{density, u_ * density + velocity,
                             internal + u_ * (0.5 * u_ * density + velocity)};
  }

 private:
  T density_;
  T u_;
  T c_;
  T per_density_;
  T per_c_;
  double gamma_less_one_;
};

/// The Legendre coefficients of each conserved variable in the middle cell of `means`,
/// reconstructed wave by wave so that a jump in one does not ring in the others.
template <PolynomialReconstruction R, Number T>
[[gnu::flatten]] Polynomials<T, R::order> reconstruct_waves(
    const IdealGas<1>& gas, const std::array<Vec<T, 3>, 2 * R::radius + 1>& means,
    double resolution) {
  const Vec<T, 3>& middle = means[R::radius];
  const Characteristics<T> basis(gas, gas.primitive(middle));
  std::array<Vec<T, 2 * R::radius + 1>, 3> strengths;
  for (int cell = 0; cell <= 2 * R::radius; ++cell) {
    const auto waves = basis.split(means[cell] - middle);
    for (int k = 0; k < 3; ++k) strengths[k][cell] = waves[k];
  }

  Polynomials<T, R::order> out;
  for (int k = 0; k < 3; ++k) out[k] = R::reconstruct(strengths[k], resolution);
  for (int l = 0; l < R::order; ++l) {
    const auto joined = l == 0 ? middle : basis.join({out[0][l], out[1][l], out[2][l]});
    for (int k = 0; k < 3; ++k) out[k][l] = joined[k];
  }
  return out;
}

}  // namespace couplet::detail
