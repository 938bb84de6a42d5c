#pragma once

#include "couplet/conformance/detail/kernel.hpp"
#include "couplet/fluid/equations.hpp"

namespace couplet::inline COUPLET_ABI {

/// Holds `Flux` to the laws of a numerical flux, between two different primitive states of order
/// one. The faces move at up to four times the speed of the fastest wave, either way.
template <std::semiregular Flux, ConservationLaw E>
  requires NumericalFlux<Flux, E>
Conformance check_flux(Flux /*flux*/, const E& equations, const Vec<double, E::variables>& left,
                       const Vec<double, E::variables>& right) {
  using namespace detail::conformance;
  constexpr int n = E::variables;
  using Plain = Face<double, E::dimension>;
  const auto normal = slanted_normal<E::dimension>();
  const double fastest = equations.fastest_wave(left, Plain{normal, 0.0});
  const auto face = [&](int k) { return Plain{normal, 4.0 * fastest * scattered(k)}; };
  const auto flux = [&](const Vec<double, n>& a, const Vec<double, n>& b, const Plain& through) {
    return listed(Flux::evaluate(equations, a, b, through));
  };

  Conformance report;
  report.check("equal states give the exact flux", [&] {
    for (int k = 0; k < kernel_samples; ++k) {
      require_near("the flux", flux(left, left, face(k)), listed(equations.flux(left, face(k))),
                   kernel_tolerance);
    }
  });
  report.check("what leaves one side enters the other", [&] {
    for (int k = 0; k < kernel_samples; ++k) {
      require_near("the flux", flux(left, right, face(k)),
                   -flux(right, left, {-normal, -face(k).speed}), kernel_tolerance);
    }
  });
  check_number_types<Pack>(
      report,
      [&]<Number T>(const Vec<T, 2 * n + 1>& in) {
        return Flux::evaluate(equations, in.template segment<n>(0), in.template segment<n>(n),
                              Face<T, E::dimension>{normal.template cast<T>(), in[2 * n]});
      },
      [&](int k) {
        return Vec<double, 2 * n + 1>::generate([&](int i) {
          return i == 2 * n ? face(k).speed : ((i < n) == (k % 3 == 0) ? right : left)[i % n];
        });
      });
  return report;
}

}  // namespace couplet::inline COUPLET_ABI
