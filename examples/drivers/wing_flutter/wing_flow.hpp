#pragma once

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "flutter_boundary/any_aerodynamics.hpp"

namespace examples {

/// The linearised flow round a wing, and a view of its steady state for as long as that lives.
struct WingFlow {
  AnyAerodynamics aerodynamics;
  std::function<couplet::Vector()> positions;
  std::function<std::vector<couplet::Field>()> fields;
};

/// What the command line says about it.
struct WingChoice {
  couplet::Grid<3> grid;
  couplet::Boundaries boundaries;
  bool transpiration = false;
  couplet::EulerParams stream;
  couplet::LinearisedParams linear;
};

/// `Still` is the fluid `Moving` with transpiration.
template <couplet::FiniteVolumeFluid Moving, couplet::FiniteVolumeFluid Still>
WingFlow wing_flow(const WingChoice& choice, const typename Moving::Params& stream) {
  const auto hold = [&]<couplet::FiniteVolumeFluid F>(F fluid) {
    auto flow = std::make_unique<couplet::Linearised<F>>(std::move(fluid), choice.linear);
    const F* steady = &flow->fluid();
    return WingFlow{AnyAerodynamics{std::move(flow)}, [steady] { return steady->positions(); },
                    [steady] { return steady->fields(); }};
  };
  return choice.transpiration ? hold(Still{choice.grid, stream, choice.boundaries})
                              : hold(Moving{choice.grid, stream, choice.boundaries});
}

// Each is a unit of its own, so that they compile side by side.
WingFlow wing_in_gas(const WingChoice& choice);
WingFlow wing_in_liquid(const WingChoice& choice);

}  // namespace examples
