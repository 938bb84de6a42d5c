#pragma once

#include <array>
#include <type_traits>

#include "couplet/core/number.hpp"

namespace couplet {

/// A short vector for pointwise kernels. Unlike Eigen's, it is safe with packs as its entries.
template <Number T, int N>
struct Vec {
  std::array<T, N> entries;

  static constexpr Vec filled(const T& value) {
    return generate([&](int) { return value; });
  }
  static constexpr Vec zero() { return filled(T(0.0)); }

  /// The vector whose entry `i` is `entry(i)`.
  template <std::invocable<int> Entry>
  static constexpr Vec generate(const Entry& entry) {
    Vec out{};
#pragma GCC unroll 32
    for (int i = 0; i < N; ++i) out[i] = entry(i);
    return out;
  }

  constexpr T& operator[](int i) { return entries[i]; }
  constexpr const T& operator[](int i) const { return entries[i]; }

  /// The `Count` entries from `first` on.
  template <int Count>
  constexpr Vec<T, Count> segment(int first) const {
    return Vec<T, Count>::generate([&](int i) { return entries[first + i]; });
  }
  template <int Count>
  constexpr void set_segment(int first, const Vec<T, Count>& values) {
#pragma GCC unroll 32
    for (int i = 0; i < Count; ++i) entries[first + i] = values[i];
  }

  template <Number Other>
  constexpr Vec<Other, N> cast() const {
    return Vec<Other, N>::generate([&](int i) { return Other(entries[i]); });
  }

  friend constexpr Vec operator+(const Vec& a, const Vec& b) {
    return generate([&](int i) { return a[i] + b[i]; });
  }
  friend constexpr Vec operator-(const Vec& a, const Vec& b) {
    return generate([&](int i) { return a[i] - b[i]; });
  }
  friend constexpr Vec operator-(const Vec& a) {
    return generate([&](int i) { return -a[i]; });
  }
  template <std::convertible_to<T> Factor>
  friend constexpr Vec operator*(const Factor& factor, const Vec& a) {
    return generate([&](int i) { return a[i] * factor; });
  }
  constexpr Vec& operator+=(const Vec& other) { return *this = *this + other; }
  constexpr Vec& operator-=(const Vec& other) { return *this = *this - other; }
};

template <Number T, int N>
constexpr T dot(const Vec<T, N>& a, const Vec<T, N>& b) {
  T sum = a[0] * b[0];
#pragma GCC unroll 32
  for (int i = 1; i < N; ++i) sum += a[i] * b[i];
  return sum;
}

template <Number T, int N>
T norm(const Vec<T, N>& a) {
  return sqrt(dot(a, a));
}

/// The signed area of the parallelogram on `a` and `b`.
template <Number T>
constexpr T cross(const Vec<T, 2>& a, const Vec<T, 2>& b) {
  return a[0] * b[1] - a[1] * b[0];
}

template <Number T>
constexpr Vec<T, 3> cross(const Vec<T, 3>& a, const Vec<T, 3>& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

template <int Dim>
using Point = Vec<double, Dim>;

namespace detail {

/// A quarter turn: the normal on the right of a tangent, and the velocity of an arm that pitches
/// nose up.
template <Number T>
constexpr Vec<T, 2> clockwise(const Vec<T, 2>& a) {
  return {a[1], -a[0]};
}

}  // namespace detail

}  // namespace couplet
