#include "couplet/analysis/indicators.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/conserving.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

namespace indicators_test {
using namespace couplet;

template <Fluid F, Coupler C>
auto piston(int cells, double damping = 0.0) {
  const SpringPiston model{{.initial_displacement = 0.2, .damping = damping}};
  return CoupledSystem{F{line_grid({.cells = cells})}, Newmark{model}, NoMesh{}, C{}};
}

TEST(Indicators, EnergyErrorIsTheDriftOfGasPistonAndAmbientEnergy) {
  auto system = piston<AdiabaticGas, StructureFirst>(1);
  const auto energy = [&] {
    const double u = system.structure().state().position[0];
    const double v = system.structure().state().velocity[0];
    return 5.0 * v * v + 5e6 * u * u + 1e5 * u + 1e5 / 0.4 * std::pow(1.0 + u, -0.4);
  };
  const double initial = energy();
  double largest = 0.0;
  Indicators indicators;
  system.run({.step = 1e-4, .end = 0.01}, indicators,
             [&](const auto&) { largest = max(largest, abs(energy() - initial)); });
  EXPECT_GT(largest, 100.0);
  EXPECT_NEAR(*indicators.energy_error(), largest / 2e5, 1e-13);
  EXPECT_LT(indicators.mass_error(), 1e-14);
}

TEST(Indicators, ADampersWorkIsNotAnError) {
  auto system = piston<AdiabaticGas, Conserving<>>(1, 2e3);
  Indicators indicators;
  system.run({.step = 3e-4, .end = 0.01}, indicators);
  EXPECT_LT(system.structure().energy(), 1e5);
  EXPECT_LT(*indicators.energy_error(), 1e-11);
}

TEST(Indicators, RoundOffIsNotMeasuredAgainstItself) {
  CoupledSystem resting{AdiabaticGas{line_grid()}, Newmark{SpringPiston{}}, NoMesh{},
                        StructureFirst{}};
  Indicators indicators;
  resting.run({.step = 1e-4, .end = 0.01}, indicators);
  EXPECT_LT(*indicators.energy_error(), 1e-13);
}

TEST(Indicators, MomentumBalancesTheWallsImpulseEverMoreClosely) {
  const auto error = [](int cells) {
    Indicators indicators;
    piston<LaxWendroff<Lagrangian>, StructureFirst>(cells).run({.cfl = 0.9, .end = 2e-3},
                                                               indicators);
    return indicators.momentum_error();
  };
  EXPECT_LT(error(50), 1e-3);
  EXPECT_LT(error(100), 0.5 * error(50));
}

TEST(Indicators, ResumeWhereTheyStopped) {
  auto system = piston<AdiabaticGas, StructureFirst>(1);
  Indicators original;
  system.run({.step = 1e-4, .end = 0.004}, original);
  Archive archive;
  original.checkpoint(archive);
  archive.begin_loading();
  Indicators resumed;
  resumed.checkpoint(archive);
  system.run({.step = 1e-4, .end = 0.01}, original, resumed);
  EXPECT_EQ(resumed.energy_error(), original.energy_error());
}

}  // namespace indicators_test
