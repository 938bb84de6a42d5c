#pragma once

#include "couplet/concepts/exchange.hpp"
#include "couplet/core/pack.hpp"
#include "couplet/fluid/equations.hpp"
#include "couplet/fluid/gust.hpp"

namespace couplet::detail::inline COUPLET_ABI {

template <Equations E>
struct OpenBoundaryCode;

/// The free stream, and the units that it gives the solver. Lengths keep theirs.
template <Equations E>
struct FlowConditions {
  E physics;
  Vec<double, E::variables> free_stream;
  double speed_unit = 1.0;
  ReferenceState reference{};
  GustParams gust{};
  const OpenBoundaryCode<E>* open_code = nullptr;  ///< needed by inlets, outlets and periodic sides

  double pressure_unit() const { return reference.density * square(speed_unit); }

  /// The solver's state for a flow in SI units. Incompressible flow ignores `density`.
  Vec<double, E::variables> state_of(double density, const Point<E::dimension>& velocity,
                                     double pressure) const {
    auto state = free_stream;
    if constexpr (E::compressible) state[0] = density / reference.density;
    state.set_segment(1, (1.0 / speed_unit) * velocity);
    state[E::compressible ? E::dimension + 1 : 0] +=
        (pressure - reference.pressure) / pressure_unit();
    return state;
  }

  /// The solver's pressure in Pa above the free stream's.
  double gauge(double pressure) const {
    return (pressure - E::pressure(free_stream)) * pressure_unit();
  }
};

/// The flow at one instant, and the step that led to it.
///
/// `content` is advanced by the fluxes themselves, not recomputed from `state`. So the scheme
/// conserves to round-off at any tolerance, and what a step leaves unconverged is the next one's to
/// solve.
struct FlowLevel {
  Vector state{};    ///< primitive variables of each volume
  Vector content{};  ///< its conserved variables times its size
  Vector volumes{};
  Vector displacement{};  ///< of the grid's nodes
  Vector pressures{};     ///< on the pieces of the walls
  Vector load{};
  Vector memory{};  ///< of the open boundaries
  double time = 0.0;
  double fastest_node = 0.0;  ///< the largest component of a node's velocity

  double step = 0.0;  ///< zero if no multistep scheme can build on it
  Vector swept{};     ///< by each face
  Vector mean_load{};
  double work = 0.0;
};

}  // namespace couplet::detail::inline COUPLET_ABI
