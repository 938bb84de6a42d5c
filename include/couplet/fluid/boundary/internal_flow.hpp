#pragma once

#include <concepts>
#include <string_view>

#include "couplet/core/error.hpp"
#include "couplet/fluid/boundary/condition.hpp"
#include "couplet/fluid/walls.hpp"

// Conditions for the ends of a pipe or a channel, of a gas or a liquid. What they are given is in
// SI units. It is a constant, or a function `(const auto& place, double time)` that computes with
// the place's type of number. These conditions reflect sound; the inlets and outlets of
// `Boundaries` let it leave.

namespace couplet {

/// Equations of a fluid whose pressure can be changed without loss, and that a force can push.
template <class E>
concept Pressurised = FieldEquations<E> && Equations<E> &&
                      requires(const E equations, const Vec<double, E::variables>& state,
                               const Point<E::dimension>& vector) {
                        {
                          equations.at_pressure(state, 1.0)
                        } -> std::same_as<Vec<double, E::variables>>;
                        {
                          equations.force_flux(vector, vector)
                        } -> std::same_as<Vec<double, E::variables>>;
                      };

namespace detail {

template <std::copy_constructible Profile, FieldEquations E, Number T>
auto value_at(const Profile& profile, const AtBoundary<E, T>& at) {
  if constexpr (std::invocable<Profile, Vec<T, E::dimension>, double>) {
    return profile(at.place, at.time);
  } else {
    return profile;
  }
}

/// The state at a boundary with this pressure and velocity. Fluid that enters has the free stream's
/// entropy, and fluid that leaves keeps its own.
template <Pressurised E, Number T>
StateOf<E, T> boundary_state(const E& equations, const AtBoundary<E, T>& at, const T& pressure,
                             const Vec<T, E::dimension>& velocity) {
  const auto leaves = dot(velocity, at.face.normal) > at.face.speed;
  auto state = equations.at_pressure(StateOf<E, T>::generate([&](int k) {
                                       return select(leaves, at.state[k], at.free_stream[k]);
                                     }),
                                     pressure);
  state.set_segment(1, velocity);
  return state;
}

/// The speed at which the fluid in `state` leaves, over that of its sound waves.
template <Pressurised E, Number T>
T leaving_mach(const E& equations, const StateOf<E, T>& state, const Face<T, E::dimension>& face) {
  const T leaving = dot(E::velocity(state), face.normal) - face.speed;
  return leaving / (equations.fastest_wave(state, face) - abs(leaving));
}

/// The state where the boundary has `pressure`. The sound wave that leaves sets the normal
/// velocity. Fluid enters along the normal, and a supersonic outflow ignores the pressure.
template <Pressurised E, Number T>
StateOf<E, T> state_at_pressure(const E& equations, const AtBoundary<E, T>& at, const T& pressure) {
  const auto& normal = at.face.normal;
  const auto inside = E::velocity(at.state);
  const T outwards =
      dot(inside, normal) + (E::pressure(at.state) - pressure) / equations.impedance(at.state);
  const T carried = select(outwards > at.face.speed, T(1.0), T(0.0));
  const auto state =
      boundary_state(equations, at, pressure,
                     outwards * normal + carried * (inside - dot(inside, normal) * normal));
  const auto supersonic = leaving_mach(equations, at.state, at.face) > T(1.0);
  return StateOf<E, T>::generate([&](int k) { return select(supersonic, at.state[k], state[k]); });
}

}  // namespace detail

/// The fluid crosses the boundary at a given velocity, in m/s, below that of sound.
template <std::copy_constructible Profile>
struct GivenVelocity {
  static constexpr std::string_view name = "GivenVelocity";
  static constexpr bool sets_pressure = false;

  Profile velocity;

  template <Pressurised E, Number T>
  Vec<T, E::variables> flux(const E& equations, const AtBoundary<E, T>& at) const {
    const auto state = imposed(equations, at);
    return equations.flux(state, at.face) + diffusion_towards(equations, at, state);
  }

  template <Pressurised E>
  void check(const E& equations, const AtBoundary<E, double>& at) const {
    auto state = at.free_stream;
    state.set_segment(1, given(at));
    const double mach = abs(detail::leaving_mach(equations, state, at.face));
    if (!(mach >= 1.0)) return;
    throw InputError(text("a given velocity must cross the boundary below Mach 1, but does at ",
                          mach, ": use SupersonicInlet or SupersonicOutlet"));
  }

 private:
  template <Pressurised E, Number T>
  Vec<T, E::dimension> given(const AtBoundary<E, T>& at) const {
    return (1.0 / at.units.speed) * detail::value_at(velocity, at).template cast<T>();
  }

  /// The sound wave that leaves sets the pressure.
  template <Pressurised E, Number T>
  Vec<T, E::variables> imposed(const E& equations, const AtBoundary<E, T>& at) const {
    const auto wanted = given(at);
    const Face<T, E::dimension> following{at.face.normal, dot(wanted, at.face.normal)};
    return detail::boundary_state(equations, at,
                                  ImageWall::pressure(equations, at.state, following), wanted);
  }
};

template <std::copy_constructible Profile>
GivenVelocity(Profile) -> GivenVelocity<Profile>;

/// The boundary has a given static pressure, in Pa, and a viscous flow does not change along its
/// normal. Fluid may cross it either way.
template <std::copy_constructible Profile>
struct GivenPressure {
  static constexpr std::string_view name = "GivenPressure";

  Profile pressure;

  template <Pressurised E, Number T>
  Vec<T, E::variables> flux(const E& equations, const AtBoundary<E, T>& at) const {
    const T given = at.units.pressure(T(detail::value_at(pressure, at)));
    return equations.flux(detail::state_at_pressure(equations, at, given), at.face) +
           developed_diffusion(equations, at);
  }
};

template <std::copy_constructible Profile>
GivenPressure(Profile) -> GivenPressure<Profile>;

/// What is outside exerts a given force on each unit area of the fluid, in Pa. For a pressure
/// alone, that is minus the pressure times the outward normal.
template <std::copy_constructible Profile>
struct GivenTraction {
  static constexpr std::string_view name = "GivenTraction";

  Profile force;

  template <Pressurised E, Number T>
  Vec<T, E::variables> flux(const E& equations, const AtBoundary<E, T>& at) const {
    const auto given = detail::value_at(force, at).template cast<T>();
    const T pull = dot(given, at.face.normal);
    // The fluid's own viscous stress bears a part of the pull, and its pressure the rest.
    T tension(0.0);
    if constexpr (Diffusing<E>) {
      tension = -dot(E::velocity(equations.diffusive_flux(at.state, at.gradient, at.face)),
                     at.face.normal);
    }
    const auto viscous =
        (1.0 / at.units.stress()) * (given - pull * at.face.normal) + tension * at.face.normal;
    const auto state =
        detail::state_at_pressure(equations, at, T(at.units.pressure(T(-pull)) + tension));
    return equations.flux(state, at.face) - equations.force_flux(viscous, E::velocity(state));
  }
};

template <std::copy_constructible Profile>
GivenTraction(Profile) -> GivenTraction<Profile>;

/// The free stream enters faster than sound, so it alone sets the flux.
struct SupersonicInlet {
  static constexpr std::string_view name = "SupersonicInlet";

  template <Pressurised E, Number T>
  static Vec<T, E::variables> flux(const E& equations, const AtBoundary<E, T>& at) {
    return equations.flux(at.free_stream, at.face) +
           diffusion_towards(equations, at, at.free_stream);
  }

  template <Pressurised E>
  static void check(const E& equations, const AtBoundary<E, double>& at) {
    const double mach = -detail::leaving_mach(equations, at.free_stream, at.face);
    if (mach >= 1.0) return;
    throw InputError(text("the free stream must enter above Mach 1 along the normal, but does at ",
                          mach, ": make the marker an inlet or a far field, or use GivenVelocity"));
  }
};

/// The fluid leaves faster than sound, so nothing is imposed.
struct SupersonicOutlet {
  static constexpr std::string_view name = "SupersonicOutlet";
  static constexpr bool sets_pressure = false;

  template <Pressurised E, Number T>
  static Vec<T, E::variables> flux(const E& equations, const AtBoundary<E, T>& at) {
    return equations.flux(at.state, at.face) + developed_diffusion(equations, at);
  }

  template <Pressurised E>
  static void check(const E& equations, const AtBoundary<E, double>& at) {
    const auto velocity = E::velocity(at.free_stream);
    const double speed = norm(velocity);
    const double mach = speed > 0.0 ? detail::leaving_mach(equations, at.free_stream,
                                                           {(1.0 / speed) * velocity, 0.0})
                                    : 0.0;
    if (mach >= 1.0) return;
    throw InputError(text("a supersonic outlet needs a free stream above Mach 1, but it is at ",
                          mach, ": use GivenPressure, which a supersonic outflow ignores"));
  }
};

}  // namespace couplet
