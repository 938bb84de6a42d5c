#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/samples.hpp"
#include "couplet/numerics/detail/eigenvalues.hpp"
#include "couplet/numerics/detail/least_squares.hpp"

namespace couplet::detail {

/// `a b`, or with `transposed` the product of the transpose of `a` with `b`.
inline Matrix product(const Matrix& a, const Matrix& b, bool transposed) {
  Matrix result = Matrix::Zero(transposed ? a.cols() : a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j) {
    for (Index k = 0; k < a.cols(); ++k) {
      if (transposed) {
        result(k, j) = inner_product(column_of(a, k), column_of(b, j), a.rows());
      } else {
        add_multiple(column_of(result, j), b(k, j), column_of(a, k), a.rows());
      }
    }
  }
  return result;
}

/// Orthonormal columns that span the modes of `values`, less their means: the leading singular
/// vectors of a Hankel matrix, down to its noise. A long history gets only some of the delays,
/// irregularly spaced so that no two modes look alike at all of them.
inline Matrix signal_space(const Vector& values) {
  constexpr Index most_delays = 64;
  constexpr Index most_exponents = 24;
  const Index reach = values.size() / 2;
  const Index rows = values.size() - reach + 1;
  Matrix hankel(rows, std::min(reach, most_delays));
  for (Index j = 0; j < hankel.cols(); ++j) {
    const double jitter = reach < 2 * most_delays ? 0.0 : std::fmod(j * std::numbers::phi, 1.0);
    const double* const delayed = &values[static_cast<Index>((j + jitter) * reach / hankel.cols())];
    const double mean = std::accumulate(delayed, delayed + rows, 0.0) / static_cast<double>(rows);
    for (Index i = 0; i < rows; ++i) hankel(i, j) = delayed[i] - mean;
  }
  const Index most = std::min({most_exponents, hankel.cols(), rows - 2});
  const double round_off = 1e-13 * length(values);
  // Subspace iteration, after which the diagonal of R is close to the singular values.
  PivotedQr left(hankel, most, 1e-10);
  for (int pass = 0; pass < 2; ++pass) {
    const PivotedQr right(product(hankel, left.basis(), true), most, 0.0);
    left = PivotedQr(product(hankel, right.basis(), false), most, 0.0);
  }
  const double noise = left.rank() == most ? 2.5 * left.diagonal(most - 1) : 0.0;
  Index order = 0;
  while (order < left.rank() && left.diagonal(order) > max(noise, round_off)) ++order;
  return left.basis(order);
}

/// The exponents, per sample, of the modes of `values` other than a constant; one of each conjugate
/// pair. It is the matrix pencil of Hua and Sarkar, posed between the sums and the differences of
/// neighbouring rows. Their noise is uncorrelated, so it adds no damping.
inline std::vector<std::complex<double>> pencil_exponents(const Vector& values) {
  const Matrix space = signal_space(values);
  const Index rows = space.rows() - 1;
  const Index order = space.cols();
  Matrix sums = Matrix::Constant(rows, order + 1, 1.0 / sqrt(static_cast<double>(rows)));
  for (Index j = 0; j < order; ++j) {
    for (Index i = 0; i < rows; ++i) sums(i, j) = space(i + 1, j) + space(i, j);
  }
  const PivotedQr factors(sums, order + 1, 1e-13);
  Eigen::MatrixXcd pencil(order, order);
  for (Index j = 0; j < order; ++j) {
    Vector differences(rows);
    for (Index i = 0; i < rows; ++i) differences[i] = space(i + 1, j) - space(i, j);
    const Vector column = factors.solve(differences);
    for (Index i = 0; i < order; ++i) pencil(i, j) = column[i];
  }
  std::vector<std::complex<double>> exponents;
  for (std::complex<double> ratio : eigenvalues(std::move(pencil))) {
    if (abs(ratio.imag()) <= 1e-8 * abs(ratio)) ratio.imag(0.0);
    const std::complex<double> exponent = 2.0 * std::atanh(ratio);
    if (ratio.imag() >= 0.0 && std::isfinite(exponent.real())) exponents.push_back(exponent);
  }
  return exponents;
}

}  // namespace couplet::detail
