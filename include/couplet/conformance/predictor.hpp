#pragma once

#include "couplet/conformance/report.hpp"
#include "couplet/coupling/predictors.hpp"

namespace couplet {

/// Holds `predictor` to the laws that `Staggered` relies on.
template <Predictor P>
Conformance check_predictor(const P& predictor) {
  using namespace detail::conformance;
  constexpr double tolerance = 1e-13;
  const StructureState a{probe(4, 1), probe(4, 2), probe(4, 3)};
  const StructureState b{probe(4, 4), probe(4, 5), Vector::Zero(4)};
  const auto predicted = [&](const StructureState& state, double size) {
    Vector position;
    predictor.predict(state, size, position);
    gap("the prediction", position, state.position);
    return position;
  };

  Conformance report;
  report.check("no time brings no change",
               [&] { require_near("the prediction", predicted(a, 0.0), a.position, tolerance); });
  report.check("it is linear in the state", [&] {
    const StructureState sum{3.0 * a.position + b.position, 3.0 * a.velocity + b.velocity,
                             3.0 * a.acceleration};
    require_near("the prediction", predicted(sum, 0.7), 3.0 * predicted(a, 0.7) + predicted(b, 0.7),
                 tolerance);
  });
  if constexpr (P::order >= 2) {
    report.check("for second order, a constant velocity is predicted exactly", [&] {
      require_near("the prediction", predicted(b, 0.7), b.position + 0.7 * b.velocity, tolerance);
    });
  }
  return report;
}

}  // namespace couplet
