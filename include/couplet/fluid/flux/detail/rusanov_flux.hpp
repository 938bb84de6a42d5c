#pragma once

#include <string_view>

#include "couplet/fluid/equations.hpp"

namespace couplet::detail {

/// The solver's default for any equations. Programs often have a `Rusanov` of their own, so only
/// `flux/rusanov.hpp` declares that name.
struct RusanovFlux {
  static constexpr std::string_view name = "Rusanov";

  template <ConservationLaw E, Number T>
  static Vec<T, E::variables> evaluate(const E& equations, const Vec<T, E::variables>& left,
                                       const Vec<T, E::variables>& right,
                                       const Face<T, E::dimension>& face) {
    const T fastest =
        max(T(equations.fastest_wave(left, face)), T(equations.fastest_wave(right, face)));
    return 0.5 * (equations.flux(left, face) + equations.flux(right, face) -
                  fastest * (equations.conserved(right) - equations.conserved(left)));
  }
};

}  // namespace couplet::detail
