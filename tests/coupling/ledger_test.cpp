// The ledger against equation 28 of Leyland et al. 2000: a load of amplitude f that reaches a
// structure of amplitude q late by phi steps creates w q f sin(w phi dt) T / 2 in each period.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/structure/prescribed.hpp"
#include "support/all_couplers.hpp"

namespace ledger_test {
using namespace couplet;

/// A user's own scheme. The fluid follows the structure, which receives the load of `delay` steps
/// ago.
struct Delayed {
  static constexpr std::string_view name = "delayed";
  static constexpr int order = 1;
  static constexpr Needs needs{};

  double delay = 0.0;
  StepLoad load{};

  template <Fluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    StructureFirst{}.try_step(parts, step);
    if (load.start.size() == 0) load.start = parts.committed.load;
    load.end = (1.0 - delay) * parts.trial.load + delay * parts.committed.load;
    parts.structure.try_step(step, load);
  }
  void commit() { load.start = load.end; }
};

/// Over the second period of a piston that is driven against a gas spring.
template <Coupler C>
void expect_equation_28(C coupler, double delay) {
  constexpr double amplitude = 1e-3;
  constexpr double period = 0.5;
  constexpr double frequency = 2.0 * std::numbers::pi / period;
  constexpr double step = period / 100.0;
  const PrescribedPath path = [&](const auto& t, auto q) {
    q[0] = -amplitude * cos(frequency * t);
  };
  CoupledSystem system{AdiabaticGas{line_grid({})}, Prescribed{SpringPiston{}, path}, NoMesh{},
                       std::move(coupler)};
  system.run({.step = step, .end = period});
  const double before = system.ledger().gap().value();
  system.run({.step = step, .end = 2.0 * period});

  const double force = 1.4e5 * amplitude;
  const double energy =
      frequency * amplitude * force * std::sin(frequency * delay * step) * period / 2.0;
  EXPECT_NEAR(system.ledger().gap().value() - before, energy, 0.01 * energy + 1e-12) << delay;
  EXPECT_NEAR(system.ledger().fluid_work().value(), 0.0, 1e-10);
}

TEST(Ledger, ShowsTheEnergyOfADelayedLoad) {
  for (const double delay : {0.0, 0.1, 0.5, 0.9}) expect_equation_28(Delayed{delay}, delay);
}

TEST(Ledger, StructureFirstIsLateByHalfAStep) { expect_equation_28(StructureFirst{}, 0.5); }

}  // namespace ledger_test
