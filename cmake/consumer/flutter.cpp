// Leyland's NACA 0012 on springs at Mach 0.8, well above its flutter speed.

#include <couplet/analysis/growth_rate.hpp>
#include <couplet/coupled_system.hpp>
#include <couplet/coupling/iterated.hpp>
#include <couplet/fluid/euler.hpp>
#include <couplet/grid/airfoil_grid.hpp>
#include <couplet/io/csv_history.hpp>
#include <couplet/io/progress.hpp>
#include <couplet/io/vtu_series.hpp>
#include <couplet/motion/spring_analogy.hpp>
#include <couplet/structure/newmark.hpp>
#include <couplet/structure/typical_section.hpp>
#include <iostream>
#include <vector>

int main() try {
  using namespace couplet;
  const auto grid = airfoil_grid(naca("0012"));
  CoupledSystem system{Euler<2>{grid, {.mach = 0.8, .speed = 346.4}},
                       Newmark{TypicalSection{{.mass_ratio = 60, .initial_pitch = 0.01}}},
                       SpringAnalogy{grid}, Iterated<Aitken>{}};

  std::vector<double> times, pitches;
  const auto keep_pitch = [&](const auto& now) {
    times.push_back(now.time());
    pitches.push_back(now.structure().state().position[TypicalSection::pitch]);
  };
  system.run({.step = 1.5e-3, .end = 0.33}, CsvHistory{"run/history.csv"},
             VtuSeries{"run/fields.pvd", {.interval = 0.1}}, Progress{}, keep_pitch);

  const Mode mode = least_damped_mode(times, pitches).value();
  std::cout << "growth rate " << mode.growth_rate << "/s at " << mode.frequency << " rad/s\n";
  return mode.growth_rate > 0.0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
