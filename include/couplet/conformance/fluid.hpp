#pragma once

#include <concepts>
#include <functional>
#include <type_traits>

#include "couplet/concepts/fluid.hpp"
#include "couplet/conformance/detail/fluid_laws.hpp"
#include "couplet/conformance/detail/stepping.hpp"

namespace couplet {

/// The wall and the grid as a function of time.
using MotionInTime = std::function<Motion(double time)>;

/// Holds the fluids that `make()` returns to the laws of every rung that they have, with the wall
/// and the grid on the smooth `path`. A fluid that iterates must do so to `params.tolerance`.
template <std::invocable Make>
  requires Fluid<std::invoke_result_t<const Make&>>
Conformance check_fluid(const Make& make, const MotionInTime& path,
                        const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  using F = std::invoke_result_t<const Make&>;
  checked("check_fluid", params);
  const auto started = [&] {
    FluidRig<F> rig{make(), &path};
    if constexpr (StartingFluid<F>) rig.part.start(path(0.0));
    return rig;
  };
  const auto stepped = [&] {
    FluidRig<F> rig = started();
    take(rig, Step::from(0.0, params.step));
    return rig;
  };

  Conformance report;
  report.check("from the start, load() is a finite force on each point of the wall", [&] {
    FluidRig<F> rig = started();
    gap("load()", rig.part.load(), path(0.0).wall.displacement);
    if constexpr (FluidWithWall<F>) gap("load()", rig.part.load(), rig.part.wall().points);
  });
  if (!report.passed()) return report;
  check_stepping(report, started, params);
  [[maybe_unused]] const detail::PartTraits traits = traits_from(started);
  if constexpr (Checkpointing<F>) {
    if (traits.checkpointing) {
      report.check("load() is that of a checkpoint once it is loaded", [&] {
        const Vector expected = stepped().part.load();
        require_near("load()", reloaded(started, stepped()).part.load(), expected,
                     params.tolerance);
      });
    }
  }
  if constexpr (WorkReportingFluid<F>) {
    if (traits.reports_work) check_wall_work(report, started, params);
  }
  check_solver_rungs(report, started, params);
  if constexpr (FluidWithViews<F> && FluidWithFields<F>) {
    if (traits.has_views && traits.has_fields) {
      report.check("view() shows what fields() copies",
                   [&] { require_views_of_fields(stepped().part, params.tolerance); });
    }
  }
  return report;
}

}  // namespace couplet
