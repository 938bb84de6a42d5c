#pragma once

#include "couplet/core/pack.hpp"
#include "couplet/core/vector.hpp"

namespace couplet::detail::inline COUPLET_ABI {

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
  Vector tractions{};     ///< on the pieces of the walls: see `Layout::traction_parts`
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
