#pragma once

#include "couplet/conformance/report.hpp"
#include "couplet/core/pack.hpp"
#include "couplet/fluid/equations.hpp"

namespace couplet::inline COUPLET_ABI {

/// Holds `Flux` to the laws of a numerical flux, between two different primitive states of order
/// one. The faces move at up to four times the speed of the fastest wave, either way.
template <std::semiregular Flux, Equations E>
  requires NumericalFlux<Flux, E>
Conformance check_flux(Flux /*flux*/, const E& equations, const Vec<double, E::variables>& left,
                       const Vec<double, E::variables>& right) {
  using namespace detail::conformance;
  constexpr int n = E::variables;
  constexpr int faces = 64;
  constexpr double tolerance = 1e-12;
  using Plain = Face<double, E::dimension>;
  const auto tilt = Point<E::dimension>::generate([](int axis) { return 3.0 + axis; });
  const auto normal = (1.0 / norm(tilt)) * tilt;
  const double fastest = equations.fastest_wave(left, Plain{normal, 0.0});
  // Neighbours are far apart in speed, so that the lanes of a pack take different branches.
  const auto face = [&](int k) { return Plain{normal, 4.0 * fastest * std::pow(sin(k * 2.4), 3)}; };
  const auto listed = [](const Vec<double, n>& values) -> Vector {
    return Eigen::Map<const Vector>(values.entries.data(), n);
  };
  const auto flux = [&](const Vec<double, n>& a, const Vec<double, n>& b, const Plain& through) {
    return listed(Flux::evaluate(equations, a, b, through));
  };

  Conformance report;
  report.check("equal states give the exact flux", [&] {
    for (int k = 0; k < faces; ++k) {
      require_near("the flux", flux(left, left, face(k)), listed(equations.flux(left, face(k))),
                   tolerance);
    }
  });
  report.check("what leaves one side enters the other", [&] {
    for (int k = 0; k < faces; ++k) {
      require_near("the flux", flux(left, right, face(k)),
                   -flux(right, left, {-normal, -face(k).speed}), tolerance);
    }
  });
  report.check("each lane of a pack gives what a double gives", [&] {
    constexpr int lanes = detail::lane_count<Pack>;
    const auto side = [&](int k) { return k % 3 == 0 ? right : left; };
    for (int first = 0; first < faces; first += lanes) {
      const auto packed = [&](int shift) {
        return Vec<Pack, n>::generate([&](int i) {
          return detail::from_lanes<Pack>([&](int lane) { return side(first + lane + shift)[i]; });
        });
      };
      const Pack speed =
          detail::from_lanes<Pack>([&](int lane) { return face(first + lane).speed; });
      const auto all =
          Flux::evaluate(equations, packed(0), packed(1),
                         Face<Pack, E::dimension>{normal.template cast<Pack>(), speed});
      for (int lane = 0, k = first; lane < lanes; ++lane, ++k) {
        const auto one =
            Vec<double, n>::generate([&](int i) { return detail::to_lanes(all[i])[lane]; });
        require_near("the flux", listed(one), flux(side(k), side(k + 1), face(k)), tolerance);
      }
    }
  });
  report.check("dual numbers give its derivative", [&] {
    using D = Dual<>;
    const auto change = item<n>(probe(n, 1), 0);
    const auto seeded = Vec<D, n>::generate([&](int i) { return D(left[i], {change[i]}); });
    for (int k = 0; k < faces; ++k) {
      const auto exact =
          Flux::evaluate(equations, seeded, right.template cast<D>(),
                         Face<D, E::dimension>{normal.template cast<D>(), face(k).speed});
      const Vector slope =
          listed(Vec<double, n>::generate([&](int i) { return exact[i].slope[0]; }));
      const Vector difference =
          flux(left + nudge * change, right, face(k)) - flux(left - nudge * change, right, face(k));
      require_near("the derivative's error",
                   gap("the derivative", slope, difference / (2.0 * nudge)), 0.0,
                   difference_tolerance * size_of(flux(left, right, face(k))));
    }
  });
  return report;
}

}  // namespace couplet::inline COUPLET_ABI
