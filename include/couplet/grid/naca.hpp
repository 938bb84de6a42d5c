#pragma once

#include <cstdint>
#include <string_view>

#include "couplet/grid/airfoil.hpp"

namespace couplet {

/// How a four-digit section ends. Its original thickness is 2.1% of the greatest at `x = 1`.
enum class NacaEdge : std::uint8_t {
  closed,    ///< sharp at `x = 1`: the last coefficient is -0.1036 in place of -0.1015
  extended,  ///< the original, continued to its sharp edge at `x = 1.00893`
  blunt,     ///< the original, cut at `x = 1`
};

/// A NACA four-digit section such as "0012" or "NACA 2412", with its nose at the origin and a
/// nominal chord of one along x.
Airfoil naca(std::string_view designation, NacaEdge edge = NacaEdge::closed);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/grid/detail/naca_section.hpp"
#endif
