#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "couplet/fluid/flux/roe.hpp"
#include "couplet/fluid/tube/ader.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "support/riemann.hpp"
#include "support/tube.hpp"

namespace resolved_tube_test {
using namespace couplet;
using namespace couplet::test;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using State = Vec<double, 3>;

// Sod 1978; the star state is tabulated in Toro's Riemann Solvers, test 1.
TEST(ExactRiemannSolver, GivesSodsStarState) {
  const auto sod = ExactRiemann::sod();
  EXPECT_NEAR(sod.star_pressure(), 0.30313, 1e-5);
  EXPECT_NEAR(sod.star_velocity(), 0.92745, 1e-5);
  EXPECT_NEAR(sod(0.5, 1.0)[0], 0.42632, 1e-5);
  EXPECT_NEAR(sod(1.5, 1.0)[0], 0.26557, 1e-5);
}

template <class F>
class TubeScheme : public ::testing::Test {
  static_assert(StartingFluid<F> && WorkConjugateFluid<F> && CourantFluid<F> && CountingFluid<F>);
  static_assert(FluidWithTotals<F> && FluidWithFields<F> && Checkpointing<F> && Reporting<F>);
};

using Schemes = ::testing::Types<LaxWendroff<Ale>, LaxWendroff<Lagrangian>, Ader<PointwiseWeno<3>>,
                                 Ader<PointwiseWeno<5>, Roe>, Ader<PolynomialWeno<3>>,
                                 Ader<PolynomialWeno<4>>, Ader<PolynomialWeno<5>>>;
TYPED_TEST_SUITE(TubeScheme, Schemes, );

TYPED_TEST(TubeScheme, ReachesItsOrderOnFixedAndMovingGrids) {
  expect_order_in_tube<TypeParam>(TypeParam::order, 80);
}

TYPED_TEST(TubeScheme, ConvergesToSodsSolutionOnFixedAndMovingGrids) {
  expect_sods_solution<TypeParam>(100, 1.0);
}

// Toro's tests 2 and 3: two rarefactions that nearly leave a vacuum, and a pressure ratio of 1e5.
TYPED_TEST(TubeScheme, SurvivesExtremeRiemannProblems) {
  const auto grid = unit_tube(200);
  const auto error = [&](const ExactRiemann& problem, double end, double cfl) {
    TypeParam fluid{grid, {}, riemann_profile(problem, 0.5, 0.0)};
    drive(fluid, steady_piston(grid, problem(1.0, 0.0)[1]), end, cfl);
    const auto exact = riemann_profile(problem, 0.5, end);
    return density_error(fluid, exact) - density_error(fluid, exact, 0.2);
  };
  EXPECT_LT(error({{1.0, -2.0, 0.4}, {1.0, 2.0, 0.4}}, 0.08, 0.5), 0.02);
  EXPECT_LT(error({{1.0, 0.0, 1000.0}, {1.0, 0.0, 0.01}}, 0.012, 0.5), 0.15);
}

TYPED_TEST(TubeScheme, PushesAShockOfTheExactStrength) {
  const auto grid = unit_tube(100);
  TypeParam fluid{grid, {.density = 1.0, .pressure = 1.0}};
  drive(fluid, steady_piston(grid, -1.0), 0.3);
  // Seen from the piston, the gas collides with its own image.
  const double exact = ExactRiemann({1.0, 1.0, 1.0}, {1.0, -1.0, 1.0}).star_pressure();
  EXPECT_NEAR(fluid.wall_pressure(), exact, 0.01 * exact);
}

TYPED_TEST(TubeScheme, ConservesMassAndEnergyLessWallWork) {
  const auto grid = unit_tube(37);
  TypeParam fluid{grid};
  const FluidTotals before = fluid.totals();
  double work = 0.0;
  double volume = before.volume;
  const auto path = [&](double t) {
    return piston_at(grid, 0.1 * (std::cos(1e3 * t) - 1.0), -100.0 * std::sin(1e3 * t));
  };
  drive(fluid, path, 0.01, 0.8, [&](const Step&) {
    const double travel = fluid.totals().volume - std::exchange(volume, fluid.totals().volume);
    EXPECT_NEAR(fluid.wall_work(), fluid.mean_load()[0] * travel, 1e-9);
    work += fluid.wall_work() + 1e5 * travel;
  });
  EXPECT_NEAR(fluid.totals().mass, before.mass, 1e-13);
  EXPECT_NEAR(fluid.totals().energy + work, before.energy, 1e-13 * before.energy);
  EXPECT_GT(std::abs(work), 0.01 * before.energy);
}

TYPED_TEST(TubeScheme, DoesNotDependOnUnits) {
  const auto pressure = [](double length, double density, double speed) {
    const auto grid = line_grid({.length = length, .cells = 40});
    TypeParam fluid{grid, {.density = density, .pressure = density * speed * speed}};
    const auto path = [&](double t) {
      const double phase = 3.0 * t * speed / length;
      Motion motion = piston_at(grid, 0.05 * (std::cos(phase) - 1.0), -0.15 * std::sin(phase));
      motion.wall = {length * motion.wall.displacement, speed * motion.wall.velocity};
      return motion;
    };
    drive(fluid, path, 0.5 * length / speed);
    return fluid.wall_pressure() / (density * speed * speed);
  };
  EXPECT_NEAR(pressure(1.0, 1.0, 1.0), pressure(1e-3, 1e-9, 3e4), 1e-8);
}

TYPED_TEST(TubeScheme, Conforms) { EXPECT_EQ(breaches_in_tube<TypeParam>(1e-10), ""); }

TYPED_TEST(TubeScheme, RefusesImpossibleStepsAndKeepsItsState) {
  const auto grid = unit_tube(20);
  TypeParam fluid{grid};
  drive(fluid, steady_piston(grid, 10.0), 1e-3);
  const std::string before = state_of(fluid);
  const auto attempt = [&](double size, double displacement) {
    return [&, size, displacement] {
      fluid.try_step(Step::from(1e-3, size), piston_at(grid, displacement));
    };
  };
  EXPECT_THAT(attempt(1.2 * fluid.courant_step(), 0.01),
              ThrowsMessage<SolverError>(HasSubstr("CFL")));
  EXPECT_THAT(attempt(1e-5, -1.0), ThrowsMessage<SolverError>(HasSubstr("far wall")));
  EXPECT_THAT(attempt(1e-5, 0.04), ThrowsMessage<SolverError>(HasSubstr("vacuum")));
  fluid.commit();
  EXPECT_EQ(state_of(fluid), before);
}

TYPED_TEST(TubeScheme, RefusesBadInput) {
  EXPECT_THAT([] { TypeParam{unit_tube(1)}; }, ThrowsMessage<InputError>(HasSubstr("cells")));
  EXPECT_THAT([] { TypeParam(unit_tube(20), {.gamma = 1.0}); },
              ThrowsMessage<InputError>(HasSubstr("gamma")));
  const auto negative = [](double x) { return State{1.0, 0.0, 0.5 - x}; };
  EXPECT_THAT([&] { TypeParam(unit_tube(20), {}, negative); },
              ThrowsMessage<InputError>(HasSubstr("initial state")));
}

TEST(TubeGrid, AFluidThatNeedsAMoverSaysSo) {
  const auto grid = unit_tube(20);
  const Motion unmoved{piston_at(grid, 0.1).wall, {}};
  EXPECT_THAT([&] { Ader{grid}.start(unmoved); },
              ThrowsMessage<InputError>(HasSubstr("LinearStretch")));
  EXPECT_THROW(LaxWendroff{grid}.start(unmoved), InputError);
  EXPECT_NO_THROW(LaxWendroff<Lagrangian>{grid}.start(unmoved));
}

TEST(TubeGrid, UnequalCellsSuitFiniteElementsButNotAder) {
  const auto grid = unit_tube(20);
  const auto wobble = [&](double t) {
    Motion motion = piston_at(grid, 0.0);
    motion.grid.displacement =
        0.05 * std::sin(1e3 * t) * (2.0 * std::numbers::pi * grid.points().array()).sin();
    return motion;
  };
  LaxWendroff elements{grid};
  drive(elements, wobble, 5e-3);
  EXPECT_LT((elements.fields()[2].values.array() / 1e5 - 1.0).abs().maxCoeff(), 1e-12);
  Ader volumes{grid};
  EXPECT_THAT([&] { drive(volumes, wobble, 5e-3); }, ThrowsMessage<InputError>(HasSubstr("wide")));
}

TEST(TubeGrid, LagrangianNodesCarryTheirMass) {
  const auto grid = unit_tube(50);
  LaxWendroff<Lagrangian> fluid{grid, {.density = 1.0, .pressure = 1.0}};
  drive(fluid, steady_piston(grid, 0.5), 0.4);
  const Vector x = fluid.positions();
  const Vector density = fluid.fields()[0].values;
  EXPECT_NEAR(x[10], 0.2, 1e-6);  // ahead of the wave
  EXPECT_NEAR(0.5 * (x[41] - x[39]) * density[40], 1.0 / 50, 0.02 / 50);
  EXPECT_LT(density[40], 0.75);
}

TEST(TubeGrid, AViewFollowsAnyNumbering) {
  const Grid<1> backwards{
      Vector{{1.0, 0.75, 0.5, 0.25, 0.0}},
      {Shape::segment, std::array{1, 2, 3, 4, 0, 1, 2, 3}},
      {{"left", {Shape::point, std::array{4}}}, {"right", {Shape::point, std::array{0}}}}};
  const auto ramp = [](double x) { return State{1.0 + x, 0.0, 1.0}; };
  const Ader<PointwiseWeno<3>> fluid{backwards, {}, ramp};
  const FieldView density = fluid.view("density");
  const Vector middles{{0.625, 0.125, 0.875, 0.375}};
  ASSERT_EQ(density.size(), 4);
  for (Index i = 0; i < 4; ++i) EXPECT_NEAR(density(i), 1.0 + middles[density.origins[i]], 1e-14);
  EXPECT_THAT([&] { fluid.view("mach"); }, ThrowsMessage<InputError>(HasSubstr("fields()")));
}

}  // namespace resolved_tube_test
