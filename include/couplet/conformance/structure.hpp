#pragma once

#include <concepts>
#include <type_traits>

#include "couplet/concepts/structure.hpp"
#include "couplet/conformance/detail/stepping.hpp"
#include "couplet/conformance/detail/structure_laws.hpp"
#include "couplet/conformance/detail/wall_map.hpp"

namespace couplet {

/// Holds the structures that `make()` returns to the laws of every rung that they have. They move
/// `wall`, under a load that starts as `force` on its points and doubles during the run.
template <std::invocable Make>
  requires Structure<std::invoke_result_t<const Make&>>
Conformance check_structure(const Make& make, const Wall& wall, const Vector& force,
                            const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  using S = std::invoke_result_t<const Make&>;
  checked("check_structure", params);
  const auto started = [&] {
    StructureRig<S> rig{make(), force, params.steps * params.step};
    if constexpr (AttachingStructure<S>) rig.part.attach(wall);
    gap("the wall's displacement", rig.part.wall_motion().displacement, wall.points);
    gap("the force", force, wall.points);
    if constexpr (KinematicStructure<S>) {
      rig.part.project(rig.part.state().position, force, rig.first_load);
    }
    if constexpr (StartingStructure<S>) rig.part.start(rig.first_load);
    return rig;
  };
  const auto stepped = [&] {
    StructureRig<S> rig = started();
    for (const Step& step : steps_of(params)) take(rig, step);
    return rig;
  };

  Conformance report;
  report.check("it starts and steps, with a finite displacement for each point of the wall", [&] {
    gap("the wall's displacement", stepped().part.wall_motion().displacement, wall.points);
  });
  if (!report.passed()) return report;
  check_stepping(report, started, params);
  if constexpr (Checkpointing<S>) {
    if (traits_from(started).checkpointing) {
      report.check("wall_motion() is that of a checkpoint once it is loaded", [&] {
        History expected;
        History loaded;
        stepped().show(expected);
        reloaded(started, stepped()).show(loaded);
        require_near("its relative error", loaded.distance(expected), 0.0, params.tolerance);
      });
    }
  }
  if constexpr (WorkReportingStructure<S>) check_works(report, started, params);
  check_accuracy(report, started, params);
  if constexpr (KinematicStructure<S>) {
    S structure = stepped().part;
    const StructureState state = structure.state();
    report.check("wall_motion() is where place() puts the state", [&] {
      const Vector expected = structure.wall_motion().displacement;
      WallMotion placed;
      structure.place(state.position, state.velocity, placed);
      require_near("the displacement", placed.displacement, expected, params.tolerance);
    });
    check_wall_map(report, structure, state.position, params.tolerance);
  }
  return report;
}

}  // namespace couplet
