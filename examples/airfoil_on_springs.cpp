// Does a NACA 0012 on a plunge and a pitch spring flutter at Mach 0.8? The system is four policies:
// a fluid, a structure, a mesh mover and a coupler. Each can be changed without touching the
// others.

#include <couplet/analysis/march_to_verdict.hpp>
#include <couplet/coupled_system.hpp>
#include <couplet/coupling/iterated.hpp>
#include <couplet/fluid/euler.hpp>
#include <couplet/grid/airfoil_grid.hpp>
#include <couplet/motion/spring_analogy.hpp>
#include <couplet/structure/newmark.hpp>
#include <couplet/structure/typical_section.hpp>
#include <iostream>

int main() try {
  using namespace couplet;
  const Grid<2> grid = airfoil_grid(naca("0012"), accurate_airfoil_grid);

  const Euler<2, Bdf2> fluid{grid, {.mach = 0.8, .speed = 273.85}};
  const TypicalSection section{{.mass_ratio = 60, .pitch_frequency = 100, .initial_pitch = 0.01}};
  const Newmark structure{section};
  const SpringAnalogy mover{grid};
  const Iterated<Aitken> coupler;
  const auto make = [&] { return CoupledSystem{fluid, structure, mover, coupler}; };

  // The march chooses its step from the modes, and goes on until it can tell.
  const auto marched = march_to_verdict(make);
  const Verdict& verdict = marched.verdict;
  std::cerr << in_words(verdict.outcome) << '\n';
  for (const Doubt& doubt : verdict.doubts) std::cerr << "doubt: " << doubt.reason << '\n';
  if (verdict.growth_rate) std::cout << "growth_rate = " << verdict.growth_rate->value << '\n';
  std::cout << "step = " << marched.step << "\nend = " << marched.system.time() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
