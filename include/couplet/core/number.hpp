#pragma once

#include <cmath>
#include <concepts>

namespace couplet {

// Pointwise physics calls these unqualified, so that one formula serves `double`, packs and duals.
// On a pack, `std::max(a, b)` and `a > b ? a : b` may compile and give wrong lanes.
using std::abs;
using std::cos;
using std::exp;
using std::log;
using std::pow;
using std::sin;
using std::sqrt;

constexpr double min(double a, double b) { return b < a ? b : a; }
constexpr double max(double a, double b) { return a < b ? b : a; }
constexpr double select(bool condition, double a, double b) { return condition ? a : b; }

/// What a formula may compute with: `double`, a SIMD pack, or a dual number over either.
template <class T>
concept Number = std::constructible_from<T, double> && !std::integral<T> && requires(T a, T b) {
  { a + b } -> std::convertible_to<T>;
  { a - b } -> std::convertible_to<T>;
  { a* b } -> std::convertible_to<T>;
  { a / b } -> std::convertible_to<T>;
};

template <Number T>
constexpr T square(const T& x) {
  return x * x;
}

}  // namespace couplet
