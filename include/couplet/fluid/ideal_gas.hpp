#pragma once

#include "couplet/fluid/equations.hpp"

namespace couplet {

/// The Euler equations of a calorically perfect gas. A primitive state is density, velocity and
/// pressure; a conserved one is density, momentum and total energy, per unit volume.
template <int Dim>
struct IdealGas {
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 2;
  static constexpr bool compressible = true;

  template <Number T>
  using State = Vec<T, variables>;

  double gamma = 1.4;

  template <Number T>
  static constexpr State<T> compose(const T& first, const Vec<T, Dim>& middle, const T& last) {
    State<T> state{};
    state[0] = first;
    state.set_segment(1, middle);
    state[Dim + 1] = last;
    return state;
  }

  template <Number T>
  static constexpr T density(const State<T>& primitive) {
    return primitive[0];
  }
  template <Number T>
  static constexpr Vec<T, Dim> velocity(const State<T>& primitive) {
    return primitive.template segment<Dim>(1);
  }
  template <Number T>
  static constexpr T pressure(const State<T>& primitive) {
    return primitive[Dim + 1];
  }

  /// Whether density and pressure are positive, lane by lane. False for NaN.
  template <Number T>
  static constexpr auto physical(const State<T>& primitive) {
    return density(primitive) > T(0.0) && pressure(primitive) > T(0.0);
  }

  template <Number T>
  T sound_speed(const State<T>& primitive) const {
    return sqrt(gamma * pressure(primitive) / density(primitive));
  }

  /// The pressure that stopping the gas raises, per unit of velocity.
  template <Number T>
  T impedance(const State<T>& primitive) const {
    return sqrt(gamma * pressure(primitive) * density(primitive));
  }

  template <Number T>
  T fastest_wave(const State<T>& primitive, const Face<T, Dim>& face) const {
    return abs(dot(velocity(primitive), face.normal) - face.speed) + sound_speed(primitive);
  }

  template <Number T>
  constexpr State<T> conserved(const State<T>& primitive) const {
    const auto u = velocity(primitive);
    const auto momentum = density(primitive) * u;
    return compose<T>(density(primitive), momentum,
                      (1.0 / (gamma - 1.0)) * pressure(primitive) + 0.5 * dot(momentum, u));
  }

  template <Number T>
  constexpr State<T> pseudo_conserved(const State<T>& primitive) const {
    return conserved(primitive);
  }

  template <Number T>
  constexpr State<T> primitive(const State<T>& conserved) const {
    const auto momentum = conserved.template segment<Dim>(1);
    const auto u = T(1.0 / conserved[0]) * momentum;
    return compose<T>(conserved[0], u,
                      (gamma - 1.0) * (conserved[Dim + 1] - 0.5 * dot(momentum, u)));
  }

  /// The flux through a face that no gas crosses.
  template <Number T>
  constexpr State<T> pressure_flux(const T& pressure, const Face<T, Dim>& face) const {
    return compose<T>(T(0.0), pressure * face.normal, pressure * face.speed);
  }

  /// The exact flux through a moving face: `(u.n - s) U + p (0, n, u.n)`.
  template <Number T>
  constexpr State<T> flux(const State<T>& primitive, const Face<T, Dim>& face) const {
    const T normal_velocity = dot(velocity(primitive), face.normal);
    auto result = T(normal_velocity - face.speed) * conserved(primitive);
    result.set_segment(1, result.template segment<Dim>(1) + pressure(primitive) * face.normal);
    result[Dim + 1] += pressure(primitive) * normal_velocity;
    return result;
  }
};

}  // namespace couplet
