#pragma once

#include <string_view>

#include "couplet/fluid/ideal_gas.hpp"

namespace couplet {

/// Van Leer's flux-vector splitting, in the frame of the moving face. It is robust and
/// differentiable, but smears contacts and shear.
struct VanLeer {
  static constexpr std::string_view name = "VanLeer";

  template <Number T, int Dim>
  static Vec<T, Dim + 2> evaluate(const IdealGas<Dim>& gas, const Vec<T, Dim + 2>& left,
                                  const Vec<T, Dim + 2>& right, const Face<T, Dim>& face) {
    return split(gas, left, face, 1.0) + split(gas, right, face, -1.0);
  }

 private:
  /// The part of the flux that travels along (`sign` 1) or against (-1) the normal.
  template <Number T, int Dim>
  static Vec<T, Dim + 2> split(const IdealGas<Dim>& gas, const Vec<T, Dim + 2>& state,
                               const Face<T, Dim>& face, double sign) {
    const double g = gas.gamma;
    const auto u = gas.velocity(state);
    const T c = gas.sound_speed(state);
    const T un = sign * (dot(u, face.normal) - face.speed);
    const T mass = (0.25 * sign) * gas.density(state) * square<T>(un + c) / c;
    const T kick = (sign / g) * (2.0 * c - un);
    const T energy = (1.0 / (g * g - 1.0)) * ((g - 1.0) * un * (2.0 * c - un) + 2.0 * c * c) +
                     0.5 * dot(u, u) + face.speed * kick;
    const auto subsonic =
        mass * IdealGas<Dim>::template compose<T>(T(1.0), u + kick * face.normal, energy);
    const auto whole = gas.flux(state, face);
    return Vec<T, Dim + 2>::generate(
        [&](int i) { return select(un > c, whole[i], select(un < -c, T(0.0), subsonic[i])); });
  }
};

}  // namespace couplet
