#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/io/observed.hpp"

namespace examples {

/// An observer that keeps `read(system)`, a number or a vector, at each time, through checkpoints
/// too.
template <std::move_constructible Read>
class Signal {
 public:
  explicit Signal(Read read) : read_(std::move(read)) {}

  template <couplet::Clocked System>
  void operator()(const System& system) {
    if (!times_.empty() && system.time() <= times_.back()) return;
    times_.push_back(system.time());
    if constexpr (std::floating_point<decltype(read_(system))>) {
      values_.push_back(read_(system));
    } else {
      for (const double value : read_(system)) values_.push_back(value);
    }
  }

  const std::vector<double>& times() const { return times_; }
  const std::vector<double>& values() const { return values_; }

  void checkpoint(couplet::Archive& archive) {
    archive.field("times", times_);
    archive.field("values", values_);
  }

 private:
  Read read_;
  std::vector<double> times_;
  std::vector<double> values_;
};

/// An observer that counts the passes over the fluid, so that a resumed run has the whole's count.
class Evaluations {
 public:
  template <couplet::Clocked System>
  void operator()(const System& system) {
    const std::int64_t now = system.fluid().evaluations();
    count_ = system.steps() == 0 ? now : count_ + now - seen_.value_or(now);
    seen_ = now;
  }

  double count() const { return static_cast<double>(count_); }
  void checkpoint(couplet::Archive& archive) { archive.field("evaluations", count_); }

 private:
  std::int64_t count_ = 0;
  std::optional<std::int64_t> seen_;
};

}  // namespace examples
