// A cylinder on a spring locks on to the vortices that it sheds. The eigenvalue of the coupled
// system says how fast a small swing grows, and a march how large it becomes.

#include <algorithm>
#include <couplet/analysis/eigenvalues.hpp>
#include <couplet/coupled_system.hpp>
#include <couplet/coupling/iterated.hpp>
#include <couplet/fluid/linearised.hpp>
#include <couplet/fluid/navier_stokes.hpp>
#include <couplet/grid/cylinder_grid.hpp>
#include <couplet/motion/rigid.hpp>
#include <couplet/structure/linear_model.hpp>
#include <couplet/structure/newmark.hpp>
#include <iostream>
#include <numbers>

int main() try {
  using namespace couplet;
  // The diameter, the speed and the density are all one.
  const Grid<2> grid = cylinder_grid({.reynolds = 150});
  const IncompressibleNavierStokes<2> fluid{
      grid,
      {.stream = {.density = 1}, .viscosity = {.reynolds = 150}},
      {.walls = {"cylinder"}, .far_fields = {"farfield"}}};
  const double mass = 2.0;
  const double frequency = 2.0 * std::numbers::pi / 4.0;  // a reduced velocity of 4
  const LinearModel spring{{.mass = Matrix{{mass}},
                            .stiffness = Matrix{{mass * frequency * frequency}},
                            .wall_shapes = Vector{{0, 1}}.replicate(fluid.wall().point_count(), 1),
                            .initial_velocity = Vector{{0.2}}}};

  // The mode that grows fastest lies near the frequency of the wake.
  AeroelasticProblem problem{Linearised{fluid}, spring, Rigid{grid}};
  const auto modes = coupled_eigenvalues(problem, problem.equilibrium(1.0), 1.0,
                                         {.frequency = 0.75, .growth_rate = 0.15});
  std::cout << "growth_rate = " << modes.at(0).exponent.real() << '\n';

  CoupledSystem system{fluid, Newmark{spring}, Rigid{grid}, Iterated{}};
  double amplitude = 0.0;
  system.run({.step = 0.1, .end = 100}, [&](const auto& now) {
    if (now.time() > 90) amplitude = std::max(amplitude, now.structure().state().position[0]);
  });
  std::cout << "amplitude = " << amplitude << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
