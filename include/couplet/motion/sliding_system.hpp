#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "couplet/core/threads.hpp"
#include "couplet/motion/sliding_planes.hpp"
#include "couplet/numerics/graph.hpp"

namespace couplet::detail {

/// The equilibrium of a stiffness between nodes in space, of which some are held and some slide. It
/// is solved by conjugate gradients, scaled by the diagonal, since a solid grid's factors would
/// take far more memory than the flow. An entry is a number for all three components if `Rows` is
/// 1, or else a 3 by 3 block, row by row.
///
/// Only `multiply` reads a neighbour's values, and only `inner` sums over the nodes.
template <int Rows>
class SlidingSystem {
 public:
  using Entry = std::conditional_t<Rows == 1, double, Point<9>>;

  SlidingSystem(Graph couplings, std::vector<bool> held, std::vector<SlidingNode> sliding)
      : graph_(std::move(couplings)),
        team_(Team::for_items(graph_.size())),
        held_(std::move(held)),
        sliding_(std::move(sliding)),
        diagonal_(graph_.size()),
        entries_(first_entry(graph_.size() - 1) + graph_[graph_.size() - 1].size()),
        residual_(Index{3} * graph_.size()),
        scaled_(residual_.size()),
        search_(residual_.size()),
        product_(residual_.size()) {}

  bool is_held(int node) const { return held_[node]; }

  /// Adds to the entry `(row, column)` alone, which the couplings must have.
  void add(int row, int column, const Entry& entry) {
    if (row == column) {
      diagonal_[row] += entry;
    } else {
      const auto columns = graph_[row];
      entries_[first_entry(row) + (std::ranges::lower_bound(columns, column) - columns.begin())] +=
          entry;
    }
  }

  /// Given the held nodes' `values`, and zero elsewhere, moves the others to where they are at
  /// rest. With `unstrained`, the stiffness resists only the departure from that displacement.
  void relax(std::string_view owner, Vector& values, const Vector* unstrained = nullptr) {
    multiply(values, residual_);
    const double target = square(tolerance) * scale_residual();
    if (target == 0.0) return;
    if (unstrained != nullptr) {
      search_ = *unstrained;
      constrain(search_);
      values += search_;
      search_ = values - *unstrained;
      multiply(search_, residual_);
    }
    search_.setZero();
    double last_size = 1.0;
    for (int iteration = 0;; ++iteration) {
      const double size = scale_residual();
      if (size <= target) return;
      if (iteration == most_iterations || !std::isfinite(size)) {
        throw SolverError(text(owner, ": the grid's motion has not converged in ", iteration,
                               " iterations; bring its parameters nearer their defaults"));
      }
      search_ = scaled_ + (size / last_size) * search_;
      multiply(search_, product_);
      const double length = size / inner(search_, product_);
      values -= length * search_;
      residual_ -= length * product_;
      last_size = size;
    }
  }

 private:
  static constexpr double tolerance = 1e-11;
  static constexpr int most_iterations = 100000;

  /// The forces of the displacement `in`, where they can move a node.
  void multiply(const Vector& in, Vector& out) const {
    team_.for_each(graph_.size(), [&](int row) {
      Point<3> sum = times(diagonal_[row], item<3>(in, row));
      const Entry* entry = entries_.data() + first_entry(row);
      for (const int column : graph_[row]) sum += times(*entry++, item<3>(in, column));
      set_item(out, row, sum);
    });
    constrain(out);
  }

  double inner(const Vector& a, const Vector& b) const {
    return team_.sum(a.size(), [&](Index first, Index count) {
      return a.segment(first, count).dot(b.segment(first, count));
    });
  }

  /// Preconditions the residual, and returns the product of the two.
  double scale_residual() {
    team_.for_each(graph_.size(), [&](int row) {
      set_item(scaled_, row,
               held_[row] ? Point<3>::zero() : divided(item<3>(residual_, row), diagonal_[row]));
    });
    slide(scaled_);
    return inner(residual_, scaled_);
  }

  void constrain(Vector& values) const {
    team_.for_each(graph_.size(), [&](int row) {
      if (held_[row]) set_item(values, row, Point<3>::zero());
    });
    slide(values);
  }

  void slide(Vector& values) const {
    for (const SlidingNode& at : sliding_)
      set_item(values, at.node, at.along(item<3>(values, at.node)));
  }

  static Point<3> times(const Entry& entry, const Point<3>& x) {
    if constexpr (Rows == 1) {
      return entry * x;
    } else {
      return Point<3>::generate([&](int i) { return dot(entry.template segment<3>(3 * i), x); });
    }
  }

  static Point<3> divided(const Point<3>& x, const Entry& entry) {
    if constexpr (Rows == 1) {
      return (1.0 / entry) * x;
    } else {
      const auto row = [&](int i) { return entry.template segment<3>(3 * i); };
      const Point<3> first = cross(row(1), row(2));
      return (1.0 / dot(row(0), first)) *
             (x[0] * first + x[1] * cross(row(2), row(0)) + x[2] * cross(row(0), row(1)));
    }
  }

  std::size_t first_entry(int row) const { return graph_[row].data() - graph_[0].data(); }

  Graph graph_;
  Team team_;
  std::vector<bool> held_;
  std::vector<SlidingNode> sliding_;
  std::vector<Entry> diagonal_;
  std::vector<Entry> entries_;
  Vector residual_, scaled_, search_, product_;
};

}  // namespace couplet::detail
