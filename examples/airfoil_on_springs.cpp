// Does a NACA 0012 on a plunge and a pitch spring flutter at Mach 0.8? The system is four policies:
// a fluid, a structure, a mesh mover and a coupler. Each can be changed without touching the
// others.

#include <couplet/analysis/growth_rate.hpp>
#include <couplet/coupled_system.hpp>
#include <couplet/coupling/iterated.hpp>
#include <couplet/fluid/euler.hpp>
#include <couplet/grid/airfoil_grid.hpp>
#include <couplet/motion/spring_analogy.hpp>
#include <couplet/structure/newmark.hpp>
#include <couplet/structure/typical_section.hpp>
#include <iostream>
#include <vector>

int main() try {
  using namespace couplet;
  const Grid<2> grid = airfoil_grid(naca("0012"));

  const Euler<2, Bdf2> fluid{grid, {.mach = 0.8, .speed = 273.85}};
  const TypicalSection section{{.mass_ratio = 60, .pitch_frequency = 100, .initial_pitch = 0.01}};
  const Newmark structure{section};
  const SpringAnalogy mover{grid};
  const Iterated<Aitken> coupler;
  CoupledSystem system{fluid, structure, mover, coupler};

  // An observer sees the system at the start and after each step.
  std::vector<double> times, pitches;
  system.run({.step = 1.5e-3, .end = 0.6}, [&](const auto& now) {
    times.push_back(now.time());
    pitches.push_back(now.structure().state().position[TypicalSection::pitch]);
  });

  const Mode mode = least_damped_mode(times, pitches).value();
  std::cout << "growth_rate = " << mode.growth_rate << "\nfrequency = " << mode.frequency << '\n';
  std::cout << "energy_defect = " << system.ledger().energy_defect().value() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
