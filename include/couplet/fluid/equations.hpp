#pragma once

#include <concepts>

#include "couplet/core/vec.hpp"

namespace couplet {

/// A face of unit area: its unit normal, from left to right, and its own speed along that normal.
template <Number T, int Dim>
struct Face {
  Vec<T, Dim> normal;
  T speed;
};

namespace detail {

/// The usual width, in units of the speed of sound, within which a flux rounds off a wave's speed.
inline constexpr double narrow_rounding = 0.1;

}  // namespace detail

/// A system of conservation laws, given pointwise in primitive variables. `flux` is that through a
/// moving face, and `fastest_wave` is relative to that face.
template <class E>
concept ConservationLaw = requires(const E equations, const Vec<double, E::variables>& state,
                                   const Face<double, E::dimension>& face) {
  { equations.conserved(state) } -> std::same_as<Vec<double, E::variables>>;
  { equations.flux(state, face) } -> std::same_as<Vec<double, E::variables>>;
  { equations.fastest_wave(state, face) } -> std::convertible_to<double>;
};

/// The laws of a fluid that has a pressure and a velocity. The velocity is always
/// the variables from 1 to `dimension`. `pseudo_conserved` is what evolves in pseudo-time, and
/// `primitive` its inverse.
template <class E>
concept Equations =
    ConservationLaw<E> && requires(const E equations, const Vec<double, E::variables>& state,
                                   const Face<double, E::dimension>& face) {
      { E::compressible } -> std::convertible_to<bool>;
      { E::pressure(state) } -> std::convertible_to<double>;
      { E::velocity(state) } -> std::same_as<Vec<double, E::dimension>>;
      { E::physical(state) } -> std::same_as<bool>;
      { equations.pseudo_conserved(state) } -> std::same_as<Vec<double, E::variables>>;
      { equations.primitive(state) } -> std::same_as<Vec<double, E::variables>>;
      { equations.pressure_flux(1.0, face) } -> std::same_as<Vec<double, E::variables>>;
      { equations.impedance(state) } -> std::convertible_to<double>;
    };

/// An approximate Riemann solver for the equations `E`: the flux through a moving face.
template <class F, class E>
concept NumericalFlux =
    ConservationLaw<E> && requires(const E equations, const Vec<double, E::variables>& state,
                                   const Face<double, E::dimension>& face) {
      { F::evaluate(equations, state, state, face) } -> std::same_as<Vec<double, E::variables>>;
    };

}  // namespace couplet
