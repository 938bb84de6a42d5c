// Which travelling wave of a row of flat blades on torsional springs is least damped? The flow is
// solved in one passage alone, whose periodic sides differ by the phase between the blades.

#include <couplet/analysis/passage_loads.hpp>
#include <couplet/analysis/row_modes.hpp>
#include <couplet/fluid/euler.hpp>
#include <couplet/fluid/linearised.hpp>
#include <couplet/grid/passage_grid.hpp>
#include <couplet/motion/spring_analogy.hpp>
#include <iostream>
#include <numbers>

int main() try {
  using namespace couplet;
  constexpr double degree = std::numbers::pi / 180.0;
  const PassageGridParams passage{.stagger = 45 * degree, .refine = 0.5};
  const Grid<2> grid = passage_grid(FlatPlate{}, passage);

  const Euler<2> fluid{grid, {.mach = 0.5, .angle = passage.stagger}, Boundaries::cascade(grid)};
  // Springs that turned with the blade would move the periodic sides.
  PassageLoads loads{Linearised{fluid}, SpringAnalogy{grid, {.turning = false}}};

  // The least damped wave comes first.
  for (const Wave& wave : row_modes(loads, 4, BladeRowParams{})) {
    std::cout << "phase_deg = " << wave.phase / degree << '\n';
    std::cout << "growth_rate = " << wave.growth_rate << "\nfrequency = " << wave.frequency << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
