#pragma once

#include "couplet/conformance/detail/kernel.hpp"
#include "couplet/fluid/boundary/condition.hpp"

namespace couplet::inline COUPLET_ABI {

/// Holds `condition` to the laws of a boundary condition, in a free `stream` of order one. The
/// states inside are near that, and the boundary moves.
template <FieldEquations E, BoundaryCondition<E> C>
Conformance check_condition(const C& condition, const E& equations,
                            const Vec<double, E::variables>& stream) {
  using namespace detail::conformance;
  constexpr int n = E::variables;
  constexpr int dim = E::dimension;
  const Point<dim> normal = slanted_normal<dim>();
  const auto gradient = item<n * dim>(probe(Index{n} * dim, 3), 0);
  const auto way = item<dim>(probe(dim, 4), 0);

  // The last input scales the gradient, the place and the motion.
  const auto sample = [&](int k) {
    return Vec<double, n + 1>::generate([&](int i) {
      return i == n ? scattered(k) : (1.0 + 0.2 * scattered(k + i + 1)) * stream[i];
    });
  };
  const auto point = [&]<Number T>(const Vec<T, n + 1>& in) {
    const Vec<T, dim> unit = normal.template cast<T>();
    const Vec<T, dim> velocity = in[n] * way.template cast<T>();
    return AtBoundary<E, T>{.state = in.template segment<n>(0),
                            .gradient = {in[n] * gradient.template cast<T>()},
                            .face = {unit, dot(velocity, unit)},
                            .place = unit + velocity,
                            .velocity = velocity,
                            .height = T(0.1),
                            .time = 0.5,
                            .free_stream = stream.template cast<T>()};
  };

  Conformance report;
  report.check("the flux is finite", [&] {
    for (int k = 0; k < kernel_samples; ++k)
      require(listed(condition.flux(equations, point(sample(k)))).allFinite(), "it is not");
  });
  if constexpr (WallCondition<C, E> && Equations<E>) {
    report.check("the wall feels the momentum that the fluid loses to it", [&] {
      for (int k = 0; k < kernel_samples; ++k) {
        const auto at = point(sample(k));
        const auto [pressure, shear] = condition.traction(equations, at);
        require_near("the flux of momentum",
                     listed(condition.flux(equations, at).template segment<dim>(1)),
                     listed(pressure * normal + shear), kernel_tolerance);
      }
    });
  }
  check_number_types<Pack>(
      report,
      [&]<Number T>(const Vec<T, n + 1>& in) {
        Vec<T, n> terms = condition.flux(equations, point(in));
        if constexpr (WallCondition<C, E>) {
          const auto [pressure, shear] = condition.traction(equations, point(in));
          terms[0] += pressure + dot(shear, way.template cast<T>());
        }
        return terms;
      },
      sample);
  return report;
}

}  // namespace couplet::inline COUPLET_ABI
