#pragma once

#include <algorithm>
#include <vector>

#include "couplet/core/vector.hpp"

// Eigen's QR and SVD would add many seconds to the build of every program that reads a history.

namespace couplet::detail {

/// A rank-revealing QR factorisation: Gram-Schmidt, twice over, with the largest column first.
class PivotedQr {
 public:
  /// Stops at `most` columns, or where what is left is `tolerance` times the largest column.
  PivotedQr(Matrix columns, Index most, double tolerance)
      : q_(columns.rows(), std::min(most, columns.cols())), r_(q_.cols(), columns.cols()) {
    for (Index k = 0; k < q_.cols(); ++k) {
      Index pivot = 0;
      double largest = 0.0;
      for (Index j = 0; j < columns.cols(); ++j) {
        const double size = columns.col(j).norm();
        if (size > largest) pivot = j;
        largest = max(largest, size);
      }
      if (!(largest > (k == 0 ? 0.0 : tolerance * diagonal(0)))) break;
      q_.col(k) = columns.col(pivot);
      for (Index i = 0; i < k; ++i) q_.col(k) -= q_.col(i).dot(q_.col(k)) * q_.col(i);
      q_.col(k) /= q_.col(k).norm();
      for (Index j = 0; j < columns.cols(); ++j) {
        r_(k, j) = q_.col(k).dot(columns.col(j));
        columns.col(j) -= r_(k, j) * q_.col(k);
      }
      columns.col(pivot).setZero();
      pivots_.push_back(pivot);
    }
  }

  Index rank() const { return std::ssize(pivots_); }
  /// Orthonormal columns, the most important first.
  Matrix basis() const { return q_.leftCols(rank()); }
  double diagonal(Index k) const { return r_(k, pivots_[k]); }

  /// The least-squares solution, in which the columns that were left out have no weight.
  Vector solve(Vector right) const {
    Vector x = Vector::Zero(r_.cols());
    for (Index k = 0; k < rank(); ++k) {
      x[pivots_[k]] = q_.col(k).dot(right);
      right -= x[pivots_[k]] * q_.col(k);
    }
    for (Index k = rank() - 1; k >= 0; --k) {
      x[pivots_[k]] /= diagonal(k);
      for (Index i = 0; i < k; ++i) x[pivots_[i]] -= r_(i, pivots_[k]) * x[pivots_[k]];
    }
    return x;
  }

 private:
  Matrix q_;
  Matrix r_;
  std::vector<Index> pivots_;
};

inline Vector least_squares(const Matrix& columns, const Vector& right) {
  return PivotedQr(columns, columns.cols(), 1e-13).solve(right);
}

}  // namespace couplet::detail
