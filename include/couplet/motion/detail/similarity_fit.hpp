#pragma once

#include <array>
#include <utility>

#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// The field `shift + gradient (x - centre)`. In 2D the gradient multiplies by the complex number
/// `stretch + i turn`, so a rotation by `a` has `stretch = cos a - 1` and `turn = sin a`.
template <int Dim>
struct Similarity {
  Point<Dim> centre{};
  Point<Dim> shift{};
  double stretch = 0.0;
  double turn = 0.0;

  Point<Dim> gradient_times(const Point<Dim>& arm) const {
    if constexpr (Dim == 2) {
      return stretch * arm + turn * Point<2>{-arm[1], arm[0]};
    } else {
      return Point<Dim>::zero();
    }
  }

  Point<Dim> at(const Point<Dim>& x) const { return shift + gradient_times(x - centre); }
};

/// In space the gradient is a whole matrix, since only those are closed under sums of rotations.
template <>
struct Similarity<3> {
  Point<3> centre{};
  Point<3> shift{};
  std::array<Point<3>, 3> columns{};

  Point<3> gradient_times(const Point<3>& arm) const {
    return arm[0] * columns[0] + arm[1] * columns[1] + arm[2] * columns[2];
  }

  Point<3> at(const Point<3>& x) const { return shift + gradient_times(x - centre); }
};

/// Fits a `Similarity` to values at given points by least squares. The fit is linear in the values,
/// and exact for any rigid motion and any combination of rigid motions, also on collinear points.
/// Across a flat wall in space, it takes the gradient of a small rotation.
template <int Dim>
class SimilarityFit {
 public:
  SimilarityFit() = default;

  explicit SimilarityFit(Vector points) : points_(std::move(points)), centre_(mean(points_)) {
    for (Index p = 0; p < count(); ++p) {
      inertia_ += dot(arm(p), arm(p));
      size_ = max(size_, 2.0 * norm(arm(p)));
    }
    if constexpr (Dim == 3) find_axes();
  }

  const Vector& points() const { return points_; }

  /// The diameter of the circle about the points' centroid that holds them all.
  double size() const { return size_; }

  Similarity<Dim> operator()(const Vector& values) const {
    Similarity<Dim> fit{centre_, mean(values)};
    if constexpr (Dim == 2) {
      for (Index p = 0; p < count(); ++p) {
        const Point<2> value = item<2>(values, p) - fit.shift;
        fit.stretch += dot(arm(p), value) / inertia_;
        fit.turn += cross(arm(p), value) / inertia_;
      }
    } else if constexpr (Dim == 3) {
      // Along each axis in turn, for what the earlier ones leave.
      for (int k = 0; k < spanned_; ++k) {
        auto slope = Point<3>::zero();
        for (Index p = 0; p < count(); ++p) {
          slope += dot(arm(p), weights_[k]) * (item<3>(values, p) - fit.at(item<3>(points_, p)));
        }
        for (int d = 0; d < 3; ++d) fit.columns[d] += axes_[k][d] * slope;
      }
      if (spanned_ == 2) {
        const Point<3> normal = (1.0 / norm(cross(axes_[0], axes_[1]))) * cross(axes_[0], axes_[1]);
        const auto tilt = Point<3>::generate([&](int d) { return dot(fit.columns[d], normal); });
        for (int d = 0; d < 3; ++d) fit.columns[d] -= normal[d] * tilt;
      }
    }
    return fit;
  }

 private:
  Index count() const { return points_.size() / Dim; }
  Point<Dim> arm(Index p) const { return item<Dim>(points_, p) - centre_; }

  /// Gram-Schmidt, from the longest arm on: the coordinates `arm . axis` are orthogonal over the
  /// points.
  void find_axes() {
    std::array<Point<Dim>, Dim> units{};
    for (; spanned_ < Dim; ++spanned_) {
      auto longest = Point<Dim>::zero();
      for (Index p = 0; p < count(); ++p) {
        Point<Dim> rest = arm(p);
        for (int k = 0; k < spanned_; ++k) rest -= dot(rest, units[k]) * units[k];
        if (norm(rest) > norm(longest)) longest = rest;
      }
      if (!(norm(longest) > 1e-6 * size_)) return;
      Point<Dim>& axis = axes_[spanned_] = units[spanned_] = (1.0 / norm(longest)) * longest;
      for (int k = 0; k < spanned_; ++k) axis -= moment(axis, weights_[k]) * axes_[k];
      weights_[spanned_] = (1.0 / moment(axis, axis)) * axis;
    }
  }

  double moment(const Point<Dim>& a, const Point<Dim>& b) const {
    double sum = 0.0;
    for (Index p = 0; p < count(); ++p) sum += dot(arm(p), a) * dot(arm(p), b);
    return sum;
  }

  Point<Dim> mean(const Vector& values) const {
    auto sum = Point<Dim>::zero();
    for (Index p = 0; p < count(); ++p) sum += item<Dim>(values, p);
    return (1.0 / max(1.0, static_cast<double>(count()))) * sum;
  }

  Vector points_;
  Point<Dim> centre_{};
  double inertia_ = 0.0;
  double size_ = 0.0;
  int spanned_ = 0;  ///< in space, the dimensions that the points span
  std::array<Point<Dim>, Dim> axes_{};
  std::array<Point<Dim>, Dim> weights_{};  ///< each axis over its moment
};

}  // namespace couplet::detail
