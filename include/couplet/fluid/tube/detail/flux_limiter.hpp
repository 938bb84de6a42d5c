#pragma once

#include "couplet/fluid/tube/detail/characteristics.hpp"
#include "couplet/fluid/tube/detail/tube_state.hpp"

namespace couplet::detail {

/// The limiter of Boris and Book's flux-corrected transport, for a gas held at nodes.
///
/// `transfers` holds, for each element, the contents that would move from its left node to its
/// right one and so undo the diffusion of the step that gave `low_order`. Each is cut so that it
/// takes neither node past its outer neighbour. This is done wave by wave: one factor for all waves
/// would fall to first order wherever density or pressure is flat while the velocity is not.
inline void limit_transfers(const IdealGas<1>& gas, const TubeState& low_order, Vector& transfers) {
  const Index last = low_order.cells();
  const double piston_speed = low_order.flow(last)[1];
  for (Index i = 0; i < last; ++i) {
    const auto before = i > 0 ? low_order.mean(i - 1) : image(low_order.mean(1), 0.0);
    const auto after =
        i + 1 < last ? low_order.mean(i + 2) : image(low_order.mean(i), piston_speed);
    const Characteristics<double> basis(gas, 0.5 * (low_order.flow(i) + low_order.flow(i + 1)));
    const auto left_room = low_order.volume(i) * basis.split(low_order.mean(i) - before);
    const auto right_room = low_order.volume(i + 1) * basis.split(after - low_order.mean(i + 1));
    auto waves = basis.split(item<3>(transfers, i));
    for (int k = 0; k < 3; ++k) {
      const double highest = max(0.0, min(left_room[k], right_room[k]));
      const double lowest = min(0.0, max(left_room[k], right_room[k]));
      waves[k] = max(lowest, min(waves[k], highest));
    }
    set_item(transfers, i, basis.join(waves));
  }
}

}  // namespace couplet::detail
