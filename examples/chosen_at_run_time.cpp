// A section on springs whose four policies and their parameters come from a TOML file:
//
//     chosen_at_run_time > case.toml    # runs the defaults, and writes them
//     chosen_at_run_time case.toml      # after you have edited it

#include <couplet/analysis/growth_rate.hpp>
#include <couplet/grid/airfoil_grid.hpp>
#include <couplet/runtime/make_coupler.hpp>
#include <couplet/runtime/make_fluid.hpp>
#include <couplet/runtime/make_mover.hpp>
#include <couplet/runtime/make_structure.hpp>
#include <couplet/runtime/parameter_set.hpp>
#include <couplet/structure/typical_section.hpp>
#include <iostream>
#include <vector>

int main(int argc, char** argv) try {
  using namespace couplet;
  EulerParams stream{.mach = 0.8, .speed = 273.85};
  TypicalSectionParams section{.initial_pitch = 0.01};
  RunParams run{.step = 1.5e-3, .end = 0.6};
  FluidChoiceParams fluid;
  IntegratorChoiceParams integrator;
  MoverChoiceParams mover;
  CouplerChoiceParams coupler;

  ParameterSet parameters;
  parameters.add(stream, "stream");
  parameters.add(section, "section");
  parameters.add(run);
  parameters.add(fluid);
  parameters.add(integrator);
  parameters.add(mover);
  parameters.add(coupler);
  if (argc > 1) parameters.read(argv[1]);
  if (argc == 1) std::cout << parameters.toml();

  const Grid<2> grid = airfoil_grid(naca("0012"), accurate_airfoil_grid);
  AnySystem<2> system{make_fluid(grid, stream, Boundaries::airfoil(), fluid),
                      make_structure(TypicalSection{section}, integrator), make_mover(grid, mover),
                      make_coupler<2>(coupler)};
  std::vector<double> times, pitches;
  system.run(run, [&](const AnySystem<2>& now) {
    times.push_back(now.time());
    pitches.push_back(now.structure().state().position[TypicalSection::pitch]);
  });
  std::cerr << "growth_rate = " << least_damped_mode(times, pitches).value().growth_rate << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
