#pragma once

#include "couplet/fluid/flux/detail/rusanov_flux.hpp"

namespace couplet {

/// Rusanov's flux, which damps every wave as if it were the fastest. It serves any equations, and
/// for a single carried variable it is the upwind flux.
using Rusanov = detail::RusanovFlux;

}  // namespace couplet
