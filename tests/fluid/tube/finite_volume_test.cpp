#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <utility>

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

TYPED_TEST(EulerTube, ReachesItsOrderOnFixedAndMovingGrids) {
  expect_order_in_tube<TypeParam>(TypeParam::order, 80);
}

TYPED_TEST(EulerTube, ConvergesToSodsSolutionOnFixedAndMovingGrids) {
  expect_sods_solution<TypeParam>(100, 0.4);
}

TYPED_TEST(EulerTube, PushesAShockOfTheExactStrength) {
  const auto grid = unit_tube(100);
  auto fluid = gas_in_tube<TypeParam>(grid, {.density = 1.0, .pressure = 1.0});
  drive(fluid, steady_piston(grid, -1.0), 0.3);
  const double exact = ExactRiemann({1.0, 1.0, 1.0}, {1.0, -1.0, 1.0}).star_pressure();
  EXPECT_NEAR(fluid.load()[0] + 1.0, exact, 0.01 * exact);
}

TYPED_TEST(EulerTube, RefusesImpossibleStepsAndKeepsItsState) {
  const auto grid = unit_tube(20);
  auto fluid = gas_in_tube<TypeParam>(grid);
  drive(fluid, steady_piston(grid, 10.0), 1e-3);
  const std::string before = saved(fluid);
  const auto attempt = [&](double displacement, double velocity) {
    return [&, displacement, velocity] {
      fluid.try_step(Step::from(1e-3, 5e-5), piston_at(grid, displacement, velocity));
    };
  };
  EXPECT_THAT(attempt(-2.0, 0.0), ThrowsMessage<SolverError>(HasSubstr("far")));
  EXPECT_THAT(attempt(0.16, 3000.0), ThrowsMessage<SolverError>(HasSubstr("vacuum")));
  fluid.commit();
  EXPECT_EQ(saved(fluid), before);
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
