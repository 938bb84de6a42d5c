#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "couplet/analysis/eigenvalues.hpp"
#include "couplet/analysis/least_squares.hpp"
#include "couplet/analysis/samples.hpp"

namespace couplet::detail {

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
    hankel.col(j) = values.segment(static_cast<Index>((j + jitter) * reach / hankel.cols()), rows);
    hankel.col(j).array() -= hankel.col(j).mean();
  }
  const Index most = std::min({most_exponents, hankel.cols(), rows - 2});
  const double round_off = 1e-13 * values.norm();
  // Subspace iteration, after which the diagonal of R is close to the singular values.
  PivotedQr left(hankel, most, 1e-10);
  for (int pass = 0; pass < 2; ++pass) {
    const PivotedQr right(hankel.transpose().lazyProduct(left.basis()), most, 0.0);
    left = PivotedQr(hankel.lazyProduct(right.basis()), most, 0.0);
  }
  const double noise = left.rank() == most ? 2.5 * left.diagonal(most - 1) : 0.0;
  Index order = 0;
  while (order < left.rank() && left.diagonal(order) > max(noise, round_off)) ++order;
  return left.basis().leftCols(order);
}

/// The exponents, per sample, of the modes of `values` other than a constant; one of each conjugate
/// pair. It is the matrix pencil of Hua and Sarkar, posed between the sums and the differences of
/// neighbouring rows. Their noise is uncorrelated, so it adds no damping.
inline std::vector<std::complex<double>> pencil_exponents(const Vector& values) {
  const Matrix space = signal_space(values);
  const Index rows = space.rows() - 1;
  const Index order = space.cols();
  Matrix sums = Matrix::Constant(rows, order + 1, 1.0 / sqrt(static_cast<double>(rows)));
  sums.leftCols(order) = space.bottomRows(rows) + space.topRows(rows);
  const PivotedQr factors(sums, order + 1, 1e-13);
  Eigen::MatrixXcd pencil(order, order);
  for (Index j = 0; j < order; ++j) {
    const Vector column = factors.solve(space.col(j).tail(rows) - space.col(j).head(rows));
    for (Index i = 0; i < order; ++i) pencil(i, j) = column[i];
  }
  std::vector<std::complex<double>> exponents;
  for (std::complex<double> ratio : eigenvalues(pencil)) {
    if (abs(ratio.imag()) <= 1e-8 * abs(ratio)) ratio.imag(0.0);
    const std::complex<double> exponent = 2.0 * std::atanh(ratio);
    if (ratio.imag() >= 0.0 && std::isfinite(exponent.real())) exponents.push_back(exponent);
  }
  return exponents;
}

}  // namespace couplet::detail
