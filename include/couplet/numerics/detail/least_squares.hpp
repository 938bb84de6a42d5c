#pragma once

#include <algorithm>
#include <vector>

#include "couplet/numerics/detail/scalar.hpp"

// Eigen's QR and SVD would add many seconds to the build of every program that reads a history.

namespace couplet::detail {

/// A rank-revealing QR factorisation: Gram-Schmidt, twice over, with the largest column first.
class PivotedQr {
 public:
  /// Stops at `most` columns, or where what is left is `tolerance` times the largest column.
  PivotedQr(Matrix columns, Index most, double tolerance)
      : q_(columns.rows(), std::min(most, columns.cols())), r_(q_.cols(), columns.cols()) {
    const Index rows = q_.rows();
    for (Index k = 0; k < q_.cols(); ++k) {
      Index pivot = 0;
      double largest = 0.0;
      for (Index j = 0; j < columns.cols(); ++j) {
        const double size = sqrt(squared_length(column_of(columns, j), rows));
        if (size > largest) pivot = j;
        largest = max(largest, size);
      }
      if (!(largest > (k == 0 ? 0.0 : tolerance * diagonal(0)))) break;
      double* const unit = column_of(q_, k);
      std::copy_n(column_of(columns, pivot), rows, unit);
      for (Index i = 0; i < k; ++i) remove(i, unit);
      const double size = sqrt(squared_length(unit, rows));
      for (Index i = 0; i < rows; ++i) unit[i] /= size;
      for (Index j = 0; j < columns.cols(); ++j) r_(k, j) = remove(k, column_of(columns, j));
      std::fill_n(column_of(columns, pivot), rows, 0.0);
      pivots_.push_back(pivot);
    }
  }

  Index rank() const { return std::ssize(pivots_); }
  /// The first `count` of the orthonormal columns, which have the most important first.
  Matrix basis(Index count) const {
    Matrix columns(q_.rows(), count);
    std::copy_n(q_.data(), columns.size(), columns.data());
    return columns;
  }
  Matrix basis() const { return basis(rank()); }
  double diagonal(Index k) const { return r_(k, pivots_[k]); }

  /// The least-squares solution, in which the columns that were left out have no weight.
  Vector solve(Vector right) const {
    Vector x = Vector::Zero(r_.cols());
    for (Index k = 0; k < rank(); ++k) x[pivots_[k]] = remove(k, right.data());
    for (Index k = rank() - 1; k >= 0; --k) {
      x[pivots_[k]] /= diagonal(k);
      for (Index i = 0; i < k; ++i) x[pivots_[i]] -= r_(i, pivots_[k]) * x[pivots_[k]];
    }
    return x;
  }

 private:
  /// Takes from `values` their part along column `k` of the basis, and returns its size.
  double remove(Index k, double* values) const {
    const double part = inner_product(column_of(q_, k), values, q_.rows());
    add_multiple(values, -part, column_of(q_, k), q_.rows());
    return part;
  }
  Matrix q_;
  Matrix r_;
  std::vector<Index> pivots_;
};

inline Vector least_squares(const Matrix& columns, const Vector& right) {
  return PivotedQr(columns, columns.cols(), 1e-13).solve(right);
}

}  // namespace couplet::detail
