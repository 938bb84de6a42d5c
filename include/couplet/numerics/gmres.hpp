#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>

#include "couplet/core/threads.hpp"
#include "couplet/core/vector.hpp"
#include "couplet/numerics/scalar.hpp"

namespace couplet::detail {

struct KrylovResult {
  int iterations = 0;
  double residual = 1.0;  ///< relative to the right-hand side; NaN if the operator gave one
};

/// One cycle of Saad and Schultz's GMRES, preconditioned on the right. It allocates only when
/// built.
template <LinearScalar Scalar>
class Gmres {
 public:
  using Values = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
  static constexpr int largest_dimension = 127;

  Gmres() = default;

  Gmres(Index size, int dimension, Team team = {})
      : team_(team),
        basis_(size, std::min(dimension, largest_dimension)),
        triangle_(basis_.cols(), basis_.cols()),
        current_(size),
        preconditioned_(Values::Zero(size)) {}

  /// Solves `A x = rhs` from `x = 0` until the relative residual is `tolerance` or the space is
  /// full. `apply(v, out)` multiplies by `A`, and `precondition(v, out)` by nearly its inverse.
  template <std::invocable<const Values&, Values&> Apply,
            std::invocable<const Values&, Values&> Precondition>
  KrylovResult solve(const Apply& apply, const Precondition& precondition, const Values& rhs,
                     Values& x, double tolerance) {
    current_ = rhs;
    const Real initial = length();
    if (initial == 0) {
      x.setZero();
      return {0, 0.0};
    }
    Coefficients target = Coefficients::Zero(basis_.cols() + 1);
    Coefficients cosines(basis_.cols());
    Coefficients sines(basis_.cols());
    target[0] = initial;
    KrylovResult result;
    for (Real remainder = initial; result.iterations < basis_.cols();) {
      const int k = result.iterations++;
      team_.share(rhs.size(), [&](Index first, Index count) {
        current_.segment(first, count) *= 1 / remainder;
        basis_.col(k).segment(first, count) = current_.segment(first, count);
      });
      precondition(current_, preconditioned_);
      apply(preconditioned_, current_);
      Coefficients column = orthogonalise(k + 1, remainder);

      // Givens rotations keep the Hessenberg matrix triangular.
      for (int i = 0; i < k; ++i) rotate(cosines[i], sines[i], column[i], column[i + 1]);
      const Real pivot = std::hypot(std::abs(column[k]), remainder);
      if (!(pivot > 0)) {
        --result.iterations;
        if (pivot != 0) result.residual = pivot;
        break;
      }
      cosines[k] = column[k] / pivot;
      sines[k] = remainder / pivot;
      column[k] = pivot;
      triangle_.col(k).head(k + 1) = column;
      rotate(cosines[k], sines[k], target[k], target[k + 1]);
      result.residual = std::abs(target[k + 1]) / initial;
      if (result.residual <= tolerance) break;
    }
    combine(target, result.iterations);
    precondition(current_, x);
    return result;
  }

  /// It holds nothing between solves.
  auto& basis() { return basis_; }

 private:
  using Real = typename Eigen::NumTraits<Scalar>::Real;
  using Coefficients = Eigen::Matrix<Scalar, Eigen::Dynamic, 1, 0, largest_dimension + 1, 1>;

  static void rotate(Scalar cosine, Scalar sine, Scalar& a, Scalar& b) {
    const Scalar first = Eigen::numext::conj(cosine) * a + sine * b;
    b = cosine * b - sine * a;
    a = first;
  }

  Real length() const {
    return std::sqrt(team_.sum(current_.size(), [&](Index first, Index count) {
      return current_.segment(first, count).squaredNorm();
    }));
  }

  /// Classical Gram-Schmidt on `current_`, repeated when cancellation has spoilt it.
  Coefficients orthogonalise(int vectors, Real& remainder) {
    Coefficients total = Coefficients::Zero(vectors);
    for (int pass = 0; pass < 2; ++pass) {
      const Coefficients overlap = team_.sum(current_.size(), [&](Index first, Index count) {
        Coefficients part(vectors);
        part.noalias() =
            basis_.block(first, 0, count, vectors).adjoint() * current_.segment(first, count);
        return part;
      });
      remainder = std::sqrt(team_.sum(current_.size(), [&](Index first, Index count) {
        auto piece = current_.segment(first, count);
        piece.noalias() -= basis_.block(first, 0, count, vectors) * overlap;
        return piece.squaredNorm();
      }));
      total += overlap;
      if (remainder > Real(0.05) * overlap.norm()) break;
    }
    return total;
  }

  /// Sets `current_` to the combination of the basis that has the least residual.
  void combine(Coefficients& target, int vectors) {
    for (int i = vectors - 1; i >= 0; --i) {
      target[i] /= triangle_(i, i);
      target.head(i) -= target[i] * triangle_.col(i).head(i);
    }
    team_.share(current_.size(), [&](Index first, Index count) {
      current_.segment(first, count).noalias() =
          basis_.block(first, 0, count, vectors) * target.head(vectors);
    });
  }

  Team team_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> basis_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> triangle_;
  Values current_;
  Values preconditioned_;
};

}  // namespace couplet::detail
