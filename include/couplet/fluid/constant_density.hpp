#pragma once

#include <limits>

#include "couplet/fluid/equations.hpp"

namespace couplet {

/// The Euler equations at unit density. A primitive state is pressure and velocity. The pressure
/// evolves only in pseudo-time, by Chorin's `p_tau / compressibility + div u = 0`, so a converged
/// step is incompressible.
template <int Dim>
struct ConstantDensity {
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 1;
  static constexpr bool compressible = false;

  template <Number T>
  using State = Vec<T, variables>;

  /// The square of the speed of sound in pseudo-time.
  double compressibility = 1.0;

  template <Number T>
  static constexpr State<T> compose(const T& first, const Vec<T, Dim>& rest) {
    State<T> state{};
    state[0] = first;
    state.set_segment(1, rest);
    return state;
  }

  template <Number T>
  static constexpr T pressure(const State<T>& primitive) {
    return primitive[0];
  }
  template <Number T>
  static constexpr Vec<T, Dim> velocity(const State<T>& primitive) {
    return primitive.template segment<Dim>(1);
  }

  /// Any finite state is.
  template <Number T>
  static constexpr auto physical(const State<T>& primitive) {
    return dot(primitive, primitive) < T(std::numeric_limits<double>::max());
  }

  template <Number T>
  T impedance(const State<T>& /*primitive*/) const {
    return T(std::sqrt(compressibility));
  }

  template <Number T>
  T fastest_wave(const State<T>& primitive, const Face<T, Dim>& face) const {
    const T relative = dot(velocity(primitive), face.normal) - face.speed;
    return abs(relative) + sqrt(relative * relative + compressibility);
  }

  template <Number T>
  constexpr State<T> conserved(const State<T>& primitive) const {
    return compose<T>(T(1.0), velocity(primitive));
  }

  template <Number T>
  constexpr State<T> pseudo_conserved(const State<T>& primitive) const {
    return compose<T>((1.0 / compressibility) * pressure(primitive), velocity(primitive));
  }

  /// The inverse of `pseudo_conserved`.
  template <Number T>
  constexpr State<T> primitive(const State<T>& values) const {
    return compose<T>(compressibility * values[0], velocity(values));
  }

  /// The flux through a face that no fluid crosses.
  template <Number T>
  constexpr State<T> pressure_flux(const T& pressure, const Face<T, Dim>& face) const {
    return compose<T>(T(0.0), pressure * face.normal);
  }

  template <Number T>
  constexpr State<T> flux(const State<T>& primitive, const Face<T, Dim>& face) const {
    return T(dot(velocity(primitive), face.normal) - face.speed) * conserved(primitive) +
           pressure_flux(pressure(primitive), face);
  }
};

}  // namespace couplet
