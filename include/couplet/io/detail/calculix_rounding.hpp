#pragma once

#include <algorithm>

#include "couplet/numerics/sparse_cholesky.hpp"
#include "couplet/structure/detail/rigid_motion.hpp"
#include "couplet/structure/modes.hpp"

// CalculiX stores matrices that may be singular, and rounds them to 14 digits, which may leave them
// indefinite. These functions mend that, and tell when it has spoilt a mode.

namespace couplet::detail {

/// The largest relative error of a stored entry.
inline constexpr double stored_rounding = 5e-14;

inline Vector diagonal_of(const SparseMatrix& matrix) {
  Vector diagonal(matrix.rows());
  for (Index row = 0; row < matrix.rows(); ++row) diagonal[row] = matrix.coeff(row, row);
  return diagonal;
}

inline void scale_diagonal(SparseMatrix& matrix, double factor) {
  for (Index row = 0; row < matrix.rows(); ++row) matrix.coeffRef(row, row) *= factor;
}

/// With reduced integration or incompatible modes, some motions have no mass. This gives them
/// enough to stand above the rounding, also in a row that has no mass of its own.
inline void mend_mass(SparseMatrix& mass) {
  const double least = 0.01 * diagonal_of(mass).mean();
  for (Index row = 0; row < mass.rows(); ++row) {
    double& entry = mass.coeffRef(row, row);
    entry += 20.0 * stored_rounding * std::max(entry, least);
  }
}

/// Whether some motion has neither stiffness nor mass, as in a single row of S8R or C3D20R. The
/// rounding would give it any frequency, or a negative stiffness.
inline bool has_hourglass_modes(const SparseMatrix& stiffness, const SparseMatrix& mass) {
  SparseMatrix both = stiffness + diagonal_of(stiffness).sum() / diagonal_of(mass).sum() * mass;
  scale_diagonal(both, 1.0 - 100.0 * stored_rounding);
  return !SparseCholesky().compute(both);
}

/// A thin shell is so much stiffer through its thickness than in bending that the last digit of an
/// entry may be a large part of a mode's stiffness. `doubts` has the error that the stiffness of
/// each coordinate of the points may have.
inline void require_enough_digits(const Modes& modes, const Vector& doubts) {
  constexpr double most_error = 0.01;
  for (Index k = 0; k < modes.count(); ++k) {
    const double error = doubts.dot(modes.shapes.col(k).cwiseAbs2());
    if (error <= most_error * modes.stiffnesses[k] || is_rigid(modes.points, modes.shapes.col(k)))
      continue;
    throw InputError(text("the file's 14 digits give the stiffness of mode ", k + 1, " as ",
                          modes.stiffnesses[k], " give or take ", error, ", which is over 1%, as ",
                          "with very thin shells or a free hinge; solve without ",
                          "SOLVER=MATRIXSTORAGE, and give the .frd"));
  }
}

}  // namespace couplet::detail
