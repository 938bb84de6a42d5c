#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <utility>
#include <vector>

#include "couplet/numerics/detail/block_ilu.hpp"
#include "couplet/numerics/detail/patch_transfer.hpp"
#include "couplet/numerics/detail/spanning_level.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Incomplete factors with corrections from ever coarser levels, which remove the smooth error that
/// the factors alone leave on a fine grid.
///
/// A coarse row is the weighted sum of a patch of rows, and its unknown is constant over the patch.
/// The coarsest level is solved first, and each finer one then solves for what is left.
///
/// Each rank has levels of its own rows. What is left also counts the other ranks' coarse
/// solutions, through the blocks of the border. After `span_ranks`, the ranks solve a small level
/// and those below it as one.
template <int N, LinearScalar Scalar = float>
class MultilevelIlu {
 public:
  using Factors = BlockIluFactors<N, Scalar>;
  using Block = typename Factors::Block;

  /// Levels are added until one has at most `coarsest` rows. They have `fill` too, or
  /// `coarse_fill` if that is more.
  MultilevelIlu(const Graph& graph, int fill, Team team, int coarsest, int coarse_fill = 1)
      : ranks_(team.ranks()), coarsest_(coarsest), coarse_fill_(std::max(fill, coarse_fill)) {
    factors_.emplace_back(graph, fill, team);
    Graph coarse;
    for (const Graph* fine = &graph; needs_coarser(fine->size()); fine = &coarse) {
      Transfer transfer(*fine, team);
      if (ranks_.any(2 * transfer.patches > fine->size())) break;
      coarse = transfer.coarse_graph();
      team = Team(std::min(team.size(), Team::for_items(coarse.size()).size()));
      factors_.emplace_back(coarse, coarse_fill_, team);
      transfers_.push_back(std::move(transfer));
    }
  }

  /// The matrix is assembled here.
  Factors& finest() { return factors_.front(); }

  /// An entry whose column is another rank's. Every row that another rank needs has one.
  struct BorderEntry {
    int row = 0;
    int ghost = 0;
    Block block = Block::Zero();
  };
  std::vector<BorderEntry> border;

  /// Joins the ranks' rows on the finest level that is small enough. The `border` must have its
  /// entries. `exchange(values)` fills the ghosts of `extended` numbers. Collective.
  template <std::invocable<double*> Exchange>
  void span_ranks(Index extended, const Exchange& exchange) {
    if (ranks_.size() == 1 || transfers_.empty()) return;
    const auto rows = [&](std::size_t level) { return transfers_[level - 1].patches; };
    const double most = Spanning::most_rows(ranks_);
    std::size_t level = 1;
    while (level < transfers_.size() && ranks_.sum(rows(level)) > most) ++level;
    // Scattered owners can stop the levels from shrinking.
    if (ranks_.sum(rows(level)) > 8.0 * most) return;

    spanning_level_ = level;
    spanning_.emplace(ranks_, rows(level));
    std::vector<double> numbers(extended);
    for (const BorderEntry& entry : border)
      numbers[entry.row] = spanning_->first() + ancestor(entry.row, level).first;
    exchange(numbers.data());
    for (const BorderEntry& entry : border)
      spanning_ghosts_.push_back(static_cast<int>(numbers[entry.ghost]));
    std::vector<Graph::Edge> entries;
    for_each_spanning_block([&](int row, int column, Real, const Block&) {
      entries.push_back({row, column});
    });
    whole_.emplace_back(spanning_->connect(std::move(entries)), coarse_fill_, Team(), coarsest_);
  }

  /// `size(row)` undoes any scaling of a row, so that the fluxes within a patch cancel in its sum.
  /// Each coarser level drops the share `relief` of its dissipation. Returns false if a pivot is
  /// singular.
  template <std::invocable<int> Size>
  bool factor(const Size& size, double relief = 0.0) {
    for (std::size_t level = 0; level < transfers_.size(); ++level) {
      Transfer& transfer = transfers_[level];
      transfer.weigh(
          [&](int row) { return level == 0 ? size(row) : transfers_[level - 1].sizes[row]; });
      transfer.coarsen(factors_[level], factors_[level + 1]);
      lessen_dissipation(factors_[level + 1], transfer.sizes, relief, transfer.team);
    }
    if (is_spanning() && !factor_spanning(relief)) return false;
    return std::ranges::all_of(factors_, [](Factors& factors) { return factors.factor(); });
  }

  /// `out` becomes nearly the inverse times `in`. Entries beyond the matrix are left alone.
  /// `exchange(values)` fills the ghosts of an array of `extended` rows.
  template <VectorEntry V, std::invocable<V*> Exchange>
  void solve(const V* in, V* out, Index extended, const Exchange& exchange, std::size_t level = 0) {
    if (is_spanning() && level == spanning_level_) {
      return spanning_->solve(in, out, [&](const V* whole_in, V* whole_out) {
        whole_.front().template solve<V>(whole_in, whole_out, 0, exchange);
      });
    }
    if (level == transfers_.size()) return factors_[level].solve(in, out);
    Transfer& transfer = transfers_[level];
    V* const coarse = transfer.template coarse_values<V>();
    V* const solved = coarse + Index{N} * transfer.patches;
    transfer.gather_rows(in, coarse);
    solve<V>(coarse, solved, extended, exchange, level + 1);
    transfer.template find_remainder<V>(in, solved, out);
    if (ranks_.size() > 1)
      subtract_border(across_border<V>(solved, level + 1, extended, exchange), level, out);
    factors_[level].template solve<V>(out, out);
    transfer.template prolong<V>(solved, out);
  }

  /// The transpose of `solve` on one rank, and on one thread. `in` and `out` must be two vectors.
  void solve_transposed(const Scalar* in, Scalar* out, std::size_t level = 0) {
    factors_[level].solve_transposed(in, out);
    if (level == transfers_.size()) return;
    Transfer& transfer = transfers_[level];
    Scalar* const coarse = transfer.template coarse_values<Scalar>();
    Scalar* const solved = coarse + Index{N} * transfer.patches;
    transfer.gather_columns(in, out, coarse);
    solve_transposed(coarse, solved, level + 1);
    transfer.spread_rows(solved, out);
  }

 private:
  using Real = RealOf<Scalar>;
  using Transfer = PatchTransfer<N, Scalar>;
  using Spanning = SpanningLevel<N, Scalar>;

  /// Many ranks go on beyond `coarsest`, until they can solve a level as one.
  bool needs_coarser(int rows) const {
    return ranks_.all(rows > coarsest_) || (ranks_.size() > 1 && !transfers_.empty() &&
                                            ranks_.sum(rows) > Spanning::most_rows(ranks_));
  }

  bool is_spanning() const { return ranks_.size() > 1 && spanning_; }

  /// The row on `level` that a row of the finest is part of, and its weight there.
  std::pair<int, Real> ancestor(int row, std::size_t level) const {
    Real weight = 1;
    for (std::size_t k = 0; k < level; ++k) {
      weight *= transfers_[k].weights[row];
      row = transfers_[k].patch[row];
    }
    return {row, weight};
  }

  /// Calls `visit(row, column, weight, block)` for each term of this rank's rows of the whole
  /// level.
  template <std::invocable<int, int, Real, const Block&> Visit>
  void for_each_spanning_block(const Visit& visit) const {
    const Transfer& transfer = transfers_[spanning_level_ - 1];
    const int first = spanning_->first();
    for (int row = 0; row < transfer.rows(); ++row) {
      for (int entry = transfer.offsets[row]; entry < transfer.offsets[row + 1]; ++entry) {
        visit(first + transfer.patch[row], first + transfer.columns[entry], transfer.weights[row],
              transfer.blocks[entry]);
      }
    }
    for (std::size_t k = 0; k < border.size(); ++k) {
      const auto [row, weight] = ancestor(border[k].row, spanning_level_);
      visit(first + row, spanning_ghosts_[k], weight, border[k].block);
    }
  }

  bool factor_spanning(double relief) {
    spanning_->clear();
    for_each_spanning_block([&](int row, int column, Real weight, const Block& block) {
      spanning_->add(row, column, weight * block);
    });
    const std::vector<double>& sizes =
        spanning_->assemble(transfers_[spanning_level_ - 1].sizes, whole_.front().finest());
    lessen_dissipation(whole_.front().finest(), sizes, relief, Team());
    return whole_.front().factor([&](int row) { return sizes[row]; }, relief);
  }

  /// The finest level's ghosts, from the other ranks' `values` on `level`.
  template <VectorEntry V, std::invocable<V*> Exchange>
  const V* across_border(const V* values, std::size_t level, Index extended,
                         const Exchange& exchange) {
    V* const fine = ghosts_.of<V>(N * extended);
    for (const BorderEntry& entry : border) {
      const Index row = ancestor(entry.row, level).first;
      std::copy_n(values + N * row, N, fine + Index{N} * entry.row);
    }
    exchange(fine);
    return fine;
  }

  template <VectorEntry V>
  void subtract_border(const V* ghosts, std::size_t level, V* out) const {
    for (const BorderEntry& entry : border) {
      const auto [row, weight] = ancestor(entry.row, level);
      BlockSum<N, Scalar, V> sum;
      sum.add(entry.block, ghosts + Index{N} * entry.ghost);
      item_at<N>(out, row) -= weight * sum.value();
    }
  }

  Communicator ranks_;
  int coarsest_;
  int coarse_fill_;
  Scratch ghosts_;
  std::vector<Factors> factors_;
  std::vector<Transfer> transfers_;
  std::optional<Spanning> spanning_;
  std::size_t spanning_level_ = 0;
  std::vector<int> spanning_ghosts_;  ///< the column there of each entry of the border
  std::vector<MultilevelIlu> whole_;  ///< one, for that level with all ranks' rows
};

}  // namespace couplet::detail::inline COUPLET_ABI
