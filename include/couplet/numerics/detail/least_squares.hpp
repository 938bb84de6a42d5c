#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "couplet/numerics/detail/scalar.hpp"

// Eigen's QR and SVD would add many seconds to the build of every program that marches a flow.

namespace couplet::detail {

/// The combination of some columns that comes nearest to a target, by the factors `A = Q R`.
///
/// Columns are offered in the order of their importance, and one that those before it nearly span
/// is passed over. They come either as they are, or as their products with one another. The second
/// way suits columns that are long or spread over ranks: it forms no `Q`, but keeps half the
/// digits.
class LeastSquares {
 public:
  /// Has room for `most` columns. Only those that come as they are need `rows`.
  explicit LeastSquares(Index most = 0, Index rows = 0)
      : q_(rows, most), r_(most, most), parts_(most), rest_(rows), numbers_(most) {}

  void clear() { rank_ = 0; }
  /// Forgets the kept columns but for the first `count`.
  void keep_first(Index count) { rank_ = std::min(rank_, count); }

  Index rank() const { return rank_; }
  /// The length of what the `k`th kept column added to those before it.
  double diagonal(Index k) const { return r_(k, k); }

  /// The first `count` columns of `Q`.
  Matrix basis(Index count) const {
    Matrix columns(q_.rows(), count);
    std::copy_n(q_.data(), columns.size(), columns.data());
    return columns;
  }
  Matrix basis() const { return basis(rank_); }

  /// Offers column `number`, and returns whether more than the length `least` of it was new.
  bool offer(Index number, const double* column, double least) {
    double* const unit = column_of(q_, rank_);
    double* const entries = column_of(r_, rank_);
    std::copy_n(column, q_.rows(), unit);
    std::fill_n(entries, rank_, 0.0);
    // Gram-Schmidt. A second pass restores the orthogonality that cancellation took from the first.
    for (int pass = 0; pass < 2; ++pass) {
      for (Index k = 0; k < rank_; ++k) entries[k] += remove(k, unit);
    }
    const double size = std::sqrt(squared_length(unit, q_.rows()));
    if (!(size > least)) return false;
    for (Index i = 0; i < q_.rows(); ++i) unit[i] /= size;
    keep(number, size);
    return true;
  }

  /// Offers column `number` by its `products` with the columns from 0 to itself. It is kept if more
  /// than the share `independence` of its square is new.
  void offer_products(Index number, const double* products, double independence) {
    double* const entries = column_of(r_, rank_);
    parts_from_products(products, entries);
    double new_square = products[number];
    for (Index k = 0; k < rank_; ++k) new_square -= square(entries[k]);
    if (new_square > independence * products[number]) keep(number, std::sqrt(new_square));
  }

  /// Gives the weight of each column, by its number. Those that were passed over have none.
  void solve(const double* target, std::span<double> weights) const {
    std::copy_n(target, q_.rows(), rest_.data());
    for (Index k = 0; k < rank_; ++k) parts_[k] = remove(k, rest_.data());
    weights_from_parts(weights);
  }

  /// The same, from the target's `products` with the columns.
  void solve_products(const double* products, std::span<double> weights) const {
    parts_from_products(products, parts_.data());
    weights_from_parts(weights);
  }

 protected:
  /// Takes from `values` their part along column `k` of `Q`, and returns its size.
  double remove(Index k, double* values) const {
    const double part = inner_product(column_of(q_, k), values, q_.rows());
    add_multiple(values, -part, column_of(q_, k), q_.rows());
    return part;
  }

 private:
  void keep(Index number, double size) {
    r_(rank_, rank_) = size;
    numbers_[rank_++] = number;
  }

  /// A vector's parts along the columns of `Q`, by forward substitution.
  [[gnu::noinline]] void parts_from_products(const double* products, double* parts) const {
    for (Index k = 0; k < rank_; ++k) {
      const double* const entries = column_of(r_, k);
      double part = products[numbers_[k]];
      for (Index i = 0; i < k; ++i) part -= entries[i] * parts[i];
      parts[k] = part / entries[k];
    }
  }

  [[gnu::noinline]] void weights_from_parts(std::span<double> weights) const {
    std::ranges::fill(weights, 0.0);
    for (Index k = rank_ - 1; k >= 0; --k) {
      const double* const entries = column_of(r_, k);
      const double weight = weights[numbers_[k]] = parts_[k] / entries[k];
      for (Index i = 0; i < k; ++i) parts_[i] -= entries[i] * weight;
    }
  }

  Matrix q_;
  Matrix r_;
  mutable Vector parts_, rest_;  // work space, so that a solve allocates nothing
  std::vector<Index> numbers_;   ///< of the kept columns
  Index rank_ = 0;
};

/// Offers the columns of a matrix with the largest remainder first, which reveals its rank.
class PivotedQr : public LeastSquares {
 public:
  /// Stops at `most` columns, or where what is left is `tolerance` times the largest column.
  PivotedQr(const Matrix& columns, Index most, double tolerance)
      : LeastSquares(std::min(most, columns.cols()), columns.rows()), count_(columns.cols()) {
    const Index rows = columns.rows();
    Matrix remainders = columns;
    for (Index k = 0; k < std::min(most, count_); ++k) {
      Index pivot = 0;
      double largest = 0.0;
      for (Index j = 0; j < count_; ++j) {
        const double size = squared_length(column_of(remainders, j), rows);
        if (size > largest) pivot = j;
        largest = max(largest, size);
      }
      const double least = k == 0 ? 0.0 : tolerance * diagonal(0);
      if (!(largest > 0.0) || !offer(pivot, column_of(columns, pivot), least)) break;
      for (Index j = 0; j < count_; ++j) remove(k, column_of(remainders, j));
      std::fill_n(column_of(remainders, pivot), rows, 0.0);
    }
  }

  Vector solve(const Vector& target) const {
    Vector weights(count_);
    LeastSquares::solve(target.data(), std::span(weights.data(), weights.size()));
    return weights;
  }

 private:
  Index count_;
};

inline Vector least_squares(const Matrix& columns, const Vector& target) {
  return PivotedQr(columns, columns.cols(), 1e-13).solve(target);
}

}  // namespace couplet::detail
