#pragma once

#include <concepts>
#include <string_view>

#include "couplet/core/vector.hpp"

namespace couplet {

/// Speeds up the iteration `x <- H(x)`, whose residual is `H(x) - x`.
///
/// - `learn(input_change, residual_change)` gives the difference of two successive trials of the
///   same `H`. Either may be zero.
/// - `correct(residual, change)` gives the change of `x` to try next.
/// - `next_problem()` says that a similar `H` follows, and `reset_caches()` forgets all.
template <class A>
concept Accelerator = std::movable<A> && requires(A accelerator, const Vector& in, Vector& out) {
  { A::name } -> std::convertible_to<std::string_view>;
  accelerator.learn(in, in);
  accelerator.correct(in, out);
  accelerator.next_problem();
  accelerator.reset_caches();
};

}  // namespace couplet
