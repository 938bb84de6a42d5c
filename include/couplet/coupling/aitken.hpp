#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "couplet/core/parameters.hpp"
#include "couplet/numerics/detail/scalar.hpp"

namespace couplet {

struct AitkenParams {
  COUPLET_PARAMETERS(AitkenParams,
    (double, relaxation, 1.0, rule::inside(0.0, 2.0), "", "largest relaxation that a step starts with"))
};

/// Aitken's dynamic relaxation: the factor `-dx . dr / dr . dr` that would have been best for the
/// last change. For one unknown this is the secant method. A step starts with the factor that the
/// one before ended with.
///
/// When `dx` and `dr` are nearly orthogonal that factor is nearly zero, and the iteration would
/// stay where it is for good. It then takes `|dx| / |dr|`.
class Aitken {
 public:
  using Params = AitkenParams;
  static constexpr std::string_view name = "Aitken";

  Aitken() = default;
  explicit Aitken(const Params& params) : params_(checked("Aitken", params)) {}

  void learn(const Vector& input_change, const Vector& residual_change) {
    constexpr double least_cosine = 0.1;
    const double size = detail::length(residual_change);
    const double ratio = detail::length(input_change) / size;
    double factor = -detail::inner_product(input_change, residual_change) / square(size);
    if (std::abs(factor) < least_cosine * ratio) factor = ratio;
    if (std::isnormal(factor)) factor_ = factor;
  }
  void correct(const Vector& residual, Vector& change) const { change = factor_ * residual; }
  void next_problem() { factor_ = std::min(std::abs(factor_), params_.relaxation); }
  void reset_caches() { factor_ = params_.relaxation; }

 private:
  Params params_;
  double factor_ = params_.relaxation;
};

}  // namespace couplet
