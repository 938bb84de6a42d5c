#pragma once

#include <algorithm>
#include <complex>
#include <concepts>
#include <vector>

#include "couplet/core/threads.hpp"
#include "couplet/numerics/block_products.hpp"
#include "couplet/numerics/ilu_pattern.hpp"

#include <Eigen/LU>

namespace couplet::detail::inline COUPLET_ABI {

/// The incomplete factorisation `(I + L) D (I + U)` of a sparse matrix of `N` by `N` blocks.
/// The matrix is assembled in the factors' own storage: `clear()`, `add()`, then `factor()`.
template <int N, LinearScalar Scalar = float>
class BlockIluFactors {
 public:
  using Block = Eigen::Matrix<Scalar, N, N>;
  using Values = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  BlockIluFactors() = default;

  BlockIluFactors(const Graph& graph, int fill, Team team)
      : team_(team),
        pattern_(graph, fill, team.size()),
        upper_(static_cast<int>(pattern_.lower.columns.size())),
        diagonal_(upper_ + static_cast<int>(pattern_.upper.columns.size())),
        dropped_(diagonal_ + graph.size()),
        blocks_(dropped_ + team.size()),
        work_(graph.size()) {
    for (int part = 0; part < team.size(); ++part) in_row_.emplace_back(rows(), dropped_ + part);
  }

  void clear() {
    team_.for_each(std::ssize(blocks_), [&](int i) { blocks_[i].setZero(); });
  }

  /// Where an entry is kept, or -1 if the pattern drops it.
  int find(int row, int column) const {
    const int i = pattern_.place[row];
    const int j = pattern_.place[column];
    if (i == j) return diagonal_ + i;
    const int entry = (j < i ? pattern_.lower : pattern_.upper).find(i, j);
    return entry < 0 || j < i ? entry : upper_ + entry;
  }

  /// Threads may share out the rows.
  void add(int entry, const Block& block) {
    if (entry >= 0) blocks_[entry] += block;
  }
  void add(int row, int column, const Block& block) { add(find(row, column), block); }

  /// Calls `visit(column, block)` for each entry of a row, before `factor()`.
  template <std::invocable<int, const Block&> Visit>
  void visit_row(int row, const Visit& visit) const {
    const int i = pattern_.place[row];
    visit(row, blocks_[diagonal_ + i]);
    for (const auto* triangle : {&pattern_.lower, &pattern_.upper}) {
      const Block* blocks = blocks_.data() + (triangle == &pattern_.lower ? 0 : upper_);
      for (int entry = triangle->offsets[i]; entry < triangle->offsets[i + 1]; ++entry) {
        visit(pattern_.vertex[triangle->columns[entry]], blocks[entry]);
      }
    }
  }

  /// Returns false if a pivot is singular.
  bool factor() {
    forwards([&](int i, int part) { factor_row(i, part); });
    Block sum = Block::Zero();
    for (int i = 0; i < rows(); ++i) sum += blocks_[diagonal_ + i];
    return sum.allFinite();
  }

  /// `out` becomes the inverse times `in`. They may be one vector. Entries beyond the matrix are
  /// left alone.
  void solve(const Values& in, Values& out) {
    const Arrays lower = arrays(pattern_.lower, 0);
    forwards([lower, source = in.data()](int i, int /*part*/) {
      lower.work[i] =
          Eigen::Map<const Item>(source + Index{N} * lower.vertex[i]) + lower.less_row({}, i);
    });
    const Arrays upper = arrays(pattern_.upper, upper_);
    backwards([upper, inverses = &blocks_[diagonal_], target = out.data()](int i, int /*part*/) {
      Sum sum;
      sum.add(inverses[i], upper.work[i]);
      Eigen::Map<Item>(target + Index{N} * upper.vertex[i]) = upper.work[i] =
          upper.less_row(sum, i);
    });
  }

  /// The same for the transposed (not conjugated) matrix, on one thread.
  [[gnu::flatten]] void solve_transposed(const Values& in, Values& out) {
    const auto eliminate = [&](const IluPattern::Triangle& triangle, int first, int i) {
      for (int entry = triangle.offsets[i]; entry < triangle.offsets[i + 1]; ++entry) {
        work_[triangle.columns[entry]] -= blocks_[first + entry].transpose() * work_[i];
      }
    };
    for (int i = 0; i < rows(); ++i) {
      work_[i] = in.template segment<N>(Index{N} * pattern_.vertex[i]);
    }
    for (int i = 0; i < rows(); ++i) {
      eliminate(pattern_.upper, upper_, i);
      work_[i] = blocks_[diagonal_ + i].transpose() * work_[i];
    }
    for (int i = rows() - 1; i >= 0; --i) {
      eliminate(pattern_.lower, 0, i);
      out.template segment<N>(Index{N} * pattern_.vertex[i]) = work_[i];
    }
  }

 private:
  using Products = BlockProducts<N, Scalar>;
  using Item = typename Products::Item;
  using Sum = typename Products::Sum;

  /// A triangle as plain pointers, which a sweep keeps in registers.
  struct Arrays {
    const int* offsets;
    const int* columns;
    const int* vertex;
    const Block* blocks;
    Item* work;

    Item less_row(Sum sum, int i) const {
      for (int entry = offsets[i], end = offsets[i + 1]; entry < end; ++entry) {
        sum.subtract(blocks[entry], work[columns[entry]]);
      }
      return sum.value();
    }
  };

  Arrays arrays(const IluPattern::Triangle& triangle, int first) {
    return {triangle.offsets.data(), triangle.columns.data(), pattern_.vertex.data(),
            blocks_.data() + first, work_.data()};
  }

  int rows() const { return dropped_ - diagonal_; }

  /// Fill that the pattern drops goes to a spare block, which saves a branch.
  void factor_row(int i, int part) {
    const IluPattern::Triangle& lower = pattern_.lower;
    const IluPattern::Triangle& upper = pattern_.upper;
    int* const in_row = in_row_[part].data();
    Block* const blocks = blocks_.data();
    const auto mark = [&](const auto& index) {
      for (int e = lower.offsets[i]; e < lower.offsets[i + 1]; ++e)
        in_row[lower.columns[e]] = index(e);
      for (int e = upper.offsets[i]; e < upper.offsets[i + 1]; ++e) {
        in_row[upper.columns[e]] = index(upper_ + e);
      }
      in_row[i] = index(diagonal_ + i);
    };
    mark([](int entry) { return entry; });
    for (int entry = lower.offsets[i]; entry < lower.offsets[i + 1]; ++entry) {
      const int pivot = lower.columns[entry];
      const Block factor = blocks[entry];
      for (int other = upper.offsets[pivot], end = upper.offsets[pivot + 1]; other < end; ++other) {
        blocks[in_row[upper.columns[other]]] -= Products::product(factor, blocks[upper_ + other]);
      }
      blocks[entry] = Products::product(factor, blocks[diagonal_ + pivot]);
    }
    mark([&](int /*entry*/) { return dropped_ + part; });
    const Block inverse = block_inverse(blocks[diagonal_ + i]);
    blocks[diagonal_ + i] = inverse;
    for (int entry = upper.offsets[i]; entry < upper.offsets[i + 1]; ++entry) {
      blocks[upper_ + entry] = Products::product(inverse, blocks[upper_ + entry]);
    }
  }

  template <std::invocable<int, int> Body>
  void forwards(const Body& body) {
    const auto& bounds = pattern_.bounds;
    team_.run([&](int part) { sweep<1>(bounds[part], bounds[part + 1], part, body); });
    sweep<1>(bounds.back(), rows(), 0, body);
  }

  template <std::invocable<int, int> Body>
  void backwards(const Body& body) {
    const auto& bounds = pattern_.bounds;
    sweep<-1>(rows() - 1, bounds.back() - 1, 0, body);
    team_.run([&](int part) { sweep<-1>(bounds[part + 1] - 1, bounds[part] - 1, part, body); });
  }

  template <int Direction, std::invocable<int, int> Body>
  [[gnu::flatten, gnu::noinline]] static void sweep(int from, int to, int part,
                                                    const Body& shared) {
    const Body body = shared;  // a local copy, which no store can alias
    for (int i = from; i != to; i += Direction) body(i, part);
  }

  Team team_;
  IluPattern pattern_;
  // Where these begin in `blocks_`, after the lower triangle. `factor()` inverts the diagonal.
  int upper_ = 0;
  int diagonal_ = 0;
  int dropped_ = 0;
  std::vector<Block> blocks_;
  std::vector<std::vector<int>> in_row_;  // for each thread, the block in each column of its row
  std::vector<Item> work_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
