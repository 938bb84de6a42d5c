#pragma once

#include "couplet/core/vector.hpp"  // first: it tames g++'s AVX-512 header

#ifdef COUPLET_HAS_XSIMD
#include <xsimd/xsimd.hpp>
#endif

#include <array>
#include <concepts>
#include <cstddef>
#include <utility>

// All that depends on the width of a pack lives in the inline namespace COUPLET_ABI, so that units
// built with different flags can be linked together.
#if !defined(COUPLET_HAS_XSIMD)
#define COUPLET_ABI scalar_abi
#elif defined(__AVX512F__)
#define COUPLET_ABI simd512_abi
#elif defined(__AVX__)
#define COUPLET_ABI simd256_abi
#else
#define COUPLET_ABI simd128_abi
#endif

namespace couplet::inline COUPLET_ABI {

/// As many `double`s as one instruction of the target processes.
#ifdef COUPLET_HAS_XSIMD
using Pack = xsimd::batch<double>;
#else
using Pack = double;
#endif

}  // namespace couplet::inline COUPLET_ABI

namespace couplet::detail {

/// A kernel's number type `T` is `parts` values of type `Plain`: one, or a dual's value and slopes.
/// `Single` is what one lane of it holds.
template <Number T>
struct LaneTraits {
  using Plain = T;
  using Single = double;
  static constexpr int parts = 1;
};

template <Number T, int N>
struct LaneTraits<Dual<T, N>> {
  using Plain = T;
  using Single = Dual<double, N>;
  static constexpr int parts = N + 1;
};

template <Number T>
using PlainOf = typename LaneTraits<T>::Plain;
template <Number T>
using SingleOf = typename LaneTraits<T>::Single;

template <Number T>
inline constexpr int lane_count =
    sizeof(PlainOf<T>) / sizeof(double);  // NOLINT(bugprone-sizeof-expression)

/// One index for each lane of `T`.
template <Number T>
using LaneIndices = std::array<int, lane_count<T>>;

/// The pack whose lane `i` is `value(i)`.
template <Number P, std::invocable<int> Value>
P from_lanes(const Value& value) {
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
    return P{value(Lane)...};
  }(std::make_integer_sequence<int, lane_count<P>>{});
}

template <Number P>
std::array<double, lane_count<P>> to_lanes(const P& pack) {
  if constexpr (lane_count<P> == 1) {
    return {pack};
  } else {
    std::array<double, lane_count<P>> lanes{};
    pack.store_unaligned(lanes.data());
    return lanes;
  }
}

/// Whether a comparison holds in every lane.
inline bool in_all_lanes(bool condition) { return condition; }

#ifdef COUPLET_HAS_XSIMD
template <std::copyable Architecture>
bool in_all_lanes(const xsimd::batch_bool<double, Architecture>& condition) {
  return xsimd::all(condition);
}
#endif

}  // namespace couplet::detail
