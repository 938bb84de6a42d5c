#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "couplet/grid/detail/control_volumes.hpp"

namespace couplet::detail {

/// The mean of `values` over a piece of the boundary.
template <int Dim, Number T, std::copyable Piece>
Vec<T, Dim> piece_mean(const Piece& piece, const VectorOf<T>& values) {
  auto sum = Vec<T, Dim>::zero();
  for (std::size_t k = 0; k < piece.nodes.size(); ++k) {
    sum += piece.shares[k] * item<Dim>(values, piece.nodes[k]);
  }
  return sum;
}

/// This rank's pieces of one kind of boundary. They fill the face packs `[first, last)`, and piece
/// `k` is face `lanes * first + k`.
template <int Dim>
struct BoundaryRun {
  int first = 0;
  int last = 0;
  std::vector<BoundaryPiece<Dim>> pieces;
  Share share;  ///< of all ranks' pieces, in an order that does not depend on the partition

  /// Collective.
  void put_in_order(const Grid<Dim>& grid) {
    constexpr int width = Dim + 2;
    using Key = std::array<double, width>;
    const auto key = [&](const BoundaryPiece<Dim>& piece) {
      Key numbers{static_cast<double>(piece.marker)};
      for (int k = 0; k < Dim; ++k) numbers[k + 1] = grid.node_share().number(piece.nodes[k]);
      numbers.back() = piece.shares[0];
      return numbers;
    };
    std::ranges::sort(pieces, {}, key);
    const Communicator& ranks = grid.communicator();
    const auto count = static_cast<int>(pieces.size());
    share = Share(count);
    if (ranks.size() == 1) return;

    std::vector<double> own;
    for (const auto& piece : pieces) {
      for (const double number : key(piece)) own.push_back(number);
    }
    std::vector<int> numbers(count, 0);
    int total = 0;
    for (const auto& theirs : CommunicatorAccess::deal(ranks, std::vector(ranks.size(), own))) {
      const double* next = theirs.data();
      const double* const end = next + theirs.size();
      for (Index k = 0; k < count; ++k) {
        const double* const mine = &own[width * k];
        while (next != end && std::lexicographical_compare(next, next + width, mine, mine + width))
          next += width;
        numbers[k] += static_cast<int>((next - theirs.data()) / width);
      }
      total += static_cast<int>(theirs.size() / width);
    }
    share = {ranks, total, std::move(numbers), std::vector(count, ranks.rank())};
  }
};

}  // namespace couplet::detail
