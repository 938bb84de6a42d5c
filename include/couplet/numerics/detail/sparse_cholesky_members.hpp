#pragma once

#include <memory>
#include <string_view>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/numerics/detail/sparse_cholesky.hpp"

namespace couplet::detail {

COUPLET_INLINE SparseCholesky::SparseCholesky(std::string_view owner, const Lower& lower)
    : factor_(std::make_shared<const Factor>(lower)), work_(lower.rows()) {
  if (factor_->info() == Eigen::Success && first_not_finite(lower.valuePtr(), lower.nonZeros()) < 0)
    return;
  throw SolverError(text(owner, ": its matrix is singular to working precision on this grid; ",
                         "bring its parameters nearer their defaults"));
}

COUPLET_INLINE bool SparseCholesky::compute(const Lower& lower) {
  factor_ = std::make_shared<const Factor>(lower);
  work_.resize(lower.rows());
  if (factor_->info() != Eigen::Success) return false;
  const Lower& roots = factor_->matrixL().nestedExpression();
  const auto& order = factor_->permutationP().indices();
  for (Index k = 0; k < lower.rows(); ++k) {
    if (!(square(roots.coeff(order[k], order[k])) > 1e-14 * lower.coeff(k, k))) return false;
  }
  return true;
}

COUPLET_INLINE void SparseCholesky::solve(Vector& values, int components) {
  const auto& order = factor_->permutationP().indices();
  for (int c = 0; c < components; ++c) {
    for (Index k = 0; k < work_.size(); ++k) work_[order[k]] = values[components * k + c];
    factor_->matrixL().solveInPlace(work_);
    factor_->matrixU().solveInPlace(work_);
    for (Index k = 0; k < work_.size(); ++k) values[components * k + c] = work_[order[k]];
  }
}

}  // namespace couplet::detail
