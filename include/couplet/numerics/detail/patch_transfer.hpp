#pragma once

#include <algorithm>
#include <concepts>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "couplet/numerics/detail/block_ilu.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// An unknown that is constant over a patch jumps at its border, so a `coarse` matrix dissipates as
/// a grid of patches with these `sizes` would. This takes away a `share` of that. The dissipation
/// between two patches is the mean of the two blocks that couple them, since convection cancels in
/// it.
template <int N, LinearScalar Scalar>
void lessen_dissipation(BlockIluFactors<N, Scalar>& coarse, std::span<const double> sizes,
                        double share, const Team& team) {
  using Block = typename BlockIluFactors<N, Scalar>::Block;
  using Real = RealOf<Scalar>;
  if (share == 0.0) return;
  const auto excess = [&](int own, int other, const Block& block) -> Block {
    return static_cast<Real>(0.5 * share) * block +
           static_cast<Real>(0.5 * share * sizes[other] / sizes[own]) *
               coarse[coarse.find(other, own)];
  };
  team.for_each(std::ssize(sizes), [&](int own) {
    coarse.visit_row(own, [&](int other, const Block& block) {
      if (other != own) coarse.add(own, own, excess(own, other, block));
    });
  });
  team.for_each(std::ssize(sizes), [&](int own) {
    coarse.visit_row(own, [&](int other, const Block& block) {
      if (other <= own) return;
      const Block taken = -excess(own, other, block);
      coarse.add(own, other, taken);
      coarse.add(other, own, static_cast<Real>(sizes[own] / sizes[other]) * taken);
    });
  });
}

/// Between a level of a `MultilevelIlu` and the next coarser, whose rows are patches of its own.
template <int N, LinearScalar Scalar>
struct PatchTransfer {
  using Factors = BlockIluFactors<N, Scalar>;
  using Block = typename Factors::Block;
  using Real = RealOf<Scalar>;

  PatchTransfer(const Graph& graph, Team threads)
      : team(std::move(threads)), patch(graph.size(), -1), weights(graph.size()) {
    find_patches(graph);
    for (int row = 0; row < graph.size(); ++row) {
      columns.push_back(patch[row]);
      for (const int other : graph[row]) {
        if (std::find(columns.begin() + offsets[row], columns.end(), patch[other]) ==
            columns.end()) {
          columns.push_back(patch[other]);
        }
      }
      offsets.push_back(static_cast<int>(columns.size()));
    }
    columns.shrink_to_fit();
    blocks.resize(columns.size());
    sizes.resize(patches);
    first_members.assign(patches + 1, 0);
    for (const int own : patch) ++first_members[own];
    std::partial_sum(first_members.begin(), first_members.end(), first_members.begin());
    members.resize(rows());
    for (int row = rows() - 1; row >= 0; --row) members[--first_members[patch[row]]] = row;
  }

  /// A row whose neighbours are all free starts a patch with them. The rest join a neighbour's.
  void find_patches(const Graph& graph) {
    const auto taken = [&](int row) { return patch[row] >= 0; };
    for (int row = 0; row < graph.size(); ++row) {
      if (taken(row) || std::ranges::any_of(graph[row], taken)) continue;
      for (const int other : graph[row]) patch[other] = patches;
      patch[row] = patches++;
    }
    const std::vector<int> seeded = patch;
    for (int row = 0; row < graph.size(); ++row) {
      if (taken(row)) continue;
      patch[row] =
          seeded[*std::ranges::find_if(graph[row], [&](int other) { return seeded[other] >= 0; })];
    }
  }

  Graph coarse_graph() const {
    std::vector<Graph::Edge> edges;
    for (int row = 0; row < rows(); ++row) {
      for (int entry = offsets[row] + 1; entry < offsets[row + 1]; ++entry) {
        if (patch[row] < columns[entry]) edges.push_back({patch[row], columns[entry]});
      }
    }
    return {patches, edges};
  }

  template <std::invocable<int> Size>
  void weigh(const Size& size) {
    team.for_each(patches, [&](int own) {
      sizes[own] = 0.0;
      for (const int row : rows_of(own)) sizes[own] += size(row);
      for (const int row : rows_of(own)) weights[row] = static_cast<Real>(size(row) / sizes[own]);
    });
  }

  /// Both matrices are not yet factored.
  void coarsen(const Factors& fine, Factors& coarse) {
    team.for_each(rows(), [&](int row) {
      const auto first = columns.begin() + offsets[row];
      const auto last = columns.begin() + offsets[row + 1];
      for (int entry = offsets[row]; entry < offsets[row + 1]; ++entry) blocks[entry].setZero();
      fine.visit_row(row, [&](int column, const Block& block) {
        const auto found = std::find(first, last, patch[column]);
        if (found != last) blocks[found - columns.begin()] += block;
      });
    });
    coarse.clear();
    team.for_each(patches, [&](int own) {
      for (const int row : rows_of(own)) {
        for (int entry = offsets[row]; entry < offsets[row + 1]; ++entry)
          coarse.add(own, columns[entry], weights[row] * blocks[entry]);
      }
    });
  }

  /// Room for the coarse right-hand side, and then for its solution.
  template <VectorEntry V>
  V* coarse_values() {
    return scratch.of<V>(Index{2} * N * patches);
  }

  template <VectorEntry V>
  void gather_rows(const V* in, V* coarse) const {
    constexpr int width = N * reals_in<V>;
    team.for_each(patches, [=, this](int own) {
      Eigen::Matrix<Real, width, 1> sum = Eigen::Matrix<Real, width, 1>::Zero();
      for (const int row : rows_of(own))
        sum += weights[row] * item_at<width>(reinterpret_cast<const Real*>(in), row);
      item_at<width>(reinterpret_cast<Real*>(coarse), own) = sum;
    });
  }

  template <VectorEntry V>
  void find_remainder(const V* in, const V* coarse, V* out) const {
    team.for_each(rows(), [=, first = offsets.data(), column = columns.data(),
                           block = blocks.data()](int row) {
      BlockSum<N, Scalar, V> sum;
      for (int entry = first[row], end = first[row + 1]; entry < end; ++entry) {
        prefetch(block, entry + Factors::lead);
        sum.subtract(block[entry], coarse + Index{N} * column[entry]);
      }
      item_at<N>(out, row) = item_at<N>(in, row) + sum.value();
    });
  }

  template <VectorEntry V>
  void prolong(const V* coarse, V* out) const {
    team.for_each(rows(), [=, patch_of = patch.data()](int row) {
      item_at<N>(out, row) += item_at<N>(coarse, patch_of[row]);
    });
  }

  /// Sums over each patch what `solved` leaves of `in` in the transposed equations.
  [[gnu::flatten]] void gather_columns(const Scalar* in, const Scalar* solved,
                                       Scalar* coarse) const {
    std::fill_n(coarse, Index{N} * patches, Scalar(0));
    for (int row = 0; row < rows(); ++row) {
      item_at<N>(coarse, patch[row]) += item_at<N>(in, row);
      for (int entry = offsets[row]; entry < offsets[row + 1]; ++entry)
        item_at<N>(coarse, columns[entry]) -= blocks[entry].transpose() * item_at<N>(solved, row);
    }
  }

  void spread_rows(const Scalar* coarse, Scalar* out) const {
    for (int row = 0; row < rows(); ++row)
      item_at<N>(out, row) += weights[row] * item_at<N>(coarse, patch[row]);
  }

  int rows() const { return static_cast<int>(patch.size()); }
  std::span<const int> rows_of(int own) const {
    return {members.data() + first_members[own], members.data() + first_members[own + 1]};
  }

  Team team;
  int patches = 0;
  std::vector<int> patch;                   ///< of each row
  std::vector<Real> weights;                ///< of each row in its patch
  std::vector<double> sizes;                ///< of each patch
  std::vector<int> first_members, members;  ///< the rows of each
  // The fine matrix with the columns of each patch summed, in compressed rows.
  std::vector<int> offsets{0};
  std::vector<int> columns;
  std::vector<Block> blocks;
  Scratch scratch;
};

}  // namespace couplet::detail::inline COUPLET_ABI
