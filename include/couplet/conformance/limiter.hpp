#pragma once

#include "couplet/conformance/detail/kernel.hpp"
#include "couplet/fluid/reconstruction.hpp"

namespace couplet::inline COUPLET_ABI {

/// Holds `Limit` to the laws of a slope limiter.
template <Limiter Limit>
Conformance check_limiter(Limit /*limiter*/) {
  using namespace detail::conformance;
  const auto slope = []<Number T>(const T& behind, const T& ahead) -> T {
    const auto weights = Limit::weights(T(behind * behind), T(behind * ahead), T(ahead * ahead));
    return weights.behind * behind + weights.ahead * ahead;
  };

  Conformance report;
  report.check("a linear field keeps its slope", [&] {
    for (const double size : {0.0, 1e-8, 1e-4, 1e-2, 1.0, 10.0})
      require_near("the slope", slope(size, size), size, kernel_tolerance * size);
  });
  report.check("the slope vanishes beside a jump", [&] {
    require_near("the slope before a unit jump", slope(0.0, 1.0), 0.0, 0.01);
    require_near("the slope after a unit jump", slope(1.0, 0.0), 0.0, 0.01);
  });
  check_number_types<Pack>(
      report, [&]<Number T>(const Vec<T, 2>& in) { return Vec<T, 1>{slope(in[0], in[1])}; },
      [](int k) {
        return Vec<double, 2>{2.0 * scattered(k), 1.0 + 0.5 * scattered(3 * k + 1)};
      });
  return report;
}

}  // namespace couplet::inline COUPLET_ABI
