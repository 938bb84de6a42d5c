#pragma once

#include <filesystem>

#include "couplet/numerics/sparse_cholesky.hpp"

namespace couplet {

/// A real matrix from a Matrix Market file. Entries that are listed twice add up.
SparseMatrix read_matrix_market(const std::filesystem::path& path);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/matrix_market_reader.hpp"
#endif
