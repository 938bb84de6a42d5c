#pragma once

#include <array>
#include <concepts>
#include <type_traits>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/conformance/report.hpp"

namespace couplet {

/// Holds the flows that `make()` returns to the laws of `Aerodynamics`, at rest and at `frequency`.
/// The displacements of `shape` must be so small that the flow is linear to `params.tolerance`.
template <std::invocable Make>
  requires Aerodynamics<std::invoke_result_t<const Make&>>
Conformance check_aerodynamics(const Make& make, const Motion& shape, double frequency,
                               const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  checked("check_aerodynamics", params);
  const auto shaped = [&](double factor) {
    return Motion{.wall = {factor * shape.wall.displacement},
                  .grid = {factor * shape.grid.displacement}};
  };
  const auto hold = [&](auto& flow, double factor) -> Vector {
    Motion motion = shaped(factor);
    motion.wall.velocity.setZero(motion.wall.displacement.size());
    motion.grid.velocity.setZero(motion.grid.displacement.size());
    flow.start(motion);
    gap("load()", flow.load(), flow.wall().points);
    return flow.load();
  };
  const auto loads = [&](auto& flow, double at) {
    const ComplexMatrix columns = flow.harmonic_loads(at, std::array{shaped(1.0), shaped(-2.0)});
    require(columns.cols() == 2, "two shapes give ", columns.cols(), " columns");
    Matrix parts(2 * columns.rows(), 2);
    parts << columns.real(), columns.imag();
    return parts;
  };

  Conformance report;
  report.check("at zero frequency, harmonic_loads() is the derivative of the steady load()", [&] {
    auto flow = make();
    const Vector ahead = hold(flow, 1.0);
    Vector expected = Vector::Zero(2 * ahead.size());
    expected.head(ahead.size()) = 0.5 * (ahead - hold(flow, -1.0));
    hold(flow, 0.0);
    require_near("the harmonic load", loads(flow, 0.0).col(0), expected, params.tolerance);
  });
  report.check("harmonic_loads() is linear in each shape", [&] {
    auto flow = make();
    hold(flow, 0.0);
    const Matrix both = loads(flow, frequency);
    require_near("the harmonic load", both.col(1), -2.0 * both.col(0), params.tolerance);
  });
  report.check("start() forgets earlier states and frequencies", [&] {
    auto flow = make();
    hold(flow, 0.0);
    const Vector expected = loads(flow, frequency).col(0);
    hold(flow, 1.0);
    loads(flow, 2.0 * frequency);
    hold(flow, 0.0);
    require_near("the harmonic load", loads(flow, frequency).col(0), expected, params.tolerance);
  });
  return report;
}

}  // namespace couplet
