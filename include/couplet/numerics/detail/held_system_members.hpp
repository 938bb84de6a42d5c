#pragma once

#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/numerics/detail/held_system.hpp"

namespace couplet::detail {

COUPLET_INLINE SparseMatrix HeldSystem::take_matrix() {
  for (int row = 0; row < size(); ++row) entries_.emplace_back(row, row, diagonal_[row]);
  SparseMatrix lower(size(), size());
  lower.setFromTriplets(entries_.begin(), entries_.end());
  entries_ = std::vector<Entry>();
  return lower;
}

}  // namespace couplet::detail
