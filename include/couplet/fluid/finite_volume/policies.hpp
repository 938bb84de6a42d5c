#pragma once

#include "couplet/fluid/detail/policy_axis.hpp"

namespace couplet {

/// A flux, a reconstruction, a wall treatment, `Transpiration`, a layout of control volumes, a time
/// stepper or a preconditioner, for the equations `E`.
template <class P, class E>
concept FlowPolicy = detail::policy_axis<P, E>() != detail::PolicyAxis::none;

}  // namespace couplet
