#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "couplet/numerics/detail/scalar.hpp"

namespace couplet::detail {

/// The recent past of a load: where it is heading, and how far it swings.
class LoadHistory {
 public:
  static constexpr int highest_degree = 6;

  explicit LoadHistory(int degree) : capacity_(degree + 1) {}

  bool empty() const { return count_ == 0; }
  void clear() { count_ = 0; }

  /// `time` must be later than any before.
  void add(double time, const Vector& load) {
    if (empty()) {
      for (int k = 0; k < capacity_; ++k) differences_[k].resize(load.size());
      high_ = low_ = load;
      misses_.fill(0.0);
      degree_ = 0;
    } else {
      choose_degree(time, load);
      for (Index i = 0; i < load.size(); ++i) {
        high_[i] = std::max(high_[i] + forgetting * (load[i] - high_[i]), load[i]);
        low_[i] = std::min(low_[i] + forgetting * (load[i] - low_[i]), load[i]);
      }
    }
    // Newton's divided differences, newest point first.
    count_ = std::min(count_ + 1, capacity_);
    work_ = load;
    for (int k = 0; k < count_; ++k) {
      work_.swap(differences_[k]);
      for (Index i = 0; k + 1 < count_ && i < load.size(); ++i)
        work_[i] = (differences_[k][i] - work_[i]) / (time - times_[k]);
    }
    std::shift_right(times_.begin(), times_.end(), 1);
    times_[0] = time;
  }

  /// Extrapolates with the degree that has lately been best: high for a smooth, well resolved load,
  /// and low for a rough one, whose noise a high degree would amplify.
  void guess(double time, Vector& load) const {
    load = differences_[0];
    double product = 1.0;
    for (int k = 1; k <= degree_; ++k) {
      product *= time - times_[k - 1];
      add_multiple(load, product, differences_[k]);
    }
  }

  /// The norm of the gap between the envelopes of the recent loads and `load`. It ignores a steady
  /// offset, and does not vanish when the load crosses zero or turns.
  double range(const Vector& load) const {
    double sum = 0.0;
    for (Index i = 0; i < load.size(); ++i)
      sum += square(std::max(high_[i], load[i]) - std::min(low_[i], load[i]));
    return std::sqrt(sum);
  }

 private:
  /// The envelopes close on the load by this part of their distance in each step.
  static constexpr double forgetting = 1.0 / 64.0;

  void choose_degree(double time, const Vector& load) {
    constexpr double memory = 0.8;
    work_ = load;
    double product = 1.0;
    for (int k = 0; k < count_; ++k) {
      add_multiple(work_, -product, differences_[k]);
      product *= time - times_[k];
      misses_[k] = std::max(length(work_), memory * misses_[k]);
    }
    degree_ = static_cast<int>(std::min_element(misses_.begin(), misses_.begin() + count_) -
                               misses_.begin());
    // While the history fills, the next degree has no record: try it if the highest so far is best.
    if (degree_ + 1 == count_ && count_ < capacity_) ++degree_;
  }

  int capacity_;
  int count_ = 0;
  int degree_ = 0;
  std::array<double, highest_degree + 1> times_{};
  std::array<double, highest_degree + 1> misses_{};
  std::array<Vector, highest_degree + 1> differences_{};
  Vector high_;
  Vector low_;
  Vector work_;
};

}  // namespace couplet::detail
