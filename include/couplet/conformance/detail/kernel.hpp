#pragma once

#include <concepts>

#include "couplet/conformance/report.hpp"
#include "couplet/core/pack.hpp"
#include "couplet/core/vec.hpp"

namespace couplet::detail::conformance {

/// The count of a kernel's trials, which any pack divides, and the round-off allowed in each.
inline constexpr int kernel_samples = 64;
inline constexpr double kernel_tolerance = 1e-12;

template <int N>
Vector listed(const Vec<double, N>& values) {
  return Eigen::Map<const Vector>(values.entries.data(), N);
}

/// A unit vector along no axis.
template <int Dim>
Point<Dim> slanted_normal() {
  const auto tilt = Point<Dim>::generate([](int axis) { return 3.0 + axis; });
  return (1.0 / norm(tilt)) * tilt;
}

/// From -1 to 1. Neighbours are far apart, so that the lanes of a pack take different branches.
inline double scattered(int k) { return std::pow(sin(2.4 * k + 0.3), 3); }

/// Adds the laws of a function that the flow calls with every type of number. `kernel` maps one
/// `Vec` to another, and `sample(k)` gives its inputs, which are of order one.
template <Number Wide, std::invocable<int> Sample,
          std::invocable<std::invoke_result_t<Sample, int>> Kernel>
void check_number_types(Conformance& report, const Kernel& kernel, const Sample& sample) {
  constexpr int inputs = static_cast<int>(std::tuple_size_v<decltype(sample(0).entries)>);
  constexpr int outputs = static_cast<int>(std::tuple_size_v<decltype(kernel(sample(0)).entries)>);
  using Result = Vec<double, outputs>;
  const auto allowed = [&](int k, double tolerance) {
    return tolerance * max(1.0, size_of(listed(kernel(sample(k)))));
  };

  report.check("each lane of a pack gives what a double gives", [&] {
    constexpr int lanes = lane_count<Wide>;
    for (int first = 0; first < kernel_samples; first += lanes) {
      const auto all = kernel(Vec<Wide, inputs>::generate([&](int i) {
        return from_lanes<Wide>([&](int lane) { return sample(first + lane)[i]; });
      }));
      for (int lane = 0, k = first; lane < lanes; ++lane, ++k) {
        const auto one = Result::generate([&](int i) { return to_lanes(all[i])[lane]; });
        require_near("a lane's error", gap("a lane", listed(one), listed(kernel(sample(k)))), 0.0,
                     allowed(k, kernel_tolerance));
      }
    }
  });
  report.check("dual numbers give its derivative", [&] {
    const auto change = item<inputs>(probe(inputs, 1), 0);
    for (int k = 0; k < kernel_samples; ++k) {
      const auto at = sample(k);
      const auto exact =
          kernel(Vec<Dual<>, inputs>::generate([&](int i) { return Dual<>(at[i], {change[i]}); }));
      const auto slope = Result::generate([&](int i) { return exact[i].slope[0]; });
      // A switch may lie close by, but only on one side.
      const auto error = [&](double step) {
        const Result difference =
            (0.5 / step) * (4.0 * kernel(at + step * change) - 3.0 * kernel(at) -
                            kernel(at + 2.0 * step * change));
        return gap("the derivative", listed(slope), listed(difference));
      };
      require_near("the derivative's error", min(error(nudge), error(-nudge)), 0.0,
                   allowed(k, difference_tolerance));
    }
  });
}

}  // namespace couplet::detail::conformance
