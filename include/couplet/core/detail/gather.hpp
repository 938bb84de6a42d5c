#pragma once

#include <concepts>
#include <cstddef>

#include "couplet/core/pack.hpp"

// Moves items of `N` numbers between memory, where each item is contiguous, and registers, where
// each lane holds one item. Loading four numbers of an item at once and transposing is several
// times faster than the processor's gather instruction.

namespace couplet::detail {

template <class Address>
concept LaneAddress = std::invocable<Address, int>;

/// Reads and writes four consecutive numbers at `address(lane)` for each lane.
template <Number P>
struct Transposer {
  static constexpr bool available = false;
};

#if defined(COUPLET_HAS_XSIMD) && defined(__AVX512F__)

template <>
struct Transposer<Pack> {
  static constexpr bool available = true;

  static Vec<Pack, 4> transposed(const Vec<Pack, 4>& in) {
    const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    const __m512d a = _mm512_unpacklo_pd(in[0], in[1]);
    const __m512d b = _mm512_unpackhi_pd(in[0], in[1]);
    const __m512d c = _mm512_unpacklo_pd(in[2], in[3]);
    const __m512d d = _mm512_unpackhi_pd(in[2], in[3]);
    return {{_mm512_permutex2var_pd(a, low, c), _mm512_permutex2var_pd(b, low, d),
             _mm512_permutex2var_pd(a, high, c), _mm512_permutex2var_pd(b, high, d)}};
  }

  template <LaneAddress Address>
  static Vec<Pack, 4> read(const Address& address) {
    return transposed(Vec<Pack, 4>::generate([&](int i) {
      return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(address(i))),
                                _mm256_loadu_pd(address(i + 4)), 1);
    }));
  }

  template <LaneAddress Address>
  static void write(const Vec<Pack, 4>& values, const Address& address) {
    const auto rows = transposed(values);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      _mm256_storeu_pd(address(i), _mm512_castpd512_pd256(rows[i]));
      _mm256_storeu_pd(address(i + 4), _mm512_extractf64x4_pd(rows[i], 1));
    }
  }
};

#elif defined(COUPLET_HAS_XSIMD) && defined(__AVX__)

template <>
struct Transposer<Pack> {
  static constexpr bool available = true;

  static Vec<Pack, 4> transposed(const Vec<Pack, 4>& in) {
    const __m256d a = _mm256_unpacklo_pd(in[0], in[1]);
    const __m256d b = _mm256_unpackhi_pd(in[0], in[1]);
    const __m256d c = _mm256_unpacklo_pd(in[2], in[3]);
    const __m256d d = _mm256_unpackhi_pd(in[2], in[3]);
    return {{_mm256_permute2f128_pd(a, c, 0x20), _mm256_permute2f128_pd(b, d, 0x20),
             _mm256_permute2f128_pd(a, c, 0x31), _mm256_permute2f128_pd(b, d, 0x31)}};
  }

  template <LaneAddress Address>
  static Vec<Pack, 4> read(const Address& address) {
    return transposed(Vec<Pack, 4>::generate([&](int i) { return _mm256_loadu_pd(address(i)); }));
  }

  template <LaneAddress Address>
  static void write(const Vec<Pack, 4>& values, const Address& address) {
    const auto rows = transposed(values);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) _mm256_storeu_pd(address(i), rows[i]);
  }
};

#endif

/// Part `k` of an item, counting each dual number as its value followed by its slopes.
template <class Item>
  requires requires(Item& item) { item.entries; }
auto& part_of(Item& item, int k) {
  constexpr int parts = LaneTraits<typename decltype(item.entries)::value_type>::parts;
  if constexpr (parts == 1) {
    return item[k];
  } else {
    return k % parts == 0 ? item[k / parts].value : item[k / parts].slope[k % parts - 1];
  }
}

/// Lane `i` takes the `N` numbers at `address(i)`.
template <Number T, int N, LaneAddress Address>
Vec<T, N> read_items(const Address& address) {
  using P = PlainOf<T>;
  constexpr int width = N * LaneTraits<T>::parts;
  constexpr int quads = Transposer<P>::available ? width / 4 : 0;
  const auto numbers = [&](int lane) { return reinterpret_cast<const double*>(address(lane)); };
  Vec<T, N> out{};
  if constexpr (quads > 0) {
#pragma GCC unroll 16
    for (int k = 0; k < 4 * quads; k += 4) {
      const auto quad = Transposer<P>::read([&](int lane) { return numbers(lane) + k; });
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) part_of(out, k + i) = quad[i];
    }
  }
#pragma GCC unroll 32
  for (int k = 4 * quads; k < width; ++k) {
    part_of(out, k) = from_lanes<P>([&](int lane) { return numbers(lane)[k]; });
  }
  return out;
}

/// The items `indices` of an array that holds `Stride` numbers for each item.
template <Number T, int N, int Stride = N>
Vec<T, N> gather(const SingleOf<T>* items, const LaneIndices<T>& indices) {
  return read_items<T, N>([&](int lane) { return items + std::ptrdiff_t{Stride} * indices[lane]; });
}

/// The consecutive items that make up pack number `pack`.
template <Number T, int N, int Stride = N>
Vec<T, N> load_pack(const SingleOf<T>* items, int pack) {
  const auto* first = items + std::ptrdiff_t{Stride} * lane_count<T> * pack;
  return read_items<T, N>([&](int lane) { return first + std::ptrdiff_t{Stride} * lane; });
}

template <Number T, int N>
void store_pack(SingleOf<T>* items, int pack, const Vec<T, N>& values) {
  using P = PlainOf<T>;
  constexpr std::ptrdiff_t width = std::ptrdiff_t{N} * LaneTraits<T>::parts;
  constexpr int quads = Transposer<P>::available ? width / 4 : 0;
  double* first = reinterpret_cast<double*>(items) + width * lane_count<T> * pack;
  if constexpr (quads > 0) {
#pragma GCC unroll 16
    for (int k = 0; k < 4 * quads; k += 4) {
      Transposer<P>::write(Vec<P, 4>::generate([&](int i) { return part_of(values, k + i); }),
                           [&](int lane) { return first + width * lane + k; });
    }
  }
#pragma GCC unroll 32
  for (int k = 4 * quads; k < width; ++k) {
    const auto lanes = to_lanes(part_of(values, k));
    for (int lane = 0; lane < lane_count<T>; ++lane) first[width * lane + k] = lanes[lane];
  }
}

/// `to += Sign * from`, for `Width` numbers. All are read first, so they can share instructions.
template <int Width, int Sign>
void accumulate(double* to, const double* from) {
  const auto sum = Vec<double, Width>::generate(
      [&](int k) { return Sign > 0 ? to[k] + from[k] : to[k] - from[k]; });
#pragma GCC unroll 32
  for (int k = 0; k < Width; ++k) to[k] = sum[k];
}

}  // namespace couplet::detail
