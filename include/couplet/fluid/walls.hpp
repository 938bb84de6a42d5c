#pragma once

#include <concepts>
#include <string_view>

#include "couplet/fluid/equations.hpp"

namespace couplet {

/// Gives the pressure that a wall feels from the fluid beside it.
template <class W, class E>
concept WallTreatment =
    Equations<E> && requires(const E equations, const Vec<double, E::variables>& state,
                             const Face<double, E::dimension>& wall) {
      { W::pressure(equations, state, wall) } -> std::same_as<double>;
    };

/// The wall feels the pressure of the fluid on it, and nothing else crosses.
struct SlipWall {
  static constexpr std::string_view name = "SlipWall";

  template <Equations E, Number T>
  static T pressure(const E& /*equations*/, const Vec<T, E::variables>& state,
                    const Face<T, E::dimension>& /*wall*/) {
    return E::pressure(state);
  }
};

/// The wall feels the pressure of the acoustic Riemann problem between the fluid and its mirror
/// image, whose normal velocity is `2 w - u.n` (Stoia-Djeska and Safta 2012, equation 27).
struct ImageWall {
  static constexpr std::string_view name = "ImageWall";

  template <Equations E, Number T>
  static T pressure(const E& equations, const Vec<T, E::variables>& state,
                    const Face<T, E::dimension>& wall) {
    const T p = E::pressure(state);
    const T rise = equations.impedance(state) * (dot(E::velocity(state), wall.normal) - wall.speed);
    if constexpr (E::compressible) {
      // The same to first order, but positive however fast the wall recedes.
      return select(rise < T(0.0), p * p / (p - min(rise, T(0.0))), p + rise);
    } else {
      return p + rise;
    }
  }
};

/// The grid stays still, and the fluid crosses the wall at rest just fast enough to slip along the
/// displaced one (Stoia-Djeska and Safta 2012, equations 28 and 29). For small motions, with
/// `NoMesh`.
struct Transpiration {
  static constexpr std::string_view name = "Transpiration";
};

namespace detail {

/// The flux through the face `still` of the grid, where the wall itself is at `wall`.
template <Equations E, Number T>
Vec<T, E::variables> transpired_flux(const E& equations, const Vec<T, E::variables>& state,
                                     const T& pressure, const Face<T, E::dimension>& wall,
                                     const Face<T, E::dimension>& still) {
  const T through = wall.speed - dot(E::velocity(state), wall.normal - still.normal);
  return equations.pressure_flux(pressure, Face<T, E::dimension>{still.normal, through}) +
         T(through - still.speed) * equations.conserved(state);
}

}  // namespace detail
}  // namespace couplet
