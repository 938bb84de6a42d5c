#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <map>
#include <utility>

#include "couplet/analysis/flutter_result.hpp"

namespace couplet::detail {

/// Aerodynamic forces against the reduced frequency `k`, from as few solves as will do.
///
/// It interpolates `forces / (1 + k^2)` by local cubics in `asinh(k / knee)`, which is like
/// `log(k)` but passes through zero. Solves are made on first need, on an even lattice in that
/// variable, and wherever `refine` adds one.
class ForceTable {
 public:
  using Solve = std::function<ComplexMatrix(double reduced_frequency)>;

  /// `tolerance` is the relative error of a solve.
  ForceTable(const Matrix& steady, double tolerance, Solve solve)
      : solve_(std::move(solve)), closest_(std::clamp(std::cbrt(tolerance), 0.007, 0.1)) {
    nodes_[0.0] = steady.cast<Complex>();
  }

  /// From the nodes round `near`. With `rough`, it leaves out the farthest: the difference is an
  /// estimate of the error.
  ReducedForces at(double k, double near, bool rough = false) {
    const double centre = stretched(near);
    const double cell = std::floor(centre / spacing);
    for (int i = -1; i <= 2; ++i) add((cell + i) * spacing);
    auto first = std::prev(nodes_.upper_bound(centre), 2);
    if (rough && centre - first->first > std::next(first, 3)->first - centre) ++first;
    const auto last = std::next(first, rough ? 3 : 4);

    const Dual<> u{stretched(k), {1.0 / std::hypot(k, knee)}};
    const Index size = first->second.rows();
    ReducedForces forces{ComplexMatrix::Zero(size, size), ComplexMatrix::Zero(size, size)};
    for (auto node = first; node != last; ++node) {
      Dual<> weight = 1.0 + square(Dual<>::variable(k));
      for (auto other = first; other != last; ++other) {
        if (other != node) weight *= (u - other->first) / (node->first - other->first);
      }
      forces.value += weight.value * node->second;
      forces.slope += weight.slope[0] * node->second;
    }
    return forces;
  }

  /// Solves at `k`, unless that has nearly been done. Returns whether it did.
  bool refine(double k) { return add_if_new(stretched(k)); }

  /// Solves once more at or beside `k`, until the slope there is as good as the value.
  bool surround(double k) {
    const double u = stretched(k);
    return add_if_new(u) || add_if_new(u + 2.0 * closest_) || add_if_new(u - 2.0 * closest_);
  }

  /// The solves that `refine` and `surround` have made.
  std::size_t refinements() const { return refinements_; }

 private:
  static constexpr double knee = 0.03;
  static constexpr double spacing = 0.9;

  static double stretched(double k) { return std::asinh(k / knee); }

  bool add_if_new(double u) {
    const auto next = nodes_.lower_bound(u - closest_);
    if (next != nodes_.end() && next->first < u + closest_) return false;
    // Keep clear of the lattice points to come.
    const double lattice = spacing * std::round(u / spacing);
    add(abs(u - lattice) < closest_ ? lattice : u);
    ++refinements_;
    return true;
  }

  void add(double u) {
    if (nodes_.contains(u)) return;
    const double k = knee * std::sinh(abs(u));
    const ComplexMatrix forces = solve_(k) * (1.0 / (1.0 + k * k));
    nodes_[abs(u)] = forces;
    nodes_[-abs(u)] = forces.conjugate();
  }

  Solve solve_;
  double closest_;  ///< nodes any closer would turn the solves' error into slope
  std::map<double, ComplexMatrix> nodes_;
  std::size_t refinements_ = 0;
};

}  // namespace couplet::detail
