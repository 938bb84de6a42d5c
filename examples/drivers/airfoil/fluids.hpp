#pragma once

#include <memory>
#include <optional>

#include "airfoil/any_fluid.hpp"
#include "couplet/fluid/euler.hpp"

namespace examples {

/// What the command line says about a fluid, but for its free stream.
struct FluidChoice {
  couplet::Grid<2> grid;
  couplet::Boundaries boundaries;
  bool transpiration = false;
  std::optional<couplet::Theta> theta{};  ///< BDF2 if empty
};

/// `Still<Stepper>` is the fluid `Moving<Stepper>` with transpiration. All four share their
/// kernels.
template <template <class> class Moving, template <class> class Still, couplet::Parameters Params>
AnyFluid make_fluid(const FluidChoice& choice, const Params& params) {
  const auto with = [&]<couplet::TimeStepper Stepper>(const Stepper& stepper) {
    const auto& [grid, boundaries, transpiration, theta] = choice;
    return transpiration
               ? AnyFluid{std::make_unique<Still<Stepper>>(grid, params, boundaries, stepper)}
               : AnyFluid{std::make_unique<Moving<Stepper>>(grid, params, boundaries, stepper)};
  };
  return choice.theta ? with(*choice.theta) : with(couplet::Bdf2{});
}

// Each is a unit of its own, so that they compile side by side.
AnyFluid compressible_fluid(const FluidChoice& choice, const couplet::EulerParams& stream);
AnyFluid incompressible_fluid(const FluidChoice& choice, const couplet::EulerParams& stream);

}  // namespace examples
