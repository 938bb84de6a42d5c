#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

namespace couplet {

namespace detail {

/// How the first-order Jacobian is inverted approximately. It changes the cost, not the answer.
struct Factorisation {
  enum class Coupling : std::uint8_t { none, neighbours, grid_lines };

  Coupling coupling = Coupling::neighbours;
  int fill = 0;
};

template <class P>
concept Preconditioner = requires {
  { P::factorisation } -> std::convertible_to<Factorisation>;
};

}  // namespace detail

/// The diagonal blocks alone, as in Leyland et al. (2000).
struct BlockJacobi {
  static constexpr std::string_view name = "BlockJacobi";
  static constexpr detail::Factorisation factorisation{detail::Factorisation::Coupling::none};
};

/// Incomplete LU factors with fill up to the level `Fill`, and corrections from coarser levels.
template <int Fill = 0>
  requires(Fill >= 0)
struct BlockIlu {
  static constexpr std::string_view name = "BlockIlu";
  static constexpr detail::Factorisation factorisation{detail::Factorisation::Coupling::neighbours,
                                                       Fill};
};

/// Beam and Warming's approximate factorisation on a structured grid: block-tridiagonal solves
/// along one family of grid lines, then the other. It has the diagonally dominant form
/// `(D + A_i) D^-1 (D + A_j)`, and is iterated, so the factorisation leaves no error in the step.
struct BeamWarming {
  static constexpr std::string_view name = "BeamWarming";
  // Fill arises only where a line closes on itself, and all of it is kept.
  static constexpr detail::Factorisation factorisation{detail::Factorisation::Coupling::grid_lines,
                                                       1 << 20};
};

}  // namespace couplet
