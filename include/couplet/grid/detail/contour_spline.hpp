#pragma once

#include <algorithm>
#include <complex>
#include <concepts>
#include <utility>
#include <vector>

#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// Where `is_before` turns from true at `low` to false at `high`, to round-off.
template <std::predicate<double> Test>
double bisect(double low, double high, const Test& is_before) {
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = 0.5 * (low + high);
    (is_before(middle) ? low : high) = middle;
  }
  return 0.5 * (low + high);
}

/// The cubic spline through at least three points of the plane, in the length of their polygon. Its
/// end intervals are parabolas.
class ContourSpline {
 public:
  explicit ContourSpline(std::vector<Complex> points)
      : points_(std::move(points)), knots_(points_.size(), 0.0), bends_(points_.size()) {
    const std::size_t last = points_.size() - 1;
    for (std::size_t k = 0; k < last; ++k) {
      knots_[k + 1] = knots_[k] + std::abs(points_[k + 1] - points_[k]);
    }
    // The Thomas algorithm for the second derivatives; each end's equals its neighbour's.
    std::vector<double> upper(last, -1.0);
    for (std::size_t k = 1; k < last; ++k) {
      const double pivot = 2.0 * (width(k - 1) + width(k)) - width(k - 1) * upper[k - 1];
      upper[k] = width(k) / pivot;
      bends_[k] = (6.0 * (secant(k) - secant(k - 1)) - width(k - 1) * bends_[k - 1]) / pivot;
    }
    bends_[last] = bends_[last - 1] / (1.0 + upper[last - 1]);
    for (std::size_t k = last; k-- > 0;) bends_[k] -= upper[k] * bends_[k + 1];
  }

  const std::vector<double>& knots() const { return knots_; }
  double length() const { return knots_.back(); }

  Complex at(double s) const {
    const auto [k, t] = locate(s);
    return (1.0 - t) * points_[k] + t * points_[k + 1] -
           width(k) * width(k) / 6.0 * t * (1.0 - t) *
               ((2.0 - t) * bends_[k] + (1.0 + t) * bends_[k + 1]);
  }

  Complex slope(double s) const {
    const auto [k, t] = locate(s);
    return secant(k) + width(k) / 6.0 *
                           ((1.0 - 3.0 * (1.0 - t) * (1.0 - t)) * bends_[k] +
                            (3.0 * t * t - 1.0) * bends_[k + 1]);
  }

 private:
  double width(std::size_t k) const { return knots_[k + 1] - knots_[k]; }
  Complex secant(std::size_t k) const { return (points_[k + 1] - points_[k]) / width(k); }

  /// The interval of `s`, and the fraction of it.
  std::pair<std::size_t, double> locate(double s) const {
    const auto k = static_cast<std::size_t>(
        std::upper_bound(knots_.begin() + 1, knots_.end() - 1, s) - knots_.begin() - 1);
    return {k, (s - knots_[k]) / width(k)};
  }

  std::vector<Complex> points_;
  std::vector<double> knots_;
  std::vector<Complex> bends_;
};

}  // namespace couplet::detail
