// Steady flows that are hard to find, or easy to get wrong.

#include <gmock/gmock.h>

#include <numbers>

#include "couplet/concepts/chord.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/separation.hpp"
#include "couplet/grid/airfoil_grid.hpp"

namespace steady_flow_test {
using namespace couplet;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double degree = std::numbers::pi / 180.0;

template <class Fluid>
SectionCoefficients settled(Fluid fluid) {
  fluid.start({});
  EXPECT_GE(fluid.steady().residual_drop, 8.0);
  return section_coefficients(fluid.wall(), {}, fluid.load());
}

Grid<2> accurate_grid(const char* digits = "0012", double refine = 1.0, double radius = 150.0) {
  AirfoilGridParams params = accurate_airfoil_grid;
  params.refine = refine;
  params.farfield_radius = radius;
  return airfoil_grid(naca(digits), params);
}

/// An O-grid whose rings are moved, each node by `place(node, ring)`.
template <class Place>
Grid<2> reshaped(const Grid<2>& grid, const Place& place) {
  Vector points(grid.points().size());
  const int around = grid.block().value().ni;
  for (int node = 0; node < grid.node_count(); ++node)
    set_item(points, node, place(node % around, node / around));
  return {points, grid.cells(), grid.markers()};
}

TEST(SteadyFlow, HasHardlyAnyDragBelowTheSpeedOfSound) {
  const Grid<2> grid = accurate_grid();
  for (const double mach : {0.01, 0.2, 0.6})
    EXPECT_LT(abs(settled(Euler<2>{grid, {.mach = mach, .angle = 2.0 * degree}}).drag), 1e-3)
        << mach;
}

TEST(SteadyFlow, OfASlowGasIsThatOfALiquid) {
  const Grid<2> grid = airfoil_grid(naca("2412"), {.refine = 0.5});
  const double lift = settled(Incompressible<2>{grid, {.angle = 3.0 * degree}}).lift;
  for (const double mach : {0.001, 0.01, 0.05})
    EXPECT_NEAR(settled(Euler<2>{grid, {.mach = mach, .angle = 3.0 * degree}}).lift / lift, 1.0,
                0.005);
}

TEST(SteadyFlow, WithAFarVortexHardlyFeelsHowNearItsFarFieldIs) {
  Boundaries corrected = Boundaries::airfoil();
  corrected.vortex_correction = true;
  const auto gas = [&](double radius, const Boundaries& boundaries) {
    return settled(Euler<2>{accurate_grid("0012", 0.6, radius),
                            {.mach = 0.6, .angle = 2.0 * degree},
                            boundaries})
        .lift;
  };
  const auto liquid = [&](double radius) {
    return settled(Incompressible<2>{
                       accurate_grid("0012", 0.6, radius), {.angle = 2.0 * degree}, corrected})
        .lift;
  };
  EXPECT_LT(gas(5.0, Boundaries::airfoil()) / gas(100.0, Boundaries::airfoil()), 0.92);
  EXPECT_NEAR(gas(5.0, corrected) / gas(100.0, corrected), 1.0, 0.005);
  EXPECT_NEAR(liquid(5.0) / liquid(100.0), 1.0, 0.005);
  EXPECT_THAT([&] { Euler<2>(accurate_grid(), {.mach = 1.2}, corrected); },
              ThrowsMessage<InputError>(HasSubstr("below Mach 1")));
}

TEST(SteadyFlow, IsFoundInTheThinCellsOfABoundaryLayer) {
  // More rings are drawn into the first cell of a plain grid, down to 1e-5 of its height.
  const Grid<2> fine =
      airfoil_grid(naca("0012"), {.refine = 0.75, .wall_aspect = 0.05, .stretching = 0.4});
  const Grid<2> plain = airfoil_grid(naca("0012"), {.refine = 0.75});
  const StructuredBlock block = plain.block().value();
  const int added = fine.block().value().nj - block.nj;
  const Grid<2> layered = reshaped(fine, [&](int i, int j) {
    if (j > added) return plain.point(block.node(i, j - added));
    const Point<2> wall = plain.point(block.node(i, 0));
    const double share = j == 0 ? 0.0 : std::pow(1e-5, (added + 1.0 - j) / added);
    return wall + share * (plain.point(block.node(i, 1)) - wall);
  });
  const EulerParams stream{.mach = 0.5, .angle = 2.0 * degree};
  const SectionCoefficients found = settled(Euler<2>{layered, stream});
  EXPECT_NEAR(found.lift / settled(Euler<2>{plain, stream}).lift, 1.0, 0.04);
  EXPECT_LT(found.drag, 0.006);
}

TEST(SteadyFlow, HasRayleighsPitotPressureBehindABowShock) {
  const Grid<2> plan = airfoil_grid(naca("0012"), {.refine = 0.75});
  const StructuredBlock block = plan.block().value();
  const Grid<2> cylinder = reshaped(plan, [&](int i, int j) {
    const double turn = 2.0 * std::numbers::pi * i / block.ni;
    const double tail = 0.5 * (1.0 + cos(turn));
    const double radius = 0.5 * std::pow(4.0, 1.0 * j / (block.nj - 1));
    return Point<2>{radius * cos(turn) + 6.0 * std::pow(tail, 3), radius * sin(turn)};
  });
  for (const double mach : {3.0, 6.0}) {
    Euler<2> gas{cylinder, {.mach = mach, .pressure = 1.0}};
    gas.start({});
    const double pitot =
        std::pow(1.2 * mach * mach, 3.5) * std::pow(6.0 / (7.0 * mach * mach - 1.0), 2.5);
    EXPECT_NEAR(gas.fields()[0].values[block.ni / 2] / pitot, 1.0, 0.03) << mach;
  }
}

TEST(SteadyFlow, FromCoarserLevelsIsThatFromTheFreeStreamInFewerIterations) {
  for (const Grid<2>& grid : {airfoil_grid(naca("0012"), {.refine = 1.3}),
                              airfoil_grid(naca("0012"), {.refine = 1.3, .triangles = true}),
                              accurate_grid("0012", 2.0)}) {
    Euler<2> gas{grid, {.mach = 0.8, .angle = 1.25 * degree}};
    Euler<2> cold = gas;
    cold.guess_steady_flow(cold.fields());
    gas.start({});
    cold.start({});
    EXPECT_TRUE(gas.load().isApprox(cold.load(), 1e-5));
    EXPECT_LT(gas.steady().iterations, 0.7 * cold.steady().iterations);
  }
}

/// The patches are not symmetric, and at this Mach number the lift is very sensitive.
TEST(SteadyFlow, FromCoarserLevelsKeepsItsSymmetry) {
  EXPECT_LT(abs(settled(Euler<2>{accurate_grid(), {.mach = 0.85}}).lift), 1e-5);
}

TEST(SteadyFlow, ThatSeparatesIsSaidTo) {
  const auto start = [](const char* digits, double angle, double orders) {
    const FlowSolverParams solver{
        .absolute_tolerance = 1e-20, .steady_orders = orders, .most_steady_iterations = 120};
    Euler<2> gas{accurate_grid(digits, 0.5),
                 {.mach = 0.4, .angle = angle * degree, .solver = solver}};
    gas.start({});
    return separated_share(gas);
  };
  EXPECT_FALSE(start("0015", 8.0, 8.0));
  EXPECT_TRUE(start("0004", 20.0, 8.0));
  // Whether a stalled flow settles is a matter of chance, but none does to the last bit.
  EXPECT_THAT([&] { start("0004", 20.0, 16.0); },
              ThrowsMessage<SolverError>(
                  testing::AllOf(HasSubstr("no steady state"), HasSubstr("separated"))));
}

}  // namespace steady_flow_test
