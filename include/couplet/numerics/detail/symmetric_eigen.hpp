#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// Eigenvalues in rising order, and a column of `vectors` for each.
struct Eigenpairs {
  Vector values;
  Matrix vectors;
};

/// `(x, y)` becomes `(c x - s y, s x + c y)`.
template <std::movable Line>
void rotate_pair(Line x, Line y, double c, double s) {
  for (Index k = 0; k < x.size(); ++k) {
    const double first = x[k];
    x[k] = c * first - s * y[k];
    y[k] = s * first + c * y[k];
  }
}

/// Of a small symmetric matrix, by Jacobi's rotations. The vectors are orthonormal.
inline Eigenpairs symmetric_eigenpairs(Matrix a) {
  const Index size = a.rows();
  Matrix vectors = Matrix::Identity(size, size);
  for (int sweep = 0, turns = 1; turns > 0; ++sweep) {
    if (sweep == 100 || !a.allFinite()) {
      throw SolverError("a symmetric eigenvalue problem did not converge; check its data");
    }
    turns = 0;
    for (Index j = 1; j < size; ++j) {
      for (Index i = 0; i < j; ++i) {
        if (abs(a(i, j)) <= 1e-16 * sqrt(abs(a(i, i))) * sqrt(abs(a(j, j)))) continue;
        const double ratio = 0.5 * (a(j, j) - a(i, i)) / a(i, j);
        const double tangent = std::copysign(1.0, ratio) / (abs(ratio) + std::hypot(1.0, ratio));
        const double c = 1.0 / std::hypot(1.0, tangent);
        rotate_pair(a.col(i), a.col(j), c, c * tangent);
        rotate_pair(a.row(i), a.row(j), c, c * tangent);
        rotate_pair(vectors.col(i), vectors.col(j), c, c * tangent);
        a(i, j) = a(j, i) = 0.0;
        ++turns;
      }
    }
  }
  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index i) { return a(i, i); });
  Eigenpairs pairs{Vector(size), Matrix(size, size)};
  for (Index k = 0; k < size; ++k) {
    pairs.values[k] = a(order[k], order[k]);
    pairs.vectors.col(k) = vectors.col(order[k]);
  }
  return pairs;
}

/// Makes the columns of `basis` orthonormal in the product `x . metric y`, in order, by two passes
/// of Gram and Schmidt's method.
template <std::copyable Metric>
void orthonormalise(Matrix& basis, const Metric& metric) {
  for (Index j = 0; j < basis.cols(); ++j) {
    Vector column = basis.col(j);
    Vector image = metric * column;
    for (int pass = 0; pass < 2; ++pass) {
      for (Index i = 0; i < j; ++i) column -= basis.col(i).dot(image) * basis.col(i);
      image = metric * column;
    }
    basis.col(j) = column / sqrt(column.dot(image));
  }
}

/// The Ritz pairs of `stiffness x = value mass x` in the span of `basis`, with unit modal masses.
template <std::copyable Square>
Eigenpairs ritz_pairs(const Square& stiffness, const Square& mass, Matrix basis) {
  orthonormalise(basis, mass);
  Matrix reduced(basis.cols(), basis.cols());
  for (Index j = 0; j < basis.cols(); ++j) {
    const Vector image = stiffness * Vector(basis.col(j));
    for (Index i = j; i < basis.cols(); ++i)
      reduced(i, j) = reduced(j, i) = basis.col(i).dot(image);
  }
  Eigenpairs pairs = symmetric_eigenpairs(reduced);
  Matrix vectors = Matrix::Zero(basis.rows(), basis.cols());
  for (Index j = 0; j < basis.cols(); ++j) {
    for (Index i = 0; i < basis.cols(); ++i) vectors.col(j) += pairs.vectors(i, j) * basis.col(i);
  }
  return {pairs.values, vectors};
}

}  // namespace couplet::detail
