#pragma once

#include <cmath>
#include <concepts>
#include <type_traits>

#include "couplet/concepts/mesh.hpp"
#include "couplet/conformance/detail/stepping.hpp"

namespace couplet {
namespace detail::conformance {

/// Shape `k` swings from rest at `k + 1` times `frequency`.
template <MeshMover M>
struct MoverRig {
  M part;
  const Matrix* shapes;
  double frequency;
  bool superposed;
  GridMotion grid{};

  WallMotion wall_at(double time) const {
    const Index count = shapes->cols();
    const Eigen::ArrayXd rates = frequency * Eigen::ArrayXd::LinSpaced(count, 1.0, count);
    const Vector weights = (time * rates).sin();
    const Vector weight_rates = rates * (time * rates).cos();
    if (!superposed) return {*shapes * weights, *shapes * weight_rates};
    return {*shapes * weights, *shapes * weight_rates, weights, weight_rates};
  }
  /// Without a step, so that a mover with a memory has no lag.
  const GridMotion& placed(double time) {
    part.try_move(Step::from(time, 0.0), wall_at(time), grid);
    return grid;
  }
  void attempt(const Step& step) { part.try_move(step, wall_at(step.end), grid); }
  void commit() { part.commit(); }
  void show(History& history) {
    history.add("the grid's displacement", grid.displacement);
    history.add("the grid's velocity", grid.velocity);
  }
};

/// The entries of a vector over a grid's nodes that are on `wall`.
inline Vector on_wall(const Wall& wall, const Vector& values) {
  const Index width = wall.dimension;
  Vector picked(width * std::ssize(wall.nodes));
  for (Index p = 0; const int node : wall.nodes) {
    require(width * (node + 1) <= values.size(), "the grid's motion lacks node ", node);
    picked.segment(width * p++, width) = values.segment(width * node, width);
  }
  return picked;
}

}  // namespace detail::conformance

/// Holds the movers that `make()` returns to the laws of a mover, as `wall` swings by up to each
/// column of `shapes`.
template <std::invocable Make>
  requires MeshMover<std::invoke_result_t<const Make&>>
Conformance check_mover(const Make& make, const Wall& wall, const Matrix& shapes,
                        const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  using M = std::invoke_result_t<const Make&>;
  checked("check_mover", params);
  if (shapes.size() == 0 || shapes.rows() != wall.points.size() || !shapes.allFinite()) {
    throw InputError(text("check_mover: shapes must be finite, with ", wall.points.size(),
                          " rows and at least one column, but these ", shapes.rows(), " by ",
                          shapes.cols(), " are not; give the ways in which the wall swings"));
  }
  const double duration = params.steps * params.step;
  const auto started_with = [&](bool superposed) {
    MoverRig<M> rig{make(), &shapes, 1.0 / duration, superposed};
    rig.part.attach(wall, shapes.leftCols(superposed ? shapes.cols() : 0));
    rig.placed(0.0);
    rig.commit();
    return rig;
  };
  const auto started = [&] { return started_with(true); };

  Conformance report;
  report.check("the wall's nodes move with the wall", [&] {
    run(started, params, 1, [&](MoverRig<M>& rig, const Step& step) {
      take(rig, step);
      const WallMotion motion = rig.wall_at(step.end);
      require_near("their displacement", on_wall(wall, rig.grid.displacement), motion.displacement,
                   params.tolerance);
      require_near("their velocity", on_wall(wall, rig.grid.velocity), motion.velocity,
                   params.tolerance);
    });
  });
  if (!report.passed()) return report;
  report.check("a wall at rest leaves the grid at rest", [&] {
    require_near("the largest displacement", size_of(started().grid.displacement), 0.0,
                 params.tolerance * shapes.cwiseAbs().maxCoeff());
  });
  report.check("the grid's velocity is the rate of its displacement", [&] {
    MoverRig<M> rig = started();
    const Vector before = rig.placed((0.5 - nudge) * duration).displacement;
    const Vector after = rig.placed((0.5 + nudge) * duration).displacement;
    require_near("the velocity", rig.placed(0.5 * duration).velocity,
                 (after - before) / (2.0 * nudge * duration), difference_tolerance);
  });
  report.check("the grid moves alike with and without the wall's shapes", [&] {
    run([&] { return started_with(false); }, params)
        .require_same(run(started, params), params.tolerance);
  });
  check_stepping(report, started, params);
  return report;
}

}  // namespace couplet
