#pragma once

#include "couplet/conformance/detail/kernel.hpp"
#include "couplet/fluid/detail/optional_members.hpp"

namespace couplet::inline COUPLET_ABI {

/// Holds `equations` to the laws that the finite-volume solver relies on, near a primitive `state`
/// of order one.
template <FieldEquations E>
Conformance check_equations(const E& equations, const Vec<double, E::variables>& state) {
  using namespace detail::conformance;
  constexpr int n = E::variables;
  constexpr int dim = E::dimension;
  using Plain = Face<double, dim>;
  const Point<dim> normal = slanted_normal<dim>();
  const Gradient<double, n, dim> gradient{item<n * dim>(probe(Index{n} * dim, 3), 0)};
  const auto near = [&](int k) { return (1.0 + 0.2 * scattered(k)) * state; };
  const auto flux = [&](const Plain& face) { return listed(equations.flux(state, face)); };

  Conformance report;
  report.check("each variable is in one group",
               [] { require(detail::groups_cover_variables<E>(), "some are in none, or in two"); });
  report.check("primitive() undoes conserved()", [&] {
    const auto there = detail::pseudo_conserved(equations, state);
    require_near("the state", listed(equations.primitive(there)), listed(state), kernel_tolerance);
  });
  report.check("a moving face sweeps up what is conserved", [&] {
    require_near("the flux", flux({normal, 0.7}),
                 flux({normal, 0.0}) - 0.7 * listed(equations.conserved(state)), kernel_tolerance);
  });
  report.check("what leaves one side of a face enters the other", [&] {
    require_near("the flux", flux({normal, 0.7}), -flux({-normal, -0.7}), kernel_tolerance);
    if constexpr (Diffusing<E>) {
      require_near("the diffusive flux",
                   listed(equations.diffusive_flux(state, gradient, Plain{normal, 0.7})),
                   -listed(equations.diffusive_flux(state, gradient, Plain{-normal, -0.7})),
                   kernel_tolerance);
    }
  });
  report.check("the fastest wave outruns a fast face by about the face's speed", [&] {
    const double still = equations.fastest_wave(state, Plain{normal, 0.0});
    const double speed = 10.0 * (1.0 + abs(still));
    const double relative = equations.fastest_wave(state, Plain{normal, speed});
    require(still >= 0.0 && relative >= speed - still - kernel_tolerance, "it is ", still,
            " at rest, and ", relative, " at the speed ", speed);
  });
  if constexpr (Diffusing<E>) {
    report.check("nothing diffuses without a gradient", [&] {
      const auto flat =
          equations.diffusive_flux(state, Gradient<double, n, dim>{}, Plain{normal, 0.7});
      require_near("the diffusive flux", norm(flat), 0.0, kernel_tolerance);
    });
  }
  check_number_types<Pack>(
      report,
      [&]<Number T>(const Vec<T, n + 1>& in) {
        const auto at = in.template segment<n>(0);
        const Face<T, dim> face{normal.template cast<T>(), in[n]};
        [[maybe_unused]] const Gradient<T, n, dim> slopes{in[n] *
                                                          gradient.entries.template cast<T>()};
        Vec<T, n> terms = equations.conserved(at) + equations.flux(at, face);
        terms[0] += equations.fastest_wave(at, face);
        if constexpr (Diffusing<E>) terms += equations.diffusive_flux(at, slopes, face);
        if constexpr (Sourced<E>)
          terms += equations.source(at, slopes, Site<T, dim>{in[n] * face.normal, 0.5, T(0.5)});
        return terms;
      },
      [&](int k) {
        return Vec<double, n + 1>::generate(
            [&](int i) { return i == n ? scattered(k) : near(k)[i]; });
      });
  return report;
}

}  // namespace couplet::inline COUPLET_ABI
