#pragma once

#include <algorithm>

#include "couplet/fluid/detail/optional_members.hpp"

namespace couplet::detail {

/// The largest share of `change`, up to all of it, that Newton's method may add to `state`. What
/// must stay positive may fall by 40% or double, and any other group may change by 40% of its size
/// plus one.
///
/// One share serves all the variables. Clipping them one by one would turn the change, and at a
/// strong shock that drives the pressure to zero.
template <FieldEquations E>
double safe_share(const StateOf<E>& state, const StateOf<E>& change) {
  constexpr double largest = 0.4;
  double share = 1.0;
  const auto keep_within = [&](double size, double allowed) {
    if (share * size > allowed) share = allowed / size;
  };
  for_each_group<E>([&](auto index) {
    constexpr VariableGroup group = E::groups[index];
    const auto now = state.template segment<group.size>(group.first);
    const auto step = change.template segment<group.size>(group.first);
    if constexpr (group.positive) {
      for (int k = 0; k < group.size; ++k)
        keep_within(abs(step[k]), step[k] < 0.0 ? largest * now[k] : max(now[k], 0.5));
    } else if (dot(step, step) > square(largest)) {
      keep_within(norm(step), largest * (1.0 + norm(now)));
    }
  });
  return share;
}

}  // namespace couplet::detail
