#pragma once

// g++ 12 warns about a variable in its own AVX-512 header unless that is first included here.
#if defined(__AVX512F__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <complex>

#include "couplet/core/dual.hpp"
#include "couplet/core/vec.hpp"

/// Lets an Eigen vector hold dual numbers.
template <int N>
struct Eigen::NumTraits<couplet::Dual<double, N>> : Eigen::NumTraits<double> {
  using Real = couplet::Dual<double, N>;
  using NonInteger = Real;
  using Nested = Real;
  static constexpr int RequireInitialization = 1;  // NOLINT(readability-identifier-naming)
};

namespace couplet {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using Complex = std::complex<double>;
using ComplexVector = Eigen::VectorXcd;
using ComplexMatrix = Eigen::MatrixXcd;

template <Number T>
using VectorOf = Eigen::Matrix<T, Eigen::Dynamic, 1>;

/// Item `index` of a vector that holds `N` numbers for each item, one item after another.
template <int N, Number T>
Vec<T, N> item(const VectorOf<T>& values, Index index) {
  return Vec<T, N>::generate([&](int i) { return values[N * index + i]; });
}

template <int N, Number T>
void set_item(VectorOf<T>& values, Index index, const Vec<T, N>& entries) {
  for (int i = 0; i < N; ++i) values[N * index + i] = entries[i];
}

template <int N, Number T>
void add_to_item(VectorOf<T>& values, Index index, const Vec<T, N>& entries) {
  for (int i = 0; i < N; ++i) values[N * index + i] += entries[i];
}

}  // namespace couplet
