#pragma once

#include "couplet/fluid/navier_stokes.hpp"
#include "couplet/runtime/make_fluid.hpp"

namespace couplet::inline COUPLET_ABI {

/// `NavierStokes<Dim>`, or `IncompressibleNavierStokes<Dim>` where `make_fluid` gives a liquid. A
/// wall with no slip cannot transpire.
template <int Dim>
  requires(Dim == 2 || Dim == 3)
AnyFluid<Dim> make_viscous_fluid(const Grid<Dim>& grid, const NavierStokesParams& params,
                                 const Boundaries& boundaries = Boundaries::airfoil(),
                                 const FluidChoiceParams& choice = {});

/// The same fluid, `Linearised`.
template <int Dim>
  requires(Dim == 2 || Dim == 3)
AnyAerodynamics make_viscous_aerodynamics(const Grid<Dim>& grid, const NavierStokesParams& params,
                                          const Boundaries& boundaries = Boundaries::airfoil(),
                                          const LinearisedParams& linear = {});

}  // namespace couplet::inline COUPLET_ABI

#ifndef COUPLET_COMPILED
#include "couplet/runtime/detail/viscous_choice.hpp"
#endif
