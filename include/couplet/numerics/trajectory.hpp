#pragma once

#include <algorithm>
#include <array>

#include "couplet/core/threads.hpp"
#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// The last three values of a long vector, and the parabola through them. A higher degree would
/// amplify the solver's error and the passage of a shock more than it gains.
class Trajectory {
 public:
  Trajectory(Index size, Team team)
      : team_(team), latest_(size), newer_(Eigen::VectorXf::Zero(size)), older_(newer_) {}

  void clear() { count_ = 0; }

  /// Adds a point, and returns the largest change of an entry. The latest point again changes
  /// nothing, and any other that is not later starts afresh.
  double arrive(double time, const Vector& value) {
    if (count_ > 0 && time == times_[0] && value == latest_) return 0.0;
    if (count_ == 0 || time <= times_[0]) {
      count_ = 0;
      latest_ = value;
    }
    newer_.swap(older_);
    team_.share(value.size(), [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i)
        newer_[i] = static_cast<float>(value[i] - latest_[i]);
      latest_.segment(first, count) = value.segment(first, count);
    });
    times_ = {time, times_[0], times_[1]};
    count_ = std::min(count_ + 1, 3);
    return newer_.cwiseAbs().maxCoeff();
  }

  void guess(double time, Vector& value) const {
    const auto [t0, t1, t2] = times_;
    const double slope = count_ > 1 ? time - t0 : 0.0;
    const double bend = count_ > 2 ? (time - t0) * (time - t1) / (t0 - t2) : 0.0;
    const auto of_newer = static_cast<float>(count_ > 1 ? (slope + bend) / (t0 - t1) : 0.0);
    const auto of_older = static_cast<float>(count_ > 2 ? -bend / (t1 - t2) : 0.0);
    team_.share(value.size(), [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i) {
        value[i] = latest_[i] + (of_newer * newer_[i] + of_older * older_[i]);
      }
    });
  }

 private:
  Team team_;
  Vector latest_;
  Eigen::VectorXf newer_, older_;  ///< differences of successive values
  std::array<double, 3> times_{};
  int count_ = 0;
};

}  // namespace couplet::detail
