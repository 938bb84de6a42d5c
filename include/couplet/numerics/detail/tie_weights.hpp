#pragma once

#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// Factors just above one, for a choice of the farthest of `points` (a row each) that depends on
/// neither their order nor round-off. The outer points get more. Between mirror images, which
/// nothing else tells apart, an oblique direction decides.
inline Vector tie_weights(const Matrix& points) {
  const Vector middle = points.colwise().mean();
  Vector weights(points.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    double squared = 0.0;
    double lean = 0.0;
    for (Index a = 0; a < points.cols(); ++a) {
      squared += square(points(i, a) - middle[a]);
      lean += (points(i, a) - middle[a]) / sqrt(1.0 + static_cast<double>(a));
    }
    weights[i] = sqrt(squared) + 1e-5 * lean;
  }
  const double most = weights.maxCoeff();
  for (double& weight : weights) weight = most > 0.0 ? 1.0 + 1e-2 * weight / most : 1.0;
  return weights;
}

}  // namespace couplet::detail
