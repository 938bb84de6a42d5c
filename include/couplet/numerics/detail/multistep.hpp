#pragma once

namespace couplet::detail {

/// The left side of the two-step family of Leyland et al. (2000), equation 16, for unequal steps:
///
///     current * (y[n+1] - y[n]) - previous * (y[n] - y[n-1]) = step * (weighted rates).
struct MultistepWeights {
  double current = 1.0;
  double previous = 0.0;
};

/// `xi` is 0 for the one-step schemes and 1/2 for BDF2. `ratio` is the new step over the one before
/// it; zero gives a one-step start. The left side is `step * y'(t[n] + (1/2 + xi) step)` for any
/// quadratic `y`.
constexpr MultistepWeights multistep_weights(double xi, double ratio) {
  const double share = 2.0 * xi * ratio / (1.0 + ratio);
  return {1.0 + share, share * ratio};
}

/// The `ratio` of `multistep_weights`, where a `previous` step of zero means that there was none.
constexpr double step_ratio(double step, double previous) {
  return previous > 0.0 ? step / previous : 0.0;
}

}  // namespace couplet::detail
