#pragma once

#include "couplet/fluid/euler.hpp"
#include "support/tube.hpp"

namespace couplet::test {

/// Makes the general solver the gas of a tube. The tube's own fluids take the same arguments.
template <FlowPolicy<IdealGas<1>>... Policies>
struct TubeFactory<Euler<1, Policies...>> {
  static auto make(const Grid<1>& grid, const TubeParams& gas, const TubeProfile& initial) {
    Euler<1, Policies...> fluid{grid,
                                {.density = gas.density,
                                 .pressure = gas.pressure,
                                 .gamma = gas.gamma,
                                 .solver{.tolerance = 1e-6}},
                                {.walls = {"right"}, .fixed_walls = {"left"}}};
    if (initial) {
      fluid.set_initial_flow([initial](const Point<1>& x) {
        const auto flow = initial(x[0]);
        return FlowState<1>{flow[0], {flow[1]}, flow[2]};
      });
    }
    return fluid;
  }
};

}  // namespace couplet::test
