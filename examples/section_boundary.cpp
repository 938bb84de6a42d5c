// The speed at which a section starts to flutter, at three Mach numbers. Nothing marches: the flow
// is linearised about its steady state, so the problem needs no integrator and no coupler.

#include <array>
#include <couplet/analysis/flutter.hpp>
#include <couplet/fluid/euler.hpp>
#include <couplet/fluid/linearised.hpp>
#include <couplet/grid/airfoil_grid.hpp>
#include <couplet/motion/rigid.hpp>
#include <couplet/structure/typical_section.hpp>
#include <iostream>

int main() try {
  using namespace couplet;
  const Grid<2> grid = airfoil_grid(naca("0012"), accurate_airfoil_grid);
  const TypicalSection section{{.mass_ratio = 60, .pitch_frequency = 100}};

  const auto problem_at = [&](double mach) {
    return AeroelasticProblem{Linearised{Euler<2>{grid, {.mach = mach}}}, section, Rigid{grid}};
  };
  for (const BoundaryPoint& point : flutter_boundary(std::array{0.7, 0.75, 0.8}, problem_at)) {
    std::cout << "mach = " << point.mach << '\n';
    const Verdict& verdict = point.result.verdict;
    std::cerr << in_words(verdict.outcome) << '\n';
    for (const Doubt& doubt : verdict.doubts) std::cerr << "doubt: " << doubt.reason << '\n';
    if (verdict.speed) std::cout << "speed = " << verdict.speed->value << '\n';
    if (verdict.frequency) std::cout << "frequency = " << verdict.frequency->value << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
