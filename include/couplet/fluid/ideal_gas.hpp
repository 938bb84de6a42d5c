#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "couplet/fluid/field_equations.hpp"

namespace couplet {

struct Roe;

namespace detail {

struct SharpRoe;

/// Zero below `start` and one above `end`, with no kink.
inline double smooth_step(double x, double start, double end) {
  const double share = std::clamp((x - start) / (end - start), 0.0, 1.0);
  return share * share * (3.0 - 2.0 * share);
}

}  // namespace detail

/// The Euler equations of a calorically perfect gas. A primitive state is density, velocity and
/// pressure; a conserved one is density, momentum and total energy, per unit volume.
template <int Dim>
struct IdealGas {
  static constexpr int dimension = Dim;
  static constexpr int variables = Dim + 2;
  static constexpr bool compressible = true;
  static constexpr std::string_view name = "IdealGas";
  static constexpr std::string_view unphysical = "a vacuum or a negative pressure";
  static constexpr int energy_index = Dim + 1;

  /// The velocity turns sharply round a nose where there is no shock, and limiting it there makes
  /// drag. The pressure and the density keep a shock from ringing.
  static constexpr std::array groups{
      VariableGroup{.name = "pressure", .first = Dim + 1, .positive = true},
      VariableGroup{.name = "velocity", .first = 1, .size = Dim, .ripple = 14.0},
      VariableGroup{.name = "density", .first = 0, .positive = true}};
  static constexpr std::array<std::string_view, 1> derived_names{"mach"};

  using Flux = Roe;
  using OpenFlux = detail::SharpRoe;

  template <Number T>
  using State = Vec<T, variables>;

  double gamma = 1.4;
  /// The share of the speed of sound on which `Roe` scales its dissipation.
  double acoustic_scale = 1.0;
  /// How far `Roe` is blended, from 0 to 1, towards a flux that damps shear as it does sound.
  double shock_damping = 0.0;
  /// The share of each slope that is dropped inside a shock.
  double shock_widening = 0.0;
  /// The share of that scaled speed of sound within which `Roe` rounds off the shear wave's speed.
  double shear_rounding = detail::narrow_rounding;

  /// This gas with the dissipation that suits a free stream.
  ///
  /// In a slow stream the dissipation must scale with the speed of the flow, or its error grows as
  /// 1 / Mach. With `keep_sound` it does not. In a supersonic stream a bow
  /// shock grows a carbuncle unless shear is damped. And a shock must be a few cells wide, or the
  /// response to a small motion depends on where in its cell it stands.
  IdealGas fitted_to(const State<double>& stream, bool keep_sound) const {
    const double speed = mach(stream);
    const double slow = std::lerp(speed, 1.0, detail::smooth_step(speed, 0.05, 0.3));
    return {.gamma = gamma,
            .acoustic_scale = keep_sound || speed == 0.0 ? 1.0 : slow,
            .shock_damping = detail::smooth_step(speed, 1.0, 2.0),
            .shock_widening = 0.3};
  }

  /// A slow gas has the pressure of a liquid, and needs its tolerance.
  double step_tolerance() const { return max(1e-2 * square(acoustic_scale), 1e-4); }

  /// The share that is kept of the slope along an `edge`, across which the state changes by
  /// `across`. It is one but in a shock, which is known by its compression: a boundary layer or a
  /// stagnation point has none.
  template <Number T, Number Length>
  T slope_share(const State<T>& own, const Gradient<T, variables, Dim>& gradient,
                const Vec<Length, Dim>& edge, const State<T>& across) const {
    constexpr double shock_jump = 0.05;  // of the velocity over an edge
    T divergence = gradient.of(1)[0];
    for (int axis = 1; axis < Dim; ++axis) divergence += gradient.of(1 + axis)[axis];
    const T compression = square(min(divergence, T(0.0))) * dot(edge, edge);
    const T share = 1.0 - shock_widening * compression / (compression + square(shock_jump));
    if (shock_damping == 0.0) return share;

    // Where the pressure changes by more than itself, a limited slope could still make it negative.
    const T behind = 2.0 * pressure(gradient.along(edge)) - pressure(across);
    const T jumps = (square(behind) + square(pressure(across))) / square(pressure(own));
    const T excess = max(T(jumps - 1.0), T(0.0));
    return share * (1.0 + excess) / (1.0 + excess + excess * excess);
  }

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

  double mach(const State<double>& primitive) const {
    return norm(velocity(primitive)) / sound_speed(primitive);
  }

  /// The fields of `derived_names`.
  Point<1> derived(const State<double>& primitive) const { return {mach(primitive)}; }

  /// The state with its density multiplied by `ratio`, without loss.
  template <Number T>
  State<T> compressed(const State<T>& primitive, const T& ratio) const {
    return compose<T>(ratio * density(primitive), velocity(primitive),
                      raised(ratio, gamma) * pressure(primitive));
  }

  /// The state brought to another pressure without loss, at the same velocity.
  template <Number T>
  State<T> at_pressure(const State<T>& primitive, const T& wanted) const {
    return compose<T>(raised(T(wanted / pressure(primitive)), 1.0 / gamma) * density(primitive),
                      velocity(primitive), wanted);
  }

  /// The state that a steady flow without loss has where its velocity is `wanted`.
  State<double> at_velocity(const State<double>& primitive, const Point<Dim>& wanted) const {
    const double slowing = dot(velocity(primitive), velocity(primitive)) - dot(wanted, wanted);
    const double warmth = 1.0 + 0.5 * (gamma - 1.0) * slowing / square(sound_speed(primitive));
    State<double> state = compressed(primitive, pow(warmth, 1.0 / (gamma - 1.0)));
    state.set_segment(1, wanted);
    return state;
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

  /// The flux of a force on a unit area that moves at `speed`.
  template <Number T>
  constexpr State<T> force_flux(const Vec<T, Dim>& force, const Vec<T, Dim>& speed) const {
    return compose<T>(T(0.0), force, dot(force, speed));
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

 private:
  template <Number T>
  static T raised(const T& base, double exponent) {
    return exp(T(exponent * log(base)));
  }
};

}  // namespace couplet
