#pragma once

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

/// The coupler with tolerances far below any error of discretisation in the tests.
template <Coupler C>
C tight() {
  if constexpr (std::constructible_from<C, IterationParams>) {
    return C{{.tolerance = 1e-13}};
  } else if constexpr (IteratingCoupler<C>) {
    return C{{.solve = {.tolerance = 1e-10}}};
  } else {
    return C{};
  }
}

template <Fluid F, Structure S, MeshMover M, Coupler C>
CoupledSystem<F, S, M, C> couple(Parts<F, S, M> parts, C coupler) {
  return {std::move(parts.fluid), std::move(parts.structure), std::move(parts.mover),
          std::move(coupler)};
}

/// `x'' + x = load`, released from rest at `x = 1`.
inline Newmark<SpringPiston> unit_oscillator() {
  return Newmark{SpringPiston{{.mass = 1.0, .stiffness = 1.0, .initial_displacement = 1.0}}};
}

/// The bytes of the physical state.
template <Checkpointing Part>
std::string state_of(Part& part) {
  Archive archive;
  part.checkpoint(archive);
  return archive.bytes();
}

}  // namespace couplet::test
