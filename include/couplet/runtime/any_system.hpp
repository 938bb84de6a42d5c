#pragma once

#include "couplet/coupled_system.hpp"
#include "couplet/runtime/any_coupler.hpp"
#include "couplet/runtime/any_fluid.hpp"
#include "couplet/runtime/any_mover.hpp"
#include "couplet/runtime/any_structure.hpp"

namespace couplet {

/// The coupler of an `AnySystem`.
template <int Dim>
using AnySystemCoupler = AnyCoupler<AnyFluid<Dim>, AnyStructure, AnyMover>;

/// A system whose four parts are all chosen at run time.
template <int Dim>
using AnySystem = CoupledSystem<AnyFluid<Dim>, AnyStructure, AnyMover, AnySystemCoupler<Dim>>;

}  // namespace couplet
