#pragma once

#include <array>
#include <limits>
#include <string_view>

#include "couplet/concepts/archive.hpp"
#include "couplet/fluid/field_equations.hpp"

namespace couplet {

struct ChorinUpwind;

/// The Euler equations at unit density. A primitive state is pressure and velocity. The pressure
/// evolves only in pseudo-time, by Chorin's `p_tau / compressibility + div u = 0`, so a converged
/// step is incompressible.
template <int Dim>
struct ConstantDensity {
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 1;
  static constexpr bool compressible = false;
  static constexpr bool has_constraint = true;
  static constexpr std::string_view name = "ConstantDensity";

  /// A liquid has no shocks, so only the differences at a sharp edge are limited.
  static constexpr std::array groups{
      VariableGroup{.name = "pressure", .first = 0, .ripple = 20.0},
      VariableGroup{.name = "velocity", .first = 1, .size = Dim, .ripple = 20.0}};

  using Flux = ChorinUpwind;

  template <Number T>
  using State = Vec<T, variables>;

  /// The square of the speed of sound in pseudo-time.
  double compressibility = 1.0;
  /// The share of that speed within which `ChorinUpwind` rounds off the shear wave's.
  double shear_rounding = detail::narrow_rounding;

  void checkpoint(Archive& archive) const { archive.expect("compressibility", compressibility); }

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

  static constexpr double mach(const State<double>& /*primitive*/) { return 0.0; }

  template <Number T>
  static State<T> at_pressure(const State<T>& primitive, const T& wanted) {
    return compose<T>(wanted, velocity(primitive));
  }

  /// The state that a steady flow without loss has where its velocity is `wanted`.
  static State<double> at_velocity(const State<double>& primitive, const Point<Dim>& wanted) {
    const double slowing = dot(velocity(primitive), velocity(primitive)) - dot(wanted, wanted);
    return compose(pressure(primitive) + 0.5 * slowing, wanted);
  }

  /// The flux of a force on a unit area.
  template <Number T>
  static constexpr State<T> force_flux(const Vec<T, Dim>& force, const Vec<T, Dim>& /*speed*/) {
    return compose<T>(T(0.0), force);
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
