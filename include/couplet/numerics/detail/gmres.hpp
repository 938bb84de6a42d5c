#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "couplet/core/detail/team.hpp"
#include "couplet/numerics/detail/scalar.hpp"

namespace couplet::detail {

struct KrylovResult {
  int iterations = 0;
  double residual = 1.0;  ///< relative to the right-hand side; NaN if the operator gave one
};

template <LinearScalar Scalar>
double length(const Team& team, const ValuesOf<Scalar>& values) {
  return std::sqrt(team.sum(values.size(), [&](Index first, Index count) {
    return squared_length(&values[first], count);
  }));
}

/// One cycle of Saad and Schultz's GMRES, preconditioned on the right. It allocates only when
/// built.
template <LinearScalar Scalar>
class Gmres {
 public:
  using Values = ValuesOf<Scalar>;
  static constexpr int largest_dimension = 127;

  Gmres() = default;

  Gmres(Index size, int dimension, Team team = {})
      : team_(std::move(team)),
        basis_(size, std::min(dimension, largest_dimension)),
        triangle_(basis_.cols()),
        current_(size),
        preconditioned_(Values::Zero(size)) {}

  /// Solves `A x = rhs` from `x = 0` until the relative residual is `tolerance` or the space is
  /// full. `apply(v, out)` multiplies by `A`, and `precondition(v, out)` by nearly its inverse.
  template <std::invocable<const Values&, Values&> Apply,
            std::invocable<const Values&, Values&> Precondition>
  KrylovResult solve(const Apply& apply, const Precondition& precondition, const Values& rhs,
                     Values& x, double tolerance) {
    current_ = rhs;
    const auto initial = static_cast<Real>(length(team_, current_));
    if (initial == 0) {
      x.setZero();
      return {0, 0.0};
    }
    Coefficients target{initial};
    Coefficients cosines{};
    Coefficients sines{};
    KrylovResult result;
    for (Real remainder = initial; result.iterations < basis_.cols();) {
      const int k = result.iterations++;
      adopt(k, remainder);
      precondition(current_, preconditioned_);
      apply(preconditioned_, current_);
      Coefficients& column = triangle_[k];
      remainder = orthogonalise(k + 1, column);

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
      rotate(cosines[k], sines[k], target[k], target[k + 1]);
      result.residual = std::abs(target[k + 1]) / initial;
      if (result.residual <= tolerance) break;
    }
    combine(
        target, result.iterations, [&](int k) { return &basis_(0, k); }, current_);
    precondition(current_, x);
    return result;
  }

  /// Sets `x` to the combination of `known` that leaves the least residual: a first guess from the
  /// solutions of like problems. It passes over any that those before it nearly span.
  template <std::invocable<const Values&, Values&> Apply>
  void project(const Apply& apply, std::span<const Values> known, const Values& rhs, Values& x) {
    constexpr auto independence = Real(1e-3);
    std::array<const Scalar*, largest_dimension> kept{};
    int rank = 0;
    for (const Values& vector : known) {
      if (rank == basis_.cols()) break;
      apply(vector, current_);
      const auto size = static_cast<Real>(length(team_, current_));
      const Real remainder = orthogonalise(rank, triangle_[rank]);
      if (!(remainder > independence * size)) continue;
      adopt(rank, remainder);
      triangle_[rank][rank] = remainder;
      kept[rank++] = vector.data();
    }
    current_ = rhs;
    Coefficients target{};
    orthogonalise(rank, target);
    combine(
        target, rank, [&](int k) { return kept[k]; }, x);
  }

  const Team& team() const { return team_; }
  /// It holds nothing between solves.
  auto& basis() { return basis_; }

 private:
  using Real = RealOf<Scalar>;
  using Coefficients = std::array<Scalar, largest_dimension + 1>;
  static constexpr int parts = std::floating_point<Scalar> ? 1 : 2;

  static void rotate(Scalar cosine, Scalar sine, Scalar& a, Scalar& b) {
    const Scalar first = Eigen::numext::conj(cosine) * a + sine * b;
    b = cosine * b - sine * a;
    a = first;
  }

  /// Scales `current_` to unit length, and makes it vector `k` of the basis.
  void adopt(int k, Real size) {
    team_.share(current_.size(), [&](Index first, Index count) {
      auto* const reals = reinterpret_cast<Real*>(current_.data() + first);
      const Real scale = 1 / size;
      for (Index i = 0; i < parts * count; ++i) reals[i] *= scale;
      std::copy_n(current_.data() + first, count, &basis_(0, k) + first);
    });
  }

  /// Classical Gram-Schmidt on `current_`, repeated when cancellation has spoilt it. Returns the
  /// length that remains.
  Real orthogonalise(int vectors, Coefficients& total) {
    total.fill(Scalar(0));
    double remainder = 0.0;
    for (int pass = 0; pass < 2; ++pass) {
      const auto sums = team_.sums(
          current_.size(), parts * vectors, [&](Index first, Index count, Team::Sums& part) {
            for (Index k = 0; k < vectors; ++k) {
              const Scalar product = inner_product(&basis_(first, k), &current_[first], count);
              part[parts * k] += std::real(product);
              if constexpr (parts == 2) part[2 * k + 1] += product.imag();
            }
          });
      Coefficients overlap{};
      double removed = 0.0;
      for (int i = 0; i < parts * vectors; ++i) {
        reinterpret_cast<Real*>(overlap.data())[i] = static_cast<Real>(sums[i]);
        removed += square(sums[i]);
      }
      remainder = team_.sum(current_.size(), [&](Index first, Index count) {
        for (int k = 0; k < vectors; ++k)
          add_multiple(&current_[first], -overlap[k], &basis_(first, k), count);
        return squared_length(&current_[first], count);
      });
      for (int k = 0; k < vectors; ++k) total[k] += overlap[k];
      if (remainder > square(0.05) * removed) break;
    }
    return static_cast<Real>(std::sqrt(remainder));
  }

  /// Sets `out` to the combination of `vector(k)` whose weights the triangle takes to `target`.
  template <std::invocable<int> VectorAt>
  void combine(Coefficients& target, int vectors, const VectorAt& vector, Values& out) {
    for (int i = vectors - 1; i >= 0; --i) {
      target[i] /= triangle_[i][i];
      for (int j = 0; j < i; ++j) target[j] -= target[i] * triangle_[i][j];
    }
    team_.pieces(out.size(), [&](Index first, Index count) {
      std::fill_n(&out[first], count, Scalar(0));
      for (int k = 0; k < vectors; ++k)
        add_multiple<Scalar>(&out[first], target[k], vector(k) + first, count);
    });
  }

  Team team_;
  Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic> basis_;
  std::vector<Coefficients> triangle_;  ///< by columns
  Values current_;
  Values preconditioned_;
};

}  // namespace couplet::detail
