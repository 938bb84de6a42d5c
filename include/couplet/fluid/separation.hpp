#pragma once

#include <optional>

#include "couplet/concepts/fluid.hpp"
#include "couplet/core/communicator.hpp"

namespace couplet {
namespace detail {

/// The speed at which one item of a velocity field runs against the free stream.
inline double backflow(const FieldView& velocity, Index item, const ReferenceState& stream) {
  double along = 0.0;
  for (int axis = 0; axis < velocity.components && stream.speed > 0.0; ++axis)
    along += velocity(item, axis) * stream.direction[axis];
  return -along;
}

/// A few volumes run against the stream in any flow, between a stagnation point and the nose.
inline std::optional<double> separated_share(const FieldView& velocity,
                                             const ReferenceState& stream,
                                             const Communicator& ranks) {
  constexpr double least = 0.03;
  double reversed = 0.0;
  for (Index i = 0; i < velocity.size(); ++i)
    reversed += backflow(velocity, i, stream) > 0.0 ? 1.0 : 0.0;
  const double share = ranks.sum(reversed) / ranks.sum(static_cast<double>(velocity.size()));
  return share < least ? std::nullopt : std::optional(share);
}

}  // namespace detail

/// If a flow has left its wall, the share of its volumes that run against the free stream. An
/// inviscid flow does that only by the scheme's own error, so its loads then mean little.
/// Collective.
template <class F>
  requires FluidWithViews<F> && FluidWithWall<F> && FluidWithFields<F>
std::optional<double> separated_share(const F& fluid) {
  return detail::separated_share(fluid.view("velocity"), fluid.wall().reference,
                                 fluid.grid().communicator());
}

}  // namespace couplet
