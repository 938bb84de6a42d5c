#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/fluid/tube/piston_analogy.hpp"
#include "support/riemann.hpp"
#include "support/tube.hpp"

namespace tube_analytic_test {
using namespace couplet;
using namespace couplet::test;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

template <class F>
concept Analytic = StartingFluid<F> && WorkConjugateFluid<F> && FluidWithTotals<F> &&
                   Checkpointing<F> && !CourantFluid<F> && !FluidWithFields<F>;
static_assert(Analytic<AdiabaticGas> && Analytic<PistonAnalogy>);

TEST(AnalyticModels, Conform) {
  EXPECT_EQ(breaches_in_tube<AdiabaticGas>(1e-10), "");
  EXPECT_EQ(breaches_in_tube<PistonAnalogy>(1e-10), "");
}

TEST(AdiabaticModel, FollowsPoissonsLawAndDoesTheExactWork) {
  const auto grid = unit_tube(1);
  AdiabaticGas gas{grid};
  gas.start(piston_at(grid, 0.2));
  EXPECT_NEAR(gas.wall_pressure(), 1e5 * std::pow(1.2, -1.4), 1e-9);

  gas.try_step(Step::from(0.0, 1.0), piston_at(grid, -0.5));
  EXPECT_NEAR(gas.load()[0], 1e5 * (std::pow(0.5, -1.4) - 1.0), 1e-8);
  const double integral = 1e5 / 0.4 * (std::pow(1.2, -0.4) - std::pow(0.5, -0.4));
  EXPECT_NEAR(gas.wall_work(), integral + 0.7e5, 1e-8);

  gas.try_step(Step::from(0.0, 1.0), piston_at(grid, 0.2 + 1e-14));
  EXPECT_NEAR(gas.mean_load()[0], gas.wall_pressure() - 1e5, 1e-8);
  EXPECT_THAT([&] { gas.try_step(Step::from(0.0, 1.0), piston_at(grid, -1.0)); },
              ThrowsMessage<SolverError>(HasSubstr("far wall")));
}

TEST(AdiabaticModel, KeepsTheMassAndEnergyOfAProfile) {
  const AdiabaticGas gas{
      unit_tube(10), {}, [](double x) { return ExactRiemann::sod()(x - 0.5, 0.0); }};
  EXPECT_NEAR(gas.totals().mass, 0.5625, 1e-14);
  EXPECT_NEAR(gas.wall_pressure(), 0.55, 1e-14);
}

TEST(AnalogyModel, GivesTheRarefactionOfTheExpandedGas) {
  const auto grid = unit_tube(1);
  PistonAnalogy gas{grid};
  gas.start(piston_at(grid, 0.2));
  Archive archive;
  gas.checkpoint(archive);
  archive.begin_loading();
  PistonAnalogy resumed{grid};
  resumed.checkpoint(archive);

  resumed.try_step(Step::from(0.0, 1e-3), piston_at(grid, 0.3, 200.0));
  const double density = TubeParams{}.density / 1.2;
  const double pressure = 1e5 * std::pow(1.2, -1.4);
  const ExactRiemann image({density, -200.0, pressure}, {density, 200.0, pressure});
  EXPECT_NEAR(resumed.load()[0], image.star_pressure() - 1e5, 1e-8);
  // The gas can follow at 2 c / (gamma - 1) = 1674 m/s.
  EXPECT_THAT([&] { gas.try_step(Step::from(0.0, 1e-3), piston_at(grid, 0.3, 1675.0)); },
              ThrowsMessage<SolverError>(HasSubstr("vacuum")));
}

}  // namespace tube_analytic_test
