#pragma once

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"
#include "couplet/numerics/detail/conjugate_gradients.hpp"
#include "couplet/numerics/sparse_cholesky.hpp"

namespace couplet::detail {

/// Solves a symmetric system on a grid's nodes, by its factors. On several ranks each factors the
/// rows of its own nodes, and conjugate gradients join them.
template <int Dim>
class GridFactors {
 public:
  GridFactors() = default;

  /// `lower` has a row for each node, which serves all its components, or one for each component.
  GridFactors(std::string_view owner, const Grid<Dim>& grid, const std::vector<bool>& held,
              SparseMatrix&& lower)
      : owner_(owner),
        grid_(grid),
        components_(static_cast<int>(grid.points().size() / lower.rows())) {
    const Communicator& ranks = grid.communicator();
    if (ranks.size() > 1) {
      for (Index row = 0; row < lower.rows(); ++row)
        free_.push_back(!held[row] &&
                        grid.node_share().owns(static_cast<int>(row * components_ / Dim)));
      for (Index column = 0; column < lower.cols(); ++column) {
        for (SparseMatrix::InnerIterator entry(lower, column); entry; ++entry) {
          if (free_[entry.row()]) entries_.emplace_back(entry.row(), column, entry.value());
          if (free_[column] && entry.row() != column)
            entries_.emplace_back(column, entry.row(), entry.value());
          if (!free_[entry.row()] || !free_[column])
            entry.valueRef() = entry.row() == column ? 1.0 : 0.0;
        }
      }
      solver_ = {grid.points().size(), Team(1, ranks)};
    }
    ranks.together([&] { factors_ = SparseCholesky(owner, lower); });
  }

  /// `values` has the right-hand side in free rows, and the solution in held ones.
  void solve(Vector& values) {
    if (free_.empty()) return factors_.solve(values, components_);
    for (Index k = 0; k < values.size(); ++k) {
      solver_.force[k] = free_[k / components_] ? -std::exchange(values[k], 0.0) : 0.0;
    }
    solver_.relax(owner_, *this, values, solver_.measure(*this));
    grid_->update_ghosts(values.data(), Dim);
  }

  void multiply(Vector& in, Vector& out) const {
    grid_->update_ghosts(in.data(), Dim);
    out.setZero();
    for (const auto& entry : entries_) {
      for (Index c = 0; c < components_; ++c)
        out[Index{components_} * entry.row() + c] +=
            entry.value() * in[Index{components_} * entry.col() + c];
    }
  }

  void precondition(const Vector& in, Vector& out) {
    out = in;
    factors_.solve(out, components_);
  }

 private:
  std::string_view owner_;
  std::optional<Grid<Dim>> grid_;
  int components_ = 1;
  SparseCholesky factors_;
  // On several ranks: whether this one moves each row, and the entries of those that it does.
  std::vector<bool> free_;
  std::vector<Eigen::Triplet<double>> entries_;
  ConjugateGradients solver_;
};

}  // namespace couplet::detail
