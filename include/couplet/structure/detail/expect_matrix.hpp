#pragma once

#include <cstdint>
#include <string_view>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/model.hpp"

namespace couplet::detail {

/// A number from -1 to 1 with no pattern in its arguments. It is part of the checkpoint format.
constexpr double weight_of_entry(std::uint64_t row, std::uint64_t column) {
  std::uint64_t state = 0;
  for (const std::uint64_t word : {row, column, row}) {
    state = (state + word + 1) * 0x9e3779b97f4a7c15U;
    state ^= state >> 32U;
  }
  return 0x1p-63 * static_cast<double>(static_cast<std::int64_t>(state));
}

/// Saves what identifies `matrix`, and on loading requires the same but for a relative `tolerance`.
/// Its norm alone would let entries change places or signs.
template <ModelMatrix Table>
void expect_matrix(Archive& archive, std::string_view name, const Table& matrix,
                   double tolerance = 1e-12) {
  double squares = 0.0;
  double sizes = 0.0;
  double pattern = 0.0;
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    for (Eigen::InnerIterator<Table> entry(matrix, outer); entry; ++entry) {
      squares += square(entry.value());
      sizes += abs(entry.value());
      pattern += weight_of_entry(entry.row(), entry.col()) * entry.value();
    }
  }
  archive.scope(name, [&] {
    archive.expect("norm", sqrt(squares), tolerance * sqrt(squares));
    archive.expect("weighted_sum", pattern, tolerance * sizes);
  });
}

}  // namespace couplet::detail
