#pragma once

#include <array>
#include <cmath>

#include "couplet/core/number.hpp"

namespace couplet::detail {

/// The combination of a few long vectors that comes nearest to another, from their products alone.
struct GramFit {
  static constexpr int most = 10;
  using Row = std::array<double, most>;

  int count = 0;
  std::array<Row, most> gram{};  ///< of the vectors with one another
  Row overlaps{};                ///< and with the target

  /// Cholesky's method takes the vectors in order, and passes over any of whose square less than
  /// `independence` is outside the span of those before it.
  [[gnu::noinline]] Row weights(double independence) const {
    std::array<Row, most> factor{};
    Row solution{};
    std::array<int, most> kept{};
    int rank = 0;
    for (int i = 0; i < count; ++i) {
      double pivot = gram[i][i];
      double overlap = overlaps[i];
      for (int j = 0; j < rank; ++j) {
        double entry = gram[i][kept[j]];
        for (int k = 0; k < j; ++k) entry -= factor[rank][k] * factor[j][k];
        factor[rank][j] = entry / factor[j][j];
        pivot -= square(factor[rank][j]);
        overlap -= factor[rank][j] * solution[j];
      }
      if (!(pivot > independence * gram[i][i])) continue;
      factor[rank][rank] = std::sqrt(pivot);
      solution[rank] = overlap / factor[rank][rank];
      kept[rank++] = i;
    }
    Row result{};
    for (int i = rank - 1; i >= 0; --i) {
      result[kept[i]] = solution[i] / factor[i][i];
      for (int j = 0; j < i; ++j) solution[j] -= factor[i][j] * result[kept[i]];
    }
    return result;
  }
};

}  // namespace couplet::detail
