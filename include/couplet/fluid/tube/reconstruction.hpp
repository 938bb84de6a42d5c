#pragma once

#include <concepts>
#include <string_view>

#include "couplet/fluid/tube/detail/legendre.hpp"

namespace couplet {

/// Builds a polynomial in a cell from the means of the equal cells around it.
///
/// `reconstruct(means, resolution)` takes the means of `radius` cells on either side and of the
/// cell itself, scaled so that a large variation is of order one, and the cell's share of the
/// domain. It returns `order` coefficients of the Legendre polynomials on the cell.
template <class R>
concept PolynomialReconstruction = requires(const Vec<double, 2 * R::radius + 1>& means) {
  { R::name } -> std::convertible_to<std::string_view>;
  { R::reconstruct(means, 1.0) } -> std::same_as<Vec<double, R::order>>;
};

namespace detail {

/// Takes the means of the `N` cells from cell `First` on to the Legendre coefficients, on cell 0,
/// of the polynomial that has those means (Pedro, Banda & Sibanda 2015, equation 3.21).
template <int N, int First>
inline constexpr Table<N> stencil_fit =
    Table<N>::generate([](int cell, int l) {
      return legendre(l, First + cell + 1.0, -1) - legendre(l, First + cell, -1);
    }).inverse();

template <int N, int First, Number T, int Width>
[[gnu::always_inline]] inline Vec<T, N> fit_stencil(const Vec<T, Width>& means) {
  return stencil_fit<N, First> * means.template segment<N>(Width / 2 + First);
}

/// The quadratic form of `oscillation`, without the constant polynomial's row and column.
template <int N>
inline constexpr Table<N - 1> oscillation_form = Table<N - 1>::generate([](int l, int m) {
  double sum = 0.0;
  for (int derivative = 1; derivative < N; ++derivative) {
    for (int i = 0; i < N; ++i) {
      const double x = Gauss<N>::points[i];
      sum += Gauss<N>::weights[i] * legendre(l + 1, x, derivative) * legendre(m + 1, x, derivative);
    }
  }
  return sum;
});

/// The integral over the cell of all squared derivatives of a polynomial (their equation 3.25).
template <Number T, int N>
[[gnu::always_inline]] inline T oscillation(const Vec<T, N>& coefficients) {
  const auto varying = coefficients.template segment<N - 1>(1);
  return dot(varying, oscillation_form<N> * varying);
}

}  // namespace detail
}  // namespace couplet
