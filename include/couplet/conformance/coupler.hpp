#pragma once

#include <cmath>
#include <concepts>
#include <type_traits>
#include <utility>

#include "couplet/conformance/detail/model_problem.hpp"
#include "couplet/conformance/detail/stepping.hpp"
#include "couplet/coupled_system.hpp"

namespace couplet {
namespace detail::conformance {

/// A system shows no trials, so this one waits for the commit.
template <std::move_constructible System>
struct SystemRig {
  System part;
  double size = 0.0;

  void attempt(const Step& step) { size = step.size; }
  void commit() { part.step(size); }
  void show(History& history) {
    history.add("the load", part.load());
    history.add("the wall's displacement", part.motion().wall.displacement);
  }
};

/// A coupler's own state may count its trials, so the checkpoint is that of its parts.
template <std::move_constructible AnyParts>
struct CommittedParts {
  AnyParts parts;

  void checkpoint(Archive& archive) {
    if constexpr (Checkpointing<decltype(parts.fluid)>) archive.field("fluid", parts.fluid);
    if constexpr (Checkpointing<decltype(parts.structure)>) {
      archive.field("structure", parts.structure);
    }
    archive.field("interface", parts.committed);
  }
};

template <std::move_constructible AnyParts, Coupler C>
struct CouplerRig {
  CommittedParts<AnyParts> part;
  C coupler;

  void attempt(const Step& step) {
    coupler.try_step(part.parts, step);
    part.parts.read_load();
  }
  void commit() {
    part.parts.commit();
    if constexpr (requires { coupler.commit(); }) coupler.commit();
  }
  void show(History& history) {
    history.add("the load", part.parts.committed.force);
    history.add("the wall's velocity", part.parts.structure.wall_motion().velocity);
  }
};

}  // namespace detail::conformance

/// Holds the systems that `make()` returns to what any `CoupledSystem` promises: it can be moved in
/// mid-run, and resumes bit for bit if it has checkpoints.
template <std::invocable Make>
Conformance check_system(const Make& make, const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  checked("check_system", params);
  const auto rig = [&] { return SystemRig<std::invoke_result_t<const Make&>>{make()}; };
  Conformance report;
  check_moves(report, rig, params);
  check_resuming(report, rig, params);
  return report;
}

/// Holds `coupler` to the laws of trials and of a system, with the `Parts` that `make()` returns.
/// Whatever iterates must do so to `params.tolerance`.
template <Coupler C, std::invocable Make>
  requires std::copy_constructible<C>
Conformance check_coupler(const C& coupler, const Make& make,
                          const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  const auto system = [&] {
    auto parts = make();
    return CoupledSystem{std::move(parts.fluid), std::move(parts.structure), std::move(parts.mover),
                         coupler};
  };
  const auto rig = [&] {
    CouplerRig<std::invoke_result_t<const Make&>, C> started{{make()}, coupler};
    started.part.parts.start(0.0);
    return started;
  };
  Conformance report = check_system(system, params);
  check_trials(report, rig, params);
  return report;
}

/// The same with a linear fluid and structure that have every rung. Their exact motion is known, so
/// the coupler is held to its `order` too. One that iterates must do so to about 1e-10.
template <Coupler C>
  requires std::copy_constructible<C>
Conformance check_coupler(const C& coupler) {
  using namespace detail::conformance;
  using detail::RelaxingGas, detail::unit_oscillator;
  Conformance report = check_coupler(coupler,
                                     [] {
                                       return Parts{RelaxingGas{}, unit_oscillator(), NoMesh{}};
                                     },
                                     {.step = 0.1});

  report.check("it reaches its order with equal and with unequal steps", [&] {
    const auto error = [&](int steps, double wobble) {
      CoupledSystem system{RelaxingGas{}, unit_oscillator(), NoMesh{}, coupler};
      for (int n = 0; n < steps; ++n) system.step(4.0 / steps * (1.0 + (n % 2 ? -wobble : wobble)));
      const Eigen::Vector3d exact = system.fluid().exact(4.0);
      const StructureState& state = system.structure().state();
      return std::hypot(state.position[0] - exact[0], state.velocity[0] - exact[1]);
    };
    for (const double wobble : {0.0, 0.3}) {
      const double order = std::log2(error(64, wobble) / error(128, wobble));
      require(order >= detail::traits_of(coupler).order - 0.3, "it shows order ", order, " with ",
              wobble > 0.0 ? "unequal" : "equal", " steps");
    }
  });
  report.check("a system at rest stays at rest", [&] {
    CoupledSystem system{RelaxingGas{}, Newmark{SpringPiston{}}, NoMesh{}, coupler};
    system.run({.step = 0.1, .end = 1.0});
    require_near("the position", system.structure().state().position[0], 0.0, 0.0);
    require_near("the energy defect", system.ledger().energy_defect().value(), 0.0, 0.0);
  });
  return report;
}

}  // namespace couplet
