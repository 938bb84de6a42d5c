#pragma once

#include <utility>
#include <vector>

#include "couplet/numerics/sparse_cholesky.hpp"

namespace couplet::detail {

/// The equations `K u = f` for a symmetric `K`, with some unknowns held at given values. Those keep
/// their place with a row of the identity, so that no vector is renumbered.
class HeldSystem {
 public:
  explicit HeldSystem(std::vector<bool> held) : held_(std::move(held)), diagonal_(size()) {
    for (int row = 0; row < size(); ++row) diagonal_[row] = held_[row] ? 1.0 : 0.0;
  }

  int size() const { return static_cast<int>(held_.size()); }
  const std::vector<bool>& held() const { return held_; }
  bool is_held(Index row) const { return held_[row]; }

  /// Adds to `K(row, column)` alone.
  void add(int row, int column, double value) {
    if (held_[row]) return;
    if (row == column) {
      diagonal_[row] += value;
    } else if (held_[column]) {
      to_held_.emplace_back(row, column, value);
    } else if (row > column) {
      entries_.emplace_back(row, column, value);
    }
  }

  /// Ends the assembly, and returns the lower triangle of the matrix.
  SparseMatrix take_matrix();

  const Vector& diagonal() const { return diagonal_; }

  /// Makes the right-hand side from `values`, which has `u` in held rows and `f` in the others, for
  /// `components` interleaved problems.
  void move_held_to_right(Vector& values, Index components) const {
    for (const Entry& entry : to_held_) {
      for (Index c = 0; c < components; ++c) {
        values[components * entry.row() + c] -=
            entry.value() * values[components * entry.col() + c];
      }
    }
  }

 private:
  using Entry = Eigen::Triplet<double>;

  std::vector<bool> held_;
  Vector diagonal_;
  std::vector<Entry> entries_;
  std::vector<Entry> to_held_;
};

}  // namespace couplet::detail

#ifndef COUPLET_COMPILED
#include "couplet/numerics/detail/held_system_members.hpp"
#endif
