#pragma once

#include <Eigen/SparseCholesky>
#include <memory>
#include <string_view>

#include "couplet/core/error.hpp"
#include "couplet/numerics/detail/scalar.hpp"

namespace couplet {
using SparseMatrix = Eigen::SparseMatrix<double>;
}

namespace couplet::detail {

/// The factors of a symmetric positive definite matrix, given by its lower triangle, in
/// minimum-degree order.
class SparseCholesky {
 public:
  SparseCholesky() = default;

  SparseCholesky(std::string_view owner, const SparseMatrix& lower)
      : factor_(std::make_shared<const Factor>(lower)), work_(lower.rows()) {
    if (factor_->info() == Eigen::Success &&
        first_not_finite(lower.valuePtr(), lower.nonZeros()) < 0)
      return;
    throw SolverError(text(owner, ": its matrix is singular to working precision on this grid; ",
                           "bring its parameters nearer their defaults"));
  }

  /// Returns false unless the matrix is positive definite beyond round-off.
  bool compute(const SparseMatrix& lower) {
    factor_ = std::make_shared<const Factor>(lower);
    work_.resize(lower.rows());
    if (factor_->info() != Eigen::Success) return false;
    const SparseMatrix& roots = factor_->matrixL().nestedExpression();
    const auto& order = factor_->permutationP().indices();
    for (Index k = 0; k < lower.rows(); ++k) {
      if (!(square(roots.coeff(order[k], order[k])) > 1e-14 * lower.coeff(k, k))) return false;
    }
    return true;
  }

  /// Solves in place, allocating nothing. `values` has `components` right-hand sides, interleaved.
  void solve(Vector& values, int components = 1) {
    const auto& order = factor_->permutationP().indices();
    for (int c = 0; c < components; ++c) {
      for (Index k = 0; k < work_.size(); ++k) work_[order[k]] = values[components * k + c];
      factor_->matrixL().solveInPlace(work_);
      factor_->matrixU().solveInPlace(work_);
      for (Index k = 0; k < work_.size(); ++k) values[components * k + c] = work_[order[k]];
    }
  }

 private:
  using Factor = Eigen::SimplicialLLT<SparseMatrix>;

  std::shared_ptr<const Factor> factor_;
  Vector work_;
};

}  // namespace couplet::detail
