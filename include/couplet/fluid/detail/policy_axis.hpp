#pragma once

#include <concepts>
#include <cstdint>

#include "couplet/fluid/detail/residual/flow_domain.hpp"
#include "couplet/fluid/flux/chorin_upwind.hpp"
#include "couplet/fluid/flux/roe.hpp"
#include "couplet/fluid/time_steppers.hpp"
#include "couplet/grid/median_dual.hpp"

namespace couplet::detail {

enum class PolicyAxis : std::uint8_t {
  none,
  flux,
  reconstruction,
  wall,
  transpiration,
  volumes,
  stepper,
  preconditioner
};

template <std::copyable P, ConservationLaw E>
consteval PolicyAxis policy_axis() {
  if (NumericalFlux<P, E>) return PolicyAxis::flux;
  if (Reconstruction<P>) return PolicyAxis::reconstruction;
  if (WallTreatment<P, E>) return PolicyAxis::wall;
  if (std::same_as<P, Transpiration>) return PolicyAxis::transpiration;
  if (VolumeLayout<P, E::dimension>) return PolicyAxis::volumes;
  if (TimeStepper<P>) return PolicyAxis::stepper;
  if (Preconditioner<P>) return PolicyAxis::preconditioner;
  return PolicyAxis::none;
}

}  // namespace couplet::detail
