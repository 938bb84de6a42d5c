#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "couplet/analysis/verdict.hpp"

namespace examples {

/// A signal over some periods.
struct Extent {
  double mean = 0.0;
  double least = 0.0;
  double largest = 0.0;

  double amplitude() const { return 0.5 * (largest - least); }
};

/// What the history of a cylinder says of its shedding. A period runs from one trough of the lift,
/// or of the displacement if there is one, to the next.
class Shedding {
 public:
  enum Column : std::uint8_t { drag, lift, displacement, columns };

  /// `values` has all the columns at each time. Nothing counts before `free_from`.
  Shedding(const std::vector<double>& times, const std::vector<double>& values, Column leading,
           double free_from)
      : times_(times), values_(values), leading_(leading), free_from_(free_from) {
    for (std::size_t k = 1; k + 1 < times.size(); ++k) {
      const double here = at(k, leading);
      if (times[k] > free_from && here < at(k - 1, leading) && here <= at(k + 1, leading))
        troughs_.push_back(k);
    }
  }

  /// Over the last period. A motion that beats has none that stands for all, so while the outcome
  /// is undecided it is over the last third.
  Extent last(Column column) const { return extent(column, last_periods()); }

  /// In Hz, over the same periods. There is none if the motion has died.
  std::optional<double> frequency() const {
    const int count = last_periods();
    if (has_died() || periods() < count) return std::nullopt;
    return count / (vertex(troughs_[periods()], leading_).time -
                    vertex(troughs_[periods() - count], leading_).time);
  }

  /// A limit cycle once the amplitude has all but stopped changing, and stable once it has nearly
  /// gone and still falls.
  couplet::Outcome outcome() const {
    using couplet::Outcome;
    if (has_died()) return Outcome::stable;
    if (periods() < 6) return Outcome::undecided;
    const auto amplitude = [&](int back) { return extent(leading_, 1, back).amplitude(); };
    const double latest = amplitude(0) - amplitude(2);
    const double earlier = amplitude(2) - amplitude(4);
    // What is still to come, if the changes go on falling as they have.
    const double ratio = std::min(std::abs(latest / earlier), 0.9);
    const double to_come = std::abs(latest) * std::max(1.0, ratio / (1.0 - ratio));
    const bool level = to_come < 2e-3 * amplitude(0) && std::abs(earlier) < 1e-2 * amplitude(0);
    return level && amplitude(0) > 1e-3 ? Outcome::limit_cycle : Outcome::undecided;
  }

 private:
  struct Vertex {
    double time;
    double value;
  };

  int last_periods() const {
    return outcome() == couplet::Outcome::undecided ? std::max(1, periods() / 3) : 1;
  }

  int periods() const { return std::max(0, static_cast<int>(troughs_.size()) - 1); }

  /// Over the last `count` periods, or over all there is if those are too few.
  Extent extent(Column column, int count = 1, int back = 0) const {
    const bool whole = periods() < count + back;
    const std::size_t last = whole ? times_.size() - 1 : troughs_[periods() - back];
    const std::size_t first = whole ? last / 2 : troughs_[periods() - back - count];
    Extent found{.least = at(last, column), .largest = at(last, column)};
    for (std::size_t k = first + 1; k <= last; ++k) {
      const double value = k + 1 < times_.size() ? vertex(k, column).value : at(k, column);
      found.mean += at(k, column) / static_cast<double>(last - first);
      found.least = std::min(found.least, value);
      found.largest = std::max(found.largest, value);
    }
    return found;
  }

  double at(std::size_t k, Column column) const { return values_[columns * k + column]; }

  /// That of the parabola through a sample and its neighbours, or the sample if it is no extreme.
  Vertex vertex(std::size_t k, Column column) const {
    const double rise = at(k, column) - at(k - 1, column);
    const double next = at(k + 1, column) - at(k, column);
    if (rise * next >= 0.0) return {times_[k], at(k, column)};
    const double shift = 0.5 * (rise + next) / (rise - next);
    return {times_[k] + shift * (times_[k] - times_[k - 1]),
            at(k, column) + 0.25 * shift * (rise + next)};
  }

  /// Whether the range of the last quarter is a hundredth of the first's, and below the third's.
  bool has_died() const {
    const auto range = [&](std::size_t quarter) {
      double least = at(times_.size() * quarter / 4, leading_);
      double largest = least;
      for (std::size_t k = times_.size() * quarter / 4; 4 * k < times_.size() * (quarter + 1);
           ++k) {
        least = std::min(least, at(k, leading_));
        largest = std::max(largest, at(k, leading_));
      }
      return largest - least;
    };
    return times_.back() > free_from_ + 40.0 && range(3) < 0.01 * range(0) &&
           range(3) < 0.7 * range(2);
  }

  const std::vector<double>& times_;
  const std::vector<double>& values_;
  Column leading_;
  double free_from_;
  std::vector<std::size_t> troughs_;
};

}  // namespace examples
