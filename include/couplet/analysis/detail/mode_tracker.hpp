#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/flutter_equation.hpp"
#include "couplet/analysis/detail/force_table.hpp"

namespace couplet::detail {

/// Follows every mode's eigenvalue from wind-off through rising speeds. A copy is a bookmark.
class ModeTracker {
 public:
  struct Root {
    Complex value;
    Complex drift = 0.0;  ///< over the last step, per unit of the quantity that was stepped
    bool converged = true;
    bool clear = true;      ///< whether it was much nearer its prediction than any other root
    bool repeated = false;  ///< whether another root coincides with it
  };

  /// Starts at `speed`, which it reaches by raising the fluid's density from nothing.
  ModeTracker(const FlutterEquation& equation, ForceTable& table, double speed)
      : equation_(&equation), table_(&table), speed_(speed) {
    for (const Complex value : equation.wind_off()) roots_.push_back({value});
    walk(&ModeTracker::share_, 1.0);
    for (Root& root : roots_) root.drift = 0.0;
  }

  double speed() const { return speed_; }
  const std::vector<Root>& roots() const { return roots_; }

  void advance_to(double speed) { walk(&ModeTracker::speed_, speed); }

  /// Solves the flow again wherever interpolation, or a rough solve, leaves the sign of a damping
  /// in doubt.
  void remove_doubt() {
    for (std::size_t mode = 0; mode < roots_.size(); ++mode) {
      const Complex value = roots_[mode].value;
      const double k = equation_->reduced_frequency(value, speed_);
      const auto doubtful = [&](const ReducedForces& forces) {
        const Complex other = nearest(equation_->roots(speed_, 1.0, k, forces), value);
        return abs((other - value).real()) > abs(value.real()) + 1e-12 * abs(value);
      };
      // An error in phase is the one that turns stiffness into damping.
      const auto turned = [&] {
        ReducedForces forces = table_->at(k, k);
        forces.value *= Complex(1.0, table_->roughness(k));
        return forces;
      };
      if ((doubtful(table_->at(k, k, true)) && table_->refine(k)) ||
          (table_->roughness(k) > 0.0 && doubtful(turned()) && table_->sharpen(k))) {
        converge(mode);
      }
    }
  }

 private:
  static Complex nearest(const std::vector<Complex>& values, Complex to) {
    return std::ranges::min(values, {}, [&](Complex value) { return abs(value - to); });
  }

  /// Halves the step while a mode could be mistaken for another, down to a small part of the way.
  void walk(double ModeTracker::*quantity, double target) {
    const double smallest = (target - this->*quantity) / 256.0;
    for (double step = target - this->*quantity; this->*quantity < target;) {
      ModeTracker trial = *this;
      trial.*quantity = this->*quantity + 1.01 * step >= target ? target : this->*quantity + step;
      const double taken = trial.*quantity - this->*quantity;
      for (Root& root : trial.roots_) root.value += taken * root.drift;
      bool clear = true;
      for (std::size_t mode = 0; mode < roots_.size(); ++mode) {
        Root& root = trial.converge(mode);
        // A root that has jumped gives no direction.
        root.drift = root.clear ? (root.value - roots_[mode].value) / taken : 0.0;
        clear = clear && root.clear;
      }
      if (clear || step <= smallest) *this = std::move(trial);
      step = clear ? 2.0 * step : max(smallest, 0.5 * step);
    }
  }

  /// Iterates until the forces are those of the root's own frequency.
  Root& converge(std::size_t mode) {
    Root& root = roots_[mode];
    const Complex predicted = root.value;
    std::vector<Complex> all;
    double near = 0.0;
    root.converged = false;
    for (int iteration = 0; iteration < 60 && !root.converged; ++iteration) {
      const double k = equation_->reduced_frequency(root.value, speed_);
      // The slope jumps a little from one set of nodes to the next, so the set is soon frozen.
      if (iteration < 4) near = k;
      all = equation_->roots(speed_, share_, k, table_->at(k, near));
      const Complex change = claim(all, mode) - root.value;
      root.value += (iteration < 10 ? 1.0 : 0.5) * change;
      root.converged = abs(change) <= 1e-11 * abs(root.value);
    }
    int coincident = 0;
    double gap = std::numeric_limits<double>::infinity();
    for (const Complex other : all) {
      const bool same = abs(other - nearest(all, root.value)) <= 1e-6 * abs(other);
      coincident += same ? 1 : 0;
      if (!same) gap = min(gap, abs(other - predicted));
    }
    root.repeated = coincident > 1;
    root.clear = abs(root.value - predicted) <= 0.25 * gap;
    return root;
  }

  /// Pairs roots with modes, the closest pair first, so that no two modes take the same one.
  Complex claim(std::vector<Complex> free, std::size_t mode) const {
    std::vector<bool> served(roots_.size(), false);
    while (true) {
      std::size_t winner = mode;
      double least = std::numeric_limits<double>::infinity();
      for (std::size_t m = 0; m < roots_.size(); ++m) {
        const double distance = abs(nearest(free, roots_[m].value) - roots_[m].value);
        if (served[m] || !(distance < least)) continue;
        winner = m;
        least = distance;
      }
      const Complex prize = nearest(free, roots_[winner].value);
      if (winner == mode) return prize;
      served[winner] = true;
      free.erase(std::ranges::find(free, prize));
    }
  }

  const FlutterEquation* equation_;
  ForceTable* table_;
  double speed_;
  double share_ = 0.0;  ///< of the fluid's density
  std::vector<Root> roots_;
};

}  // namespace couplet::detail
