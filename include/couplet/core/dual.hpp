#pragma once

#include <concepts>

#include "couplet/core/number.hpp"
#include "couplet/core/vec.hpp"

namespace couplet {

/// A value with its derivatives in `N` directions: forward-mode differentiation.
template <Number T = double, int N = 1>
struct Dual {
  T value = T(0.0);
  Vec<T, N> slope = Vec<T, N>::zero();

  constexpr Dual() = default;
  template <std::convertible_to<T> Constant>
  constexpr Dual(const Constant& constant) : value(constant) {}
  constexpr Dual(const T& at, const Vec<T, N>& derivatives) : value(at), slope(derivatives) {}

  /// The independent variable of direction `direction`.
  static constexpr Dual variable(const T& at, int direction = 0) {
    return {at, Vec<T, N>::generate([&](int i) { return T(i == direction ? 1.0 : 0.0); })};
  }

  friend constexpr Dual operator-(const Dual& a) { return {-a.value, -a.slope}; }
  friend constexpr Dual operator+(const Dual& a, const Dual& b) {
    return {a.value + b.value, a.slope + b.slope};
  }
  friend constexpr Dual operator-(const Dual& a, const Dual& b) {
    return {a.value - b.value, a.slope - b.slope};
  }
  friend constexpr Dual operator*(const Dual& a, const Dual& b) {
    return {a.value * b.value, b.value * a.slope + a.value * b.slope};
  }
  friend constexpr Dual operator/(const Dual& a, const Dual& b) {
    const T inverse = 1.0 / b.value;
    const T quotient = a.value * inverse;
    return {quotient, inverse * (a.slope - quotient * b.slope)};
  }

  // Constants have no slope; these overloads save the arithmetic on its zeros.
  template <std::convertible_to<T> Constant>
  friend constexpr Dual operator*(const Dual& a, const Constant& b) {
    return {a.value * T(b), T(b) * a.slope};
  }
  template <std::convertible_to<T> Constant>
  friend constexpr Dual operator*(const Constant& a, const Dual& b) {
    return b * a;
  }

  constexpr Dual& operator+=(const Dual& other) { return *this = *this + other; }
  constexpr Dual& operator-=(const Dual& other) { return *this = *this - other; }
  constexpr Dual& operator*=(const Dual& other) { return *this = *this * other; }
  constexpr Dual& operator/=(const Dual& other) { return *this = *this / other; }

  using Mask = decltype(T() < T());
  friend constexpr Mask operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
  friend constexpr Mask operator>(const Dual& a, const Dual& b) { return a.value > b.value; }
  friend constexpr Mask operator<=(const Dual& a, const Dual& b) { return a.value <= b.value; }
  friend constexpr Mask operator>=(const Dual& a, const Dual& b) { return a.value >= b.value; }
  friend constexpr Mask operator==(const Dual& a, const Dual& b) { return a.value == b.value; }

  friend constexpr Dual select(const Mask& condition, const Dual& a, const Dual& b) {
    return {select(condition, a.value, b.value),
            Vec<T, N>::generate([&](int i) { return select(condition, a.slope[i], b.slope[i]); })};
  }
  friend constexpr Dual min(const Dual& a, const Dual& b) { return select(b < a, b, a); }
  friend constexpr Dual max(const Dual& a, const Dual& b) { return select(a < b, b, a); }
  friend constexpr Dual abs(const Dual& a) { return select(a.value < T(0.0), -a, a); }

  friend Dual sqrt(const Dual& a) {
    const T root = sqrt(a.value);
    return {root, (0.5 / root) * a.slope};
  }
  friend Dual sin(const Dual& a) { return {sin(a.value), cos(a.value) * a.slope}; }
  friend Dual cos(const Dual& a) { return {cos(a.value), -sin(a.value) * a.slope}; }
  friend Dual log(const Dual& a) { return {log(a.value), (1.0 / a.value) * a.slope}; }
  friend Dual exp(const Dual& a) {
    const T power = exp(a.value);
    return {power, power * a.slope};
  }
  friend Dual pow(const Dual& a, double exponent) {
    return {pow(a.value, T(exponent)), (exponent * pow(a.value, T(exponent - 1.0))) * a.slope};
  }
};

}  // namespace couplet
