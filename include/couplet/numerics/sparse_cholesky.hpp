#pragma once

#include "couplet/numerics/detail/sparse_cholesky.hpp"

namespace couplet {

/// The sparse matrix that models take and readers give.
using SparseMatrix = Eigen::SparseMatrix<double>;

}  // namespace couplet
