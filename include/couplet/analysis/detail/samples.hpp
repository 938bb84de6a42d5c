#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string_view>

#include "couplet/core/error.hpp"
#include "couplet/core/vector.hpp"

namespace couplet::detail {

inline void check_history(std::string_view owner, std::span<const double> times,
                          std::span<const double> values) {
  if (times.size() != values.size()) {
    throw InputError(text(owner, ": a history needs one value for each time, but has ",
                          values.size(), " for ", times.size(), "; record them together"));
  }
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (!std::isfinite(times[i]) || !std::isfinite(values[i])) {
      throw InputError(text(owner, ": a history must be finite, but sample ", i, " is ", values[i],
                            " at t = ", times[i], " s; leave out what follows a failure"));
    }
    if (i > 0 && !(times[i] > times[i - 1])) {
      throw InputError(text(owner, ": times must increase, but sample ", i, " is at ", times[i],
                            " s, after one at ", times[i - 1], " s; record each instant once"));
    }
  }
}

/// The value at `time` of the polynomial through the six nearest samples.
inline double interpolate(std::span<const double> times, std::span<const double> values,
                          double time) {
  const Index count = std::min<Index>(6, std::ssize(times));
  const Index next = std::ranges::upper_bound(times, time) - times.begin();
  const Index first = std::clamp<Index>(next - count / 2, 0, std::ssize(times) - count);
  double sum = 0.0;
  for (Index i = first; i < first + count; ++i) {
    double term = values[i];
    for (Index j = first; j < first + count; ++j) {
      if (j != i) term *= (time - times[j]) / (times[i] - times[j]);
    }
    sum += term;
  }
  return sum;
}

struct EvenSamples {
  double step = 0.0;
  Vector values{};

  double duration() const { return step * static_cast<double>(values.size() - 1); }

  void keep(Index first, Index count) {
    Vector kept(count);
    std::copy_n(values.data() + first, count, kept.data());
    values.swap(kept);
  }
};

/// As many evenly spaced samples as the history has. If that is over `most`, they are averaged in
/// equal groups, which changes no mode's exponent.
inline EvenSamples even_samples(std::span<const double> times, std::span<const double> values,
                                Index most) {
  const Index count = std::ssize(times);
  const double step = (times.back() - times.front()) / static_cast<double>(count - 1);
  const Index group = (count + most - 1) / most;
  const auto time = [&](Index i) { return times.front() + step * (count % group + i); };
  EvenSamples even{step * group, Vector::Zero(count / group)};
  for (Index i = 0; i < group * even.values.size(); ++i) {
    even.values[i / group] += interpolate(times, values, time(i)) / static_cast<double>(group);
  }
  return even;
}

}  // namespace couplet::detail
