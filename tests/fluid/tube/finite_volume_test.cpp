#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <concepts>
#include <string>

#include "support/euler_tube.hpp"
#include "support/riemann.hpp"

namespace tube_finite_volume_test {
using namespace couplet;
using namespace couplet::test;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

template <class F>
class EulerTube : public ::testing::Test {};

using Fluids = ::testing::Types<Euler<1, ExplicitRungeKutta>, Euler<1>, Euler<1, Trapezoidal>,
                                Euler<1, PredictorCorrector>, Euler<1, Theta>>;
TYPED_TEST_SUITE(EulerTube, Fluids, );

TYPED_TEST(EulerTube, Conforms) { EXPECT_EQ(breaches_in_tube<TypeParam>(1e-5), ""); }

TYPED_TEST(EulerTube, ReachesItsOrderOnFixedAndMovingGrids) {
  expect_order_in_tube<TypeParam>(TypeParam::order, 80);
}

TYPED_TEST(EulerTube, ConvergesToSodsSolutionOnFixedAndMovingGrids) {
  expect_sods_solution<TypeParam>(100, 1.0);
}

TYPED_TEST(EulerTube, PushesAShockOfTheExactStrength) {
  const auto grid = unit_tube(100);
  auto fluid = gas_in_tube<TypeParam>(grid, {.density = 1.0, .pressure = 1.0});
  drive(fluid, steady_piston(grid, -1.0), 0.3);
  const double exact = ExactRiemann({1.0, 1.0, 1.0}, {1.0, -1.0, 1.0}).star_pressure();
  EXPECT_NEAR(fluid.load()[0] + 1.0, exact, 0.01 * exact);
}

TYPED_TEST(EulerTube, RefusesAPistonBehindTheFarWallAndKeepsItsState) {
  const auto grid = unit_tube(20);
  auto fluid = gas_in_tube<TypeParam>(grid);
  drive(fluid, steady_piston(grid, 10.0), 1e-3);
  const std::string before = state_of(fluid);
  // No step that long is within the explicit stepper's limit.
  const bool is_explicit = std::same_as<typename TypeParam::Stepper, ExplicitRungeKutta>;
  EXPECT_THAT([&] { fluid.try_step(Step::from(1e-3, 5e-5), piston_at(grid, -2.0)); },
              ThrowsMessage<SolverError>(HasSubstr(is_explicit ? "CFL" : "far")));
  fluid.commit();
  EXPECT_TRUE(state_of(fluid) == before);
}

// The gas can follow at 1736 m/s.
TYPED_TEST(EulerTube, ReportsAVacuumAndKeepsItsState) {
  const auto grid = unit_tube(50);
  auto fluid = gas_in_tube<TypeParam>(grid);
  const auto path = [&](double t) { return piston_at(grid, 2e6 * t * t, 4e6 * t); };
  std::string last_good;
  EXPECT_THAT(
      [&] { drive(fluid, path, 1e-3, 0.5, [&](const Step&) { last_good = state_of(fluid); }); },
      ThrowsMessage<SolverError>(HasSubstr("vacuum")));
  fluid.commit();
  EXPECT_TRUE(state_of(fluid) == last_good);
}

TEST(EulerTubeSteps, OnlyTheExplicitStepperLimitsTheCflNumber) {
  const auto grid = unit_tube(100);
  auto explicit_gas = gas_in_tube<Euler<1, ExplicitRungeKutta>>(grid);
  EXPECT_THAT([&] { drive(explicit_gas, steady_piston(grid, -1.0), 0.1, 1.5); },
              ThrowsMessage<SolverError>(HasSubstr("CFL")));
  // A slow piston compresses the gas adiabatically, whatever the step.
  auto implicit_gas = gas_in_tube<Euler<1>>(grid);
  drive(implicit_gas, steady_piston(grid, -1.0), 0.2, 200.0);
  EXPECT_NEAR(implicit_gas.load()[0] + 1e5, 1e5 * std::pow(0.8, -1.4), 300.0);
}

}  // namespace tube_finite_volume_test
