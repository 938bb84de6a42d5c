#pragma once

#include <optional>

#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/finite_volume/linear_flow.hpp"
#include "couplet/runtime/any_aerodynamics.hpp"
#include "couplet/runtime/any_fluid.hpp"

namespace couplet {

/// The policies of a finite-volume fluid that can be chosen at run time.
struct FluidChoiceParams {
  COUPLET_PARAMETERS(FluidChoiceParams,
    (bool, transpiration, false, rule::any, "",
     "choice to keep the grid still, and let the fluid through the wall instead"),
    (std::optional<double>, theta, {}, rule::between(0.5, 1.0), "",
     "weight of a theta scheme in place of BDF2"))
};

inline namespace COUPLET_ABI {

/// `Euler<Dim>`, or below Mach 0.0001 `Incompressible<Dim>`, whose speed at Mach 0 is 1 m/s unless
/// it is given.
template <int Dim>
  requires(Dim == 2 || Dim == 3)
AnyFluid<Dim> make_fluid(const Grid<Dim>& grid, const EulerParams& stream,
                         const Boundaries& boundaries = Boundaries::airfoil(),
                         const FluidChoiceParams& choice = {});

/// The same fluid, `Linearised`. A stepper has no part in that, so `theta` has no effect.
template <int Dim>
  requires(Dim == 2 || Dim == 3)
AnyAerodynamics make_aerodynamics(const Grid<Dim>& grid, const EulerParams& stream,
                                  const Boundaries& boundaries = Boundaries::airfoil(),
                                  const FluidChoiceParams& choice = {},
                                  const LinearisedParams& linear = {});

}  // namespace COUPLET_ABI
}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/runtime/detail/fluid_choice.hpp"
#endif
