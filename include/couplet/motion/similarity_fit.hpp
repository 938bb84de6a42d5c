#pragma once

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

/// Fits a `Similarity` to values at given points by least squares. The fit is linear in the values,
/// and exact for any rigid motion and any combination of rigid motions, also on collinear points.
template <int Dim>
class SimilarityFit {
 public:
  SimilarityFit() = default;

  explicit SimilarityFit(Vector points) : points_(std::move(points)), centre_(mean(points_)) {
    for (Index p = 0; p < count(); ++p) {
      inertia_ += dot(arm(p), arm(p));
      size_ = max(size_, 2.0 * norm(arm(p)));
    }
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
    }
    return fit;
  }

 private:
  Index count() const { return points_.size() / Dim; }
  Point<Dim> arm(Index p) const { return item<Dim>(points_, p) - centre_; }

  Point<Dim> mean(const Vector& values) const {
    auto sum = Point<Dim>::zero();
    for (Index p = 0; p < count(); ++p) sum += item<Dim>(values, p);
    return (1.0 / max(1.0, static_cast<double>(count()))) * sum;
  }

  Vector points_;
  Point<Dim> centre_{};
  double inertia_ = 0.0;
  double size_ = 0.0;
};

}  // namespace couplet::detail
