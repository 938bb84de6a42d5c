#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/exchange.hpp"

namespace couplet::detail {

/// Time without drift: `origin + count * size` while the size stays the same, and a compensated
/// sum when it changes.
class Clock {
 public:
  double time() const { return time_; }
  std::int64_t steps() const { return steps_; }
  /// The step that brought the clock here.
  const Step& last_step() const { return step_; }

  /// The clock one step later.
  Clock after(double size) const {
    Clock next = *this;
    if (size != step_.size) {
      next.carry_ = elapsed() - (step_.end - origin_);
      next.origin_ = step_.end;
      next.count_ = 0;
    }
    ++next.count_;
    ++next.steps_;
    next.step_ = {.start = step_.end, .size = size};
    next.time_ = next.step_.end = next.origin_ + next.elapsed();
    return next;
  }

  /// The clock after a step of at most `size` that neither passes `end` nor leaves less than half
  /// a step before it. Only `time()` is rounded to `end`, so the steps that the parts see do not
  /// depend on where a run of whole steps was interrupted.
  Clock towards(double end, double size) const {
    const double remaining = end - time_;
    const double slack = 1e-9 * size + 4.0 * std::numeric_limits<double>::epsilon() * std::abs(end);
    if (remaining > size + slack) return after(remaining < 1.5 * size ? 0.5 * remaining : size);
    Clock next = after(remaining < size - slack ? remaining : size);
    next.time_ = end;
    return next;
  }

  /// Whether `end` is still ahead by more than round-off.
  bool before(double end) const {
    return end - time_ > 4.0 * std::numeric_limits<double>::epsilon() * std::abs(end);
  }

  void checkpoint(Archive& archive) {
    archive.field("time", time_);
    archive.field("steps", steps_);
    archive.field("step_start", step_.start);
    archive.field("step_size", step_.size);
    archive.field("step_end", step_.end);
    archive.field("origin", origin_);
    archive.field("carry", carry_);
    archive.field("count", count_);
  }

 private:
  double elapsed() const { return static_cast<double>(count_) * step_.size + carry_; }

  double time_ = 0.0;
  std::int64_t steps_ = 0;
  Step step_{};
  double origin_ = 0.0;
  double carry_ = 0.0;  ///< what rounding took from `origin_`
  std::int64_t count_ = 0;
};

}  // namespace couplet::detail
