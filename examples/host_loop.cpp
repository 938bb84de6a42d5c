// A host program that keeps the time loop. It chooses each step, retries one that fails, reads the
// gas where it lies, and switches on a brake of its own between steps.

#include <algorithm>
#include <cstdio>

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/corrected.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/forced.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

using namespace couplet;

int main() try {
  const auto grid = line_grid({.length = 1.0, .cells = 100});
  double brake = 0.0;  // N s/m
  const Forced piston{
      SpringPiston{{.initial_displacement = 0.2}},
      [&brake](double, const Vector&, const Vector& v, Vector& f) { f = -brake * v; }};
  CoupledSystem system{LaxWendroff<>{grid}, Newmark{piston}, LinearStretch{grid}, Corrected{}};

  double highest = 0.0, place = 0.0;
  const auto watch = [&] {
    const FieldView pressure = system.fluid().view("pressure");
    const Vector& moved = system.motion().grid.displacement;
    for (Index i = 0; i < pressure.size(); ++i) {
      if (pressure(i) <= highest) continue;
      const int node = pressure.origins[i];
      highest = pressure(i);
      place = grid.points()[node] + moved[node];
    }
  };

  const auto advance_to = [&](double end) {
    while (system.time() < end - 1e-12) {
      const double size = std::min(0.9 * system.fluid().courant_step(), end - system.time());
      try {
        system.step(size);
      } catch (const SolverError&) {
        system.step(0.5 * size);  // The failed step has changed nothing.
      }
      watch();
    }
  };

  advance_to(0.012566371);
  std::printf("free_displacement = %.6f\n", system.structure().state().position[0]);
  std::printf("highest_pressure = %.0f\nhighest_pressure_at = %.3f\n", highest, place);
  brake = 2e4;
  advance_to(0.03);
  std::printf("braked_displacement = %.6f\n", system.structure().state().position[0]);
  std::printf("brake_work = %.0f\n", system.ledger().forcing_work().value());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
