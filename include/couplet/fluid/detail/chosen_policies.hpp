#pragma once

#include <boost/hana/find_if.hpp>
#include <boost/hana/optional.hpp>
#include <boost/hana/tuple.hpp>
#include <boost/hana/type.hpp>
#include <concepts>
#include <type_traits>

#include "couplet/fluid/finite_volume/policies.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Sorts policies, given in any order, onto their axes, and fills in the defaults.
template <FieldEquations E, FlowPolicy<E>... Policies>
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

  static auto wall_policy() {
    if constexpr (Equations<E>) {
      return Pick<PolicyAxis::wall, ImageWall>{};
    } else {
      return SlipWall{};
    }
  }

  using Stepper = Pick<PolicyAxis::stepper, Bdf2>;
  using Spatial = SpatialScheme<E, Pick<PolicyAxis::flux, UsualFlux<E>>,
                                Pick<PolicyAxis::reconstruction, Muscl<>>, decltype(wall_policy()),
                                Pick<PolicyAxis::volumes, MedianDual>>;
  static constexpr FlowOptions options{count<PolicyAxis::transpiration> == 1,
                                       Pick<PolicyAxis::preconditioner, BlockIlu<>>::factorisation,
                                       count<PolicyAxis::wall> == 1,
                                       std::same_as<Stepper, ExplicitRungeKutta>};
};

/// The discretisation in space of a fluid that is given no policies.
template <FieldEquations E>
using UsualScheme = typename ChosenPolicies<E>::Spatial;

}  // namespace couplet::detail::inline COUPLET_ABI
