#pragma once

#include "couplet/fluid/finite_volume.hpp"

namespace couplet {

/// An `Euler`, an `Incompressible` or a `Flow`, with any policies.
template <class F>
concept FiniteVolumeFluid = Fluid<F> && detail::Scheme<typename F::Spatial>;

}  // namespace couplet
