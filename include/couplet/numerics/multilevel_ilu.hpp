#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

#include "couplet/numerics/block_ilu.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Incomplete factors with corrections from ever coarser levels, which remove the smooth error that
/// the factors alone leave on a fine grid.
///
/// A coarse row is the weighted sum of a patch of rows, and its unknown is constant over the patch.
/// The coarsest level is solved first, and each finer one then solves for what is left.
template <int N, LinearScalar Scalar = float>
class MultilevelIlu {
 public:
  using Factors = BlockIluFactors<N, Scalar>;
  using Block = typename Factors::Block;
  using Values = typename Factors::Values;

  /// Levels are added until one has at most `coarsest` rows.
  MultilevelIlu(const Graph& graph, int fill, Team team, int coarsest) {
    factors_.emplace_back(graph, fill, team);
    Graph coarse;
    for (const Graph* fine = &graph; fine->size() > coarsest; fine = &coarse) {
      Transfer transfer(*fine, team);
      if (2 * transfer.patches > fine->size()) break;
      coarse = transfer.coarse_graph();
      team = Team(std::min(team.size(), Team::for_items(coarse.size()).size()));
      factors_.emplace_back(coarse, std::max(fill, 1), team);
      transfers_.push_back(std::move(transfer));
    }
  }

  /// The matrix is assembled here.
  Factors& finest() { return factors_.front(); }

  /// `size(row)` undoes any scaling of a row, so that the fluxes within a patch cancel in its sum.
  /// Returns false if a pivot is singular.
  template <std::invocable<int> Size>
  bool factor(const Size& size) {
    for (std::size_t level = 0; level < transfers_.size(); ++level) {
      Transfer& transfer = transfers_[level];
      transfer.weigh(
          [&](int row) { return level == 0 ? size(row) : transfers_[level - 1].sizes[row]; });
      transfer.coarsen(factors_[level], factors_[level + 1]);
    }
    return std::ranges::all_of(factors_, [](Factors& factors) { return factors.factor(); });
  }

  /// `out` becomes nearly the inverse times `in`. Entries beyond the matrix are left alone.
  void solve(const Values& in, Values& out, std::size_t level = 0) {
    if (level == transfers_.size()) return factors_[level].solve(in, out);
    Transfer& transfer = transfers_[level];
    transfer.gather_rows(in);
    solve(transfer.coarse_in, transfer.coarse_out, level + 1);
    transfer.find_remainder(in, out);
    factors_[level].solve(out, out);
    transfer.prolong(out);
  }

  /// The transpose of `solve`, on one thread. `in` and `out` must be two vectors.
  void solve_transposed(const Values& in, Values& out, std::size_t level = 0) {
    factors_[level].solve_transposed(in, out);
    if (level == transfers_.size()) return;
    Transfer& transfer = transfers_[level];
    transfer.gather_columns(in, out);
    solve_transposed(transfer.coarse_in, transfer.coarse_out, level + 1);
    transfer.spread_rows(out);
  }

 private:
  using Products = BlockProducts<N, Scalar>;
  using Item = typename Products::Item;
  using Real = typename Eigen::NumTraits<Scalar>::Real;

  /// Between a level and the next coarser.
  struct Transfer {
    Transfer(const Graph& graph, Team threads)
        : team(threads), patch(graph.size(), -1), weights(graph.size()) {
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
      coarse_in.resize(Index{N} * patches);
      coarse_out.resize(Index{N} * patches);
    }

    /// A row whose neighbours are all free starts a patch with them. The rest join a neighbour's.
    void find_patches(const Graph& graph) {
      const auto taken = [&](int row) { return patch[row] >= 0; };
      for (int row = 0; row < rows(); ++row) {
        if (taken(row) || std::ranges::any_of(graph[row], taken)) continue;
        for (const int other : graph[row]) patch[other] = patches;
        patch[row] = patches++;
      }
      const std::vector<int> seeded = patch;
      for (int row = 0; row < rows(); ++row) {
        if (taken(row)) continue;
        patch[row] = seeded[*std::ranges::find_if(graph[row],
                                                  [&](int other) { return seeded[other] >= 0; })];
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
      std::ranges::fill(sizes, 0.0);
      for (int row = 0; row < rows(); ++row) sizes[patch[row]] += size(row);
      for (int row = 0; row < rows(); ++row)
        weights[row] = static_cast<Real>(size(row) / sizes[patch[row]]);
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
      for (int row = 0; row < rows(); ++row) {
        for (int entry = offsets[row]; entry < offsets[row + 1]; ++entry) {
          coarse.add(patch[row], columns[entry], weights[row] * blocks[entry]);
        }
      }
    }

    void gather_rows(const Values& in) {
      coarse_in.setZero();
      for (int row = 0; row < rows(); ++row)
        part(coarse_in, patch[row]) += weights[row] * part(in, row);
    }

    void find_remainder(const Values& in, Values& out) const {
      team.for_each(rows(), [&](int row) {
        typename Products::Sum sum;
        for (int entry = offsets[row]; entry < offsets[row + 1]; ++entry) {
          sum.subtract(blocks[entry], part(coarse_out, columns[entry]));
        }
        part(out, row) = part(in, row) + sum.value();
      });
    }

    void prolong(Values& out) const {
      team.for_each(rows(), [&](int row) { part(out, row) += part(coarse_out, patch[row]); });
    }

    /// Sums over each patch what `solved` leaves of `in` in the transposed equations.
    [[gnu::flatten]] void gather_columns(const Values& in, const Values& solved) {
      coarse_in.setZero();
      for (int row = 0; row < rows(); ++row) {
        part(coarse_in, patch[row]) += part(in, row);
        for (int entry = offsets[row]; entry < offsets[row + 1]; ++entry) {
          part(coarse_in, columns[entry]) -= blocks[entry].transpose() * part(solved, row);
        }
      }
    }

    void spread_rows(Values& out) const {
      for (int row = 0; row < rows(); ++row)
        part(out, row) += weights[row] * part(coarse_out, patch[row]);
    }

    template <std::convertible_to<Values> V>
    static auto part(V& values, int row) {
      return values.template segment<N>(Index{N} * row);
    }

    int rows() const { return static_cast<int>(patch.size()); }

    Team team;
    int patches = 0;
    std::vector<int> patch;     ///< of each row
    std::vector<Real> weights;  ///< of each row in its patch
    std::vector<double> sizes;  ///< of each patch
    // The fine matrix with the columns of each patch summed, in compressed rows.
    std::vector<int> offsets{0};
    std::vector<int> columns;
    std::vector<Block> blocks;
    Values coarse_in, coarse_out;
  };

  std::vector<Factors> factors_;
  std::vector<Transfer> transfers_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
