#pragma once

#include <boost/hana/find_if.hpp>
#include <boost/hana/optional.hpp>
#include <boost/hana/tuple.hpp>
#include <boost/hana/type.hpp>
#include <concepts>
#include <cstdint>
#include <type_traits>

#include "couplet/fluid/finite_volume/flow_domain.hpp"
#include "couplet/fluid/flux/chorin_upwind.hpp"
#include "couplet/fluid/time_steppers.hpp"
#include "couplet/grid/median_dual.hpp"

namespace couplet {
namespace detail {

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

template <std::copyable P, Equations E>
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

}  // namespace detail

/// A flux, a reconstruction, a wall treatment, `Transpiration`, a layout of control volumes, a time
/// stepper or a preconditioner, for the equations `E`.
template <class P, class E>
concept FlowPolicy = detail::policy_axis<P, E>() != detail::PolicyAxis::none;

namespace detail::inline COUPLET_ABI {

/// Sorts policies, given in any order, onto their axes, and fills in the defaults.
template <Equations E, FlowPolicy<E>... Policies>
struct ChosenPolicies {
  template <PolicyAxis Axis>
  static constexpr int count = (0 + ... + int{policy_axis<Policies, E>() == Axis});

  static_assert(((count<policy_axis<Policies, E>()> == 1) && ...),
                "a fluid has two policies of one kind: keep one");

  template <PolicyAxis Axis>
  struct On {
    template <std::copyable P>
    constexpr auto operator()(boost::hana::basic_type<P> /*policy*/) const {
      return boost::hana::bool_c<policy_axis<P, E>() == Axis>;
    }
  };

  template <PolicyAxis Axis, std::copyable Default>
  using Pick = typename std::remove_cvref_t<
      decltype(boost::hana::find_if(boost::hana::tuple_t<Policies..., Default>, On<Axis>{})
                   .value())>::type;

  using Stepper = Pick<PolicyAxis::stepper, Bdf2>;
  using Spatial =
      SpatialScheme<E,
                    Pick<PolicyAxis::flux, std::conditional_t<E::compressible, Roe, ChorinUpwind>>,
                    Pick<PolicyAxis::reconstruction, Muscl<>>, Pick<PolicyAxis::wall, ImageWall>,
                    Pick<PolicyAxis::volumes, MedianDual>>;
  static constexpr FlowOptions options{count<PolicyAxis::transpiration> == 1,
                                       Pick<PolicyAxis::preconditioner, BlockIlu<>>::factorisation};
};

}  // namespace detail::inline COUPLET_ABI
}  // namespace couplet
