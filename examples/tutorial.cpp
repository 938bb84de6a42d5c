// The program of docs/start/tutorial.md: from the simplest gas to ADER, one type at a time.

#include <cstdio>

#include "couplet/analysis/indicators.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/staggered.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/tube/ader.hpp"
#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/fluid/tube/piston_analogy.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/esdirk.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

using namespace couplet;

template <Fluid Gas, Structure Piston, Coupler Coupling>
void release(const char* title) {
  const auto grid = line_grid({.length = 1.0, .cells = 100});
  const SpringPiston spring{{.mass = 10.0, .stiffness = 1e7, .initial_displacement = 0.2}};
  CoupledSystem system{Gas{grid}, Piston{spring}, LinearStretch{grid}, Coupling{}};

  Indicators indicators;
  system.run({.step = 1e-5, .end = 0.012566371}, indicators);
  std::printf("%-16s displacement %.4f m, energy error %.1e\n", title,
              system.structure().state().position[0], indicators.energy_error().value());
}

int main() try {
  release<AdiabaticGas, Newmark<SpringPiston>, StructureFirst>("1 adiabatic gas");
  release<PistonAnalogy, Newmark<SpringPiston>, StructureFirst>("2 piston analogy");
  release<LaxWendroff<Ale>, Newmark<SpringPiston>, StructureFirst>("3 Lax-Wendroff");
  release<LaxWendroff<Ale>, Newmark<SpringPiston>, Staggered<PredictorP>>("4 fluid first");
  release<LaxWendroff<Ale>, Esdirk<5, SpringPiston>, Staggered<PredictorP>>("5 ESDIRK");
  release<Ader<PolynomialWeno<3>>, Esdirk<5, SpringPiston>, Staggered<PredictorP>>("6 ADER");
} catch (const Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
