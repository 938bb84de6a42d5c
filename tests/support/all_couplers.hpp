#pragma once

#include "couplet/conformance/coupler.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/conserving.hpp"
#include "couplet/coupling/corrected.hpp"
#include "couplet/coupling/dual_time.hpp"
#include "couplet/coupling/fixed_relaxation.hpp"
#include "couplet/coupling/iqn_ils.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/coupling/monolithic.hpp"
#include "couplet/coupling/offset.hpp"
#include "couplet/coupling/stagewise.hpp"
#include "couplet/coupling/staggered.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/coupling/subcycled.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

namespace couplet::test {

using detail::RelaxingGas, detail::state_of, detail::unit_oscillator;

/// The coupler with tolerances far below any error of discretisation in the tests.
template <Coupler C>
C tight() {
  if constexpr (std::constructible_from<C, IterationParams>) {
    return C{{.tolerance = 1e-13}};
  } else if constexpr (IteratingCoupler<C>) {
    return C{{.tolerance = 1e-10}};
  } else {
    return C{};
  }
}

template <Fluid F, Structure S, MeshMover M, Coupler C>
CoupledSystem<F, S, M, C> couple(Parts<F, S, M> parts, C coupler) {
  return {std::move(parts.fluid), std::move(parts.structure), std::move(parts.mover),
          std::move(coupler)};
}

}  // namespace couplet::test
