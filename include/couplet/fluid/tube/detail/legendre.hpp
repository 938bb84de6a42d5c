#pragma once

#include <array>
#include <utility>

#include "couplet/core/vec.hpp"

// Polynomials on the unit interval, for tables that the compiler works out.

namespace couplet::detail {

/// A polynomial for each conserved variable: `N` coefficients, or its values at `N` points.
template <Number T, int N>
using Polynomials = std::array<Vec<T, N>, 3>;

/// A small matrix of constants, by rows.
template <int Rows, int Columns = Rows>
struct Table {
  std::array<Vec<double, Columns>, Rows> rows{};

  template <std::invocable<int, int> Entry>
  static constexpr Table generate(const Entry& entry) {
    Table out;
    for (int i = 0; i < Rows; ++i) {
      for (int j = 0; j < Columns; ++j) out.rows[i][j] = entry(i, j);
    }
    return out;
  }

  constexpr double operator()(int row, int column) const { return rows[row][column]; }

  template <Number T>
  [[gnu::always_inline]] constexpr Vec<T, Rows> operator*(const Vec<T, Columns>& x) const {
    Vec<T, Rows> out{};
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      out[i] = rows[i][0] * x[0];
#pragma GCC unroll 8
      for (int j = 1; j < Columns; ++j) out[i] += rows[i][j] * x[j];
    }
    return out;
  }

  template <int Width>
  constexpr Table<Rows, Width> operator*(const Table<Columns, Width>& other) const {
    return Table<Rows, Width>::generate([&](int i, int j) {
      return dot(rows[i], Vec<double, Columns>::generate([&](int k) { return other(k, j); }));
    });
  }

  /// By Gauss-Jordan elimination with row pivoting.
  constexpr Table inverse() const
    requires(Rows == Columns)
  {
    Table a = *this;
    Table b = generate([](int i, int j) { return i == j ? 1.0 : 0.0; });
    for (int k = 0; k < Rows; ++k) {
      for (int i = k + 1; i < Rows; ++i) {
        if (square(a(i, k)) <= square(a(k, k))) continue;
        std::swap(a.rows[i], a.rows[k]);
        std::swap(b.rows[i], b.rows[k]);
      }
      b.rows[k] = (1.0 / a(k, k)) * b.rows[k];
      a.rows[k] = (1.0 / a(k, k)) * a.rows[k];
      for (int i = 0; i < Rows; ++i) {
        if (i == k) continue;
        b.rows[i] -= a(i, k) * b.rows[k];
        a.rows[i] -= a(i, k) * a.rows[k];
      }
    }
    return b;
  }
};

/// Derivative `derivative` at `x` of the Legendre polynomial of degree `degree` on [0, 1], which is
/// `sum_k (-1)^(degree + k) C(degree, k) C(degree + k, k) x^k`. Derivative -1 is its integral from
/// 0.
constexpr double legendre(int degree, double x, int derivative = 0) {
  double sum = 0.0;
  double coefficient = degree % 2 == 0 ? 1.0 : -1.0;
  for (int k = 0; k <= degree; ++k) {
    double term = derivative < 0 ? coefficient / (k + 1) : coefficient;
    for (int i = 0; i < derivative; ++i) term *= k - i;
    for (int i = 0; i < k - derivative; ++i) term *= x;
    sum += term;
    coefficient = -coefficient * (degree - k) * (degree + k + 1) / square(k + 1.0);
  }
  return sum;
}

/// Takes `N` Legendre coefficients to a derivative of their polynomial at `points`.
template <int N, int Points>
constexpr Table<Points, N> legendre_at(const Vec<double, Points>& points, int derivative = 0) {
  return Table<Points, N>::generate(
      [&](int i, int l) { return legendre(l, points[i], derivative); });
}

/// Gauss's rule of `N` points on [0, 1].
template <int N>
struct Gauss {
  /// Newton's method finds the roots from the left, with those already found divided out.
  static constexpr Vec<double, N> points = [] {
    Vec<double, N> roots{};
    for (int i = 0; i < N; ++i) {
      for (int iteration = 0; iteration < 20; ++iteration) {
        const double value = legendre(N, roots[i]);
        double slope = legendre(N, roots[i], 1);
        for (int j = 0; j < i; ++j) slope -= value / (roots[i] - roots[j]);
        roots[i] -= value / slope;
      }
    }
    return roots;
  }();

  /// Takes values at the points to Legendre coefficients, of which the first is the mean.
  static constexpr Table<N> to_legendre = legendre_at<N>(points).inverse();
  static constexpr Vec<double, N> weights = to_legendre.rows[0];
};

}  // namespace couplet::detail
