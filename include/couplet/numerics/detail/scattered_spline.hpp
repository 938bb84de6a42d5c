#pragma once

#include <optional>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/numerics/detail/dense_factors.hpp"
#include "couplet/numerics/detail/tie_weights.hpp"

namespace couplet::detail {

/// The rows of `points` that spread most evenly: first the corners of a simplex, then always the
/// farthest from those taken, until there are `most` or none is farther than `spacing`.
/// `weights` are their `tie_weights`.
inline std::vector<Index> spread_subset(const Matrix& points, const Vector& weights, Index most,
                                        double spacing) {
  std::vector<Index> taken;
  Vector nearest = Vector::Constant(points.rows(), HUGE_VAL);
  Vector distance(points.rows());
  const auto farthest = [&](const Vector& values) {
    Index row = 0;
    values.cwiseProduct(weights).maxCoeff(&row);
    return row;
  };
  const auto measure = [&](const Matrix& from, Index row) {
    distance.setZero();
    for (Index a = 0; a < from.cols(); ++a)
      distance.array() += (from.col(a).array() - from(row, a)).square();
  };
  const auto take = [&](Index row) {
    taken.push_back(row);
    measure(points, row);
    nearest = nearest.cwiseMin(distance);
  };
  take(farthest(Vector::Ones(points.rows())));
  Matrix rest = points.rowwise() - points.row(taken[0]);
  for (Index corner = 0; corner < points.cols(); ++corner) {
    measure(rest, taken[0]);
    take(farthest(distance));
    const Vector edge = rest.row(taken.back()).normalized();
    const Vector along = rest * edge;
    for (Index a = 0; a < rest.cols(); ++a) rest.col(a) -= edge[a] * along;
  }
  while (std::ssize(taken) < most && nearest.maxCoeff() > square(spacing)) take(farthest(nearest));
  return taken;
}

/// The smoothest function through values at scattered centres: the natural cubic spline on a line,
/// and otherwise the thin-plate spline, `sum c_j r_j^2 log r_j` plus an affine part (Duchon 1977).
///
/// The affine part is fitted first, by least squares, and the rest is interpolated. The function is
/// the same, but affine data stay exact however ill-conditioned the equations are.
class ScatteredSpline {
 public:
  ScatteredSpline() = default;

  /// A row for each centre. They must be distinct, span all their axes, and be of order one.
  explicit ScatteredSpline(Matrix centres) : centres_(std::move(centres)) {
    const Index count = centres_.rows();
    Matrix system = Matrix::Zero(size(), size());
    Vector column(size());
    for (Index j = 0; j < count; ++j) {
      basis(centres_.row(j), column);
      system.col(j) = column;
    }
    affine_ = system.bottomLeftCorner(rank() + 1, count);
    system.topRightCorner(count, rank() + 1) = affine_.transpose();
    const auto fit = left_divide(affine_.lazyProduct(affine_.transpose()), affine_);
    if (!fit || !factors_.compute(system)) {
      throw SolverError("the spline's equations are singular; check the points' coordinates");
    }
    fit_ = *fit;
  }

  Index rank() const { return centres_.cols(); }
  /// The number of coefficients.
  Index size() const { return centres_.rows() + rank() + 1; }

  /// The basis functions at `point`, whose first `rank()` coordinates count.
  template <std::copy_constructible Row>
  void basis(const Row& point, Vector& out) const {
    auto kernel = squared_distances(point, out);
    if (rank() == 1) {
      kernel *= kernel.sqrt();
    } else {
      kernel *= kernel.log();
    }
    out[centres_.rows()] = 1.0;
    for (Index a = 0; a < rank(); ++a) out[centres_.rows() + 1 + a] = point[a];
  }

  /// Their derivatives, in a column for each axis. `work` has `size()` entries.
  template <std::copy_constructible Row>
  void slopes(const Row& point, Matrix& out, Vector& work) const {
    auto factor = squared_distances(point, work);
    if (rank() == 1) {
      factor = 3.0 * factor.sqrt();
    } else {
      factor = 2.0 * (factor.log() + 1.0);
    }
    for (Index a = 0; a < rank(); ++a) {
      out.col(a).head(centres_.rows()) = factor * (point[a] - centres_.col(a).array());
      out.col(a).tail(rank() + 1).setZero();
      out(centres_.rows() + 1 + a, a) = 1.0;
    }
  }

  /// `x` has `size()` entries. The values at its head become the coefficients.
  void solve(Vector& x) const {
    const Index count = centres_.rows();
    const Short trend = fit_.lazyProduct(x.head(count));
    for (Index a = 0; a <= rank(); ++a) x.head(count) -= trend[a] * affine_.row(a).transpose();
    x.tail(rank() + 1).setZero();
    factors_.solve(x);
    x.tail(rank() + 1) += trend;
  }

  /// The transpose of `solve`.
  void solve_transposed(Vector& x) const {
    const Index count = centres_.rows();
    Short missing = x.tail(rank() + 1);
    factors_.solve(x);
    missing -= affine_.lazyProduct(x.head(count));
    for (Index a = 0; a <= rank(); ++a) x.head(count) += missing[a] * fit_.row(a).transpose();
    x.tail(rank() + 1).setZero();
  }

 private:
  using Short = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 4, 1>;

  /// Never quite zero, so that a logarithm is finite.
  template <std::copy_constructible Row>
  Eigen::Map<Eigen::ArrayXd> squared_distances(const Row& point, Vector& store) const {
    Eigen::Map<Eigen::ArrayXd> squares(store.data(), centres_.rows());
    squares.setConstant(1e-100);
    for (Index a = 0; a < rank(); ++a) squares += (centres_.col(a).array() - point[a]).square();
    return squares;
  }

  Matrix centres_;
  Matrix affine_;  ///< a row for each affine function, at the centres
  Matrix fit_;     ///< from values to the coefficients of those
  DenseFactors<> factors_;
};

}  // namespace couplet::detail
