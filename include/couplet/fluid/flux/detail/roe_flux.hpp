#pragma once

#include "couplet/fluid/ideal_gas.hpp"

namespace couplet::detail {

/// `|x|`, rounded off to a parabola inside `width` (Harten's entropy correction).
template <Number T>
T rounded_abs(const T& x, double width) {
  return select(abs(x) < T(width), (0.5 / width) * (x * x) + T(0.5 * width), abs(x));
}

/// The width of the rounding for sound waves, in units of the speed of sound. It spreads a shock
/// over a few cells. A sharper shock makes the response to a small motion depend on where in its
/// cell it stands.
inline constexpr double acoustic_rounding = 1.0;

template <Number T, int Dim>
Vec<T, Dim + 2> roe_flux(const IdealGas<Dim>& gas, const Vec<T, Dim + 2>& left,
                         const Vec<T, Dim + 2>& right, const Face<T, Dim>& face,
                         double acoustic_width) {
  const T rho = sqrt(gas.density(left) * gas.density(right));
  const T left_sum = gas.density(left) + rho;
  const T right_sum = gas.density(right) + rho;
  const T inverse = 1.0 / (left_sum * right_sum);
  const T left_weight = gas.density(left) * right_sum * inverse;
  const T right_weight = 1.0 - left_weight;

  const auto du = gas.velocity(right) - gas.velocity(left);
  const auto u = gas.velocity(left) + right_weight * du;
  const T c2 =
      gas.gamma * inverse * (gas.pressure(left) * right_sum + gas.pressure(right) * left_sum) +
      (0.5 * (gas.gamma - 1.0)) * left_weight * right_weight * dot(du, du);
  const T c = sqrt(c2);
  const T inverse_c = 1.0 / c;
  const T un = dot(u, face.normal);
  const T mach = (un - face.speed) * inverse_c;

  const T slow = rounded_abs<T>(mach - 1.0, acoustic_width);
  const T fast = rounded_abs<T>(mach + 1.0, acoustic_width);
  const T shear = rounded_abs<T>(mach, gas.shear_rounding * gas.acoustic_scale);
  const T excess = 0.5 * (fast + slow) - shear;
  // With all of the excess given to the shear wave, this is the flux of Harten, Lax and van Leer.
  const T middle = shear + gas.shock_damping * excess;
  const T even = (1.0 - gas.shock_damping) * excess;
  const T odd = 0.5 * (fast - slow);

  // |A| dU is |u.n - s| dU, corrected along the two acoustic eigenvectors. In a slow stream the
  // correction is that of a slower sound, as with Turkel's preconditioning.
  const T dp = gas.pressure(right) - gas.pressure(left);
  const T impact = rho * c * dot(du, face.normal);
  const T mass = ((1.0 / gas.acoustic_scale) * even * dp + odd * impact) * inverse_c;
  const T push = odd * dp + gas.acoustic_scale * even * impact;
  const T enthalpy = (1.0 / (gas.gamma - 1.0)) * c2 + 0.5 * dot(u, u);
  const auto dissipation = T(middle * c) * (gas.conserved(right) - gas.conserved(left)) +
                           IdealGas<Dim>::template compose<T>(mass, mass * u + push * face.normal,
                                                              mass * enthalpy + push * un);
  return 0.5 * (gas.flux(left, face) + gas.flux(right, face) - dissipation);
}

/// Roe's flux with hardly any rounding, which takes from one side only the waves that come from it.
struct SharpRoe {
  template <Number T, int Dim>
  static Vec<T, Dim + 2> evaluate(const IdealGas<Dim>& gas, const Vec<T, Dim + 2>& left,
                                  const Vec<T, Dim + 2>& right, const Face<T, Dim>& face) {
    return roe_flux(IdealGas<Dim>{gas.gamma, gas.acoustic_scale}, left, right, face,
                    narrow_rounding);
  }
};

}  // namespace couplet::detail
