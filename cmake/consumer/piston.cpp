#include <couplet/coupled_system.hpp>
#include <couplet/coupling/structure_first.hpp>
#include <couplet/fluid/tube/lax_wendroff.hpp>
#include <couplet/grid/box.hpp>
#include <couplet/motion/linear_stretch.hpp>
#include <couplet/structure/newmark.hpp>
#include <couplet/structure/spring_piston.hpp>
#include <iostream>

int main() try {
  using namespace couplet;
  const auto tube = line_grid({.length = 1.0, .cells = 100});
  const SpringPiston piston{{.mass = 10.0, .stiffness = 1e7, .initial_displacement = 0.2}};
  CoupledSystem system{LaxWendroff<>{tube}, Newmark{piston}, LinearStretch{tube}, StructureFirst{}};
  system.run({.step = 1e-5, .end = 0.01});
  std::cout << "the piston is at " << system.structure().state().position[0] << " m\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
