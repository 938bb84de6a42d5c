#pragma once

#include "couplet/fluid/finite_volume.hpp"

namespace couplet {

/// An `Euler` or an `Incompressible`, with any policies.
template <class F>
concept FiniteVolumeFluid = Fluid<F> && detail::Scheme<typename F::Spatial>;

}  // namespace couplet
