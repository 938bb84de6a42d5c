#pragma once

#include <string_view>

#include "couplet/core/parameters.hpp"
#include "couplet/core/vector.hpp"

namespace couplet {

struct FixedRelaxationParams {
  COUPLET_PARAMETERS(FixedRelaxationParams,
    (double, relaxation, 1.0, rule::inside(0.0, 2.0), "", "part of the residual added to the load"))
};

/// Adds a fixed part of the residual. With an added mass `r` times the structure's it converges
/// only below `2 / (1 + r)`. The default is the unrelaxed iteration of Leyland et al. 2000,
/// figure 5.
class FixedRelaxation {
 public:
  using Params = FixedRelaxationParams;
  static constexpr std::string_view name = "FixedRelaxation";

  FixedRelaxation() = default;
  explicit FixedRelaxation(const Params& params) : params_(checked("FixedRelaxation", params)) {}

  void learn(const Vector& /*input_change*/, const Vector& /*residual_change*/) {}
  void correct(const Vector& residual, Vector& change) const {
    change = params_.relaxation * residual;
  }
  void next_problem() {}
  void reset_caches() {}

 private:
  Params params_;
};

}  // namespace couplet
