#include <gmock/gmock.h>

#include <random>

#include "couplet/concepts/chord.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "support/kept_airfoil.hpp"
#include "support/refusal.hpp"
#include "support/threads.hpp"
#include "support/vortex.hpp"

namespace plane_flow_test {

using namespace couplet;
using namespace couplet::test;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

static_assert(StagedFluid<Euler<2>> && ResidualFluid<Euler<2>> && InexactFluid<Euler<2>> &&
              FluidWithFields<Euler<2>> && Checkpointing<Euler<2>>);
static_assert(WorkConjugateFluid<Euler<2, Theta>> && !WorkConjugateFluid<Euler<2>>);
static_assert(!ResidualFluid<Euler<2, ExplicitRungeKutta>>);
static_assert(std::same_as<Euler<2, Theta, Roe>::Spatial, Euler<2, BlockJacobi>::Spatial>);
static_assert(!FlowPolicy<int, IdealGas<2>>);

const Boundaries closed_box{.walls = {"right"}, .fixed_walls = {"left", "bottom", "top"}};

Grid<2> coarse_airfoil() { return airfoil_grid(naca("0012"), {.refine = 0.3}); }

/// The right side of the box bulges, and takes the grid along.
Motion bulging(const Grid<2>& grid, const Wall& wall, double amount, double rate = 0.0) {
  Vector shape = Vector::Zero(grid.points().size());
  for (int node = 0; node < grid.node_count(); ++node) {
    const auto at = (1.0 / box_size) * grid.point(node);
    shape[Index{2} * node] = at[0] * (1.0 + at[1] * at[1]);
  }
  Vector on_wall(wall.points.size());
  for (Index p = 0; p < wall.point_count(); ++p)
    set_item(on_wall, p, item<2>(shape, wall.nodes[p]));
  return {{amount * on_wall, rate * on_wall}, {amount * shape, rate * shape}};
}

template <class Stepper>
struct PlaneFlow : testing::Test {};
using Steppers =
    testing::Types<Bdf2, BackwardEuler, Trapezoidal, PredictorCorrector, ExplicitRungeKutta>;
TYPED_TEST_SUITE(PlaneFlow, Steppers);

TYPED_TEST(PlaneFlow, StaysUniformOnARandomlyDeformingGrid) {
  std::mt19937 engine(7);
  std::uniform_real_distribution<double> random(-0.1, 0.1);
  for (const bool triangles : {false, true}) {
    const Grid<2> grid = square_grid(7, triangles);
    EulerParams params = unit_gas(0.6);
    params.angle = 0.4;
    Euler<2, TypeParam> fluid{grid, params, open_box};
    Step step;
    for (int k = 0; k < 12; ++k) {
      step = Step::from(step.end, 0.06 + 0.2 * random(engine));
      const auto noise = Vector::NullaryExpr(grid.points().size(), [&] { return random(engine); });
      fluid.try_step(step, {.grid = {noise, noise}});
      fluid.commit();
    }
    EXPECT_LT((pressure_of(fluid).array() - 1.0).abs().maxCoeff(), 1e-12);
  }
}

TYPED_TEST(PlaneFlow, HasItsOrderInTime) {
  EXPECT_GT((order_in_time<Euler<2, TypeParam>>(16)), TypeParam::order - 0.2);
}

TYPED_TEST(PlaneFlow, ConservesMassAndEnergyInAClosedBox) {
  const Grid<2> grid = square_grid(8, true);
  EulerParams params = unit_gas(0.0);
  params.solver.tolerance = 0.05;  // conservation does not depend on it
  Euler<2, TypeParam> fluid{grid, params, closed_box};
  const FluidTotals before = fluid.totals();
  double work = 0.0;
  Step step;
  Motion motion = bulging(grid, fluid.wall(), 0.0);
  for (int k = 0; k < 20; ++k) {
    step = Step::from(step.end, k % 2 == 0 ? 0.1 : 0.07);
    const Vector last = motion.wall.displacement;
    motion =
        bulging(grid, fluid.wall(), 0.3 * (std::cos(step.end) - 1.0), -0.3 * std::sin(step.end));
    fluid.try_step(step, motion);
    if constexpr (TypeParam::work_conjugate) {
      EXPECT_NEAR(fluid.wall_work(), fluid.mean_load().dot(motion.wall.displacement - last), 1e-14);
    }
    work += fluid.wall_work();
    fluid.commit();
  }
  const FluidTotals after = fluid.totals();
  const double ambient_work = params.pressure * (after.volume - before.volume);
  EXPECT_LT(work, -0.1);
  EXPECT_NEAR(after.mass / before.mass, 1.0, 1e-14);
  EXPECT_NEAR((after.energy + work + ambient_work) / before.energy, 1.0, 1e-14);
}

TEST(PlaneFlowInSpace, IsOfSecondOrder) {
  EXPECT_GT((order_in_space<Euler<2, PredictorCorrector>>(24, false)), 1.8);
  EXPECT_GT(order_in_space<Euler<2>>(24, true), 1.8);
}

TEST(PlaneFlowInTime, AnyMemberOfTheFamilyCanBeOfSecondOrder) {
  struct Lees : Euler<2, Multistep> {
    Lees(const Grid<2>& grid, const EulerParams& params, const Boundaries& boundaries)
        : Euler(grid, params, boundaries, Multistep{{.xi = 0.0, .theta = 0.75, .phi = -0.25}}) {}
  };
  EXPECT_GT(order_in_time<Lees>(16), 1.8);
}

TEST(PlaneFlowInTime, TheExplicitStepperIsOfThirdOrderOnAStillGrid) {
  EXPECT_GT((order_in_time<Euler<2, ExplicitRungeKutta>>(16, false)), 2.8);
}

TEST(PlaneFlowSolver, PreconditionersGiveOneAnswer) {
  const Vector expected = pressure_of(march_vortex<Euler<2>>(12, false, 3));
  EXPECT_TRUE(
      pressure_of(march_vortex<Euler<2, BlockJacobi>>(12, false, 3)).isApprox(expected, 1e-8));
  EXPECT_TRUE(
      pressure_of(march_vortex<Euler<2, BeamWarming>>(12, false, 3)).isApprox(expected, 1e-8));
}

TEST(PlaneFlowSolver, TwoThreadsGiveTheAnswerOfOneAndRepeatIt) {
  const auto run = [] {
    const auto fluid = march_vortex<Euler<2>>(66, true, 2);
    EXPECT_EQ(fluid.threads(), thread_count());
    return pressure_of(fluid);
  };
  expect_same_on_two_threads(run, 1e-8);
}

TEST(CoupledFlow, TwoThreadsGiveTheAnswerOfOneAndRepeatIt) {
  const Grid<2> grid = airfoil_grid(naca("0012"));
  const auto run = [&] {
    CoupledSystem system{Euler<2>{grid, {.mach = 0.7, .solver = {.tolerance = 1e-5}}},
                         Newmark{TypicalSection{{.initial_pitch = 0.02}}}, SpringAnalogy{grid},
                         Iterated<Aitken>{}};
    system.run({.step = 1e-3, .end = 2e-3});
    return system.load();
  };
  expect_same_on_two_threads(run, 1e-4);
}

template <class T>
Vector net_fluxes(const Grid<2>& grid) {
  using Scheme = Euler<2>::Spatial;
  const auto layout = std::make_shared<const detail::Layout<2, T>>(
      grid, MedianDual::build(grid), Boundaries::airfoil(), true, Point<2>{1.0, 0.0});
  detail::Geometry<2, T> geometry(layout);
  geometry.place([&](int node) {
    const auto at = grid.point(node);
    return detail::MovingPoint<double, 2>{at, {0.01 * at[1], 0.1 * std::sin(at[0])}};
  });
  Vector swept = Vector::Zero(layout->padded_faces());
  geometry.shape(0, layout->face_packs(), 0.0, swept, [](const T& volume, int) { return volume; });
  std::mt19937 engine(3);
  std::uniform_real_distribution<double> random(0.4, 1.3);
  Vector states = Vector::NullaryExpr(4 * layout->padded_size(), [&] { return random(engine); });
  const Vec<double, 4> stream{1.0, 1.8, 0.0, 0.7};
  const detail::SpatialOperator<Scheme, T> space(layout, {{}, stream}, {});
  detail::Fluxes<Scheme, T> fluxes(*layout, stream);
  EXPECT_TRUE(space.find_fluxes(
      states, geometry, [](const Vector&, Vector&) {}, fluxes));
  return fluxes.net.head(4 * layout->size());
}

TEST(PlaneFlowKernels, PackEqualsScalar) {
  const Grid<2> grid = coarse_airfoil();
  EXPECT_LT((net_fluxes<Pack>(grid) - net_fluxes<double>(grid)).cwiseAbs().maxCoeff(), 1e-13);
}

SectionCoefficients steady(const Grid<2>& grid, const EulerParams& params) {
  Euler<2> fluid{grid, params};
  fluid.start({});
  EXPECT_GE(fluid.steady().residual_drop, 8.0);
  return section_coefficients(fluid.wall(), Vector::Zero(fluid.load().size()), fluid.load());
}

TEST(SteadyFlow, DoesNotDependOnFrameUnitsOrNumbering) {
  const Grid<2> grid = coarse_airfoil();
  std::vector<int> number(grid.node_count());
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), std::mt19937(5));
  const double turn = 0.6;
  Vector points(grid.points().size());
  for (int node = 0; node < grid.node_count(); ++node) {
    const auto [x, y] = (250.0 * grid.point(node)).entries;
    set_item(points, number[node],
             Point<2>{std::cos(turn) * x - std::sin(turn) * y + 900.0,
                      std::sin(turn) * x + std::cos(turn) * y - 70.0});
  }
  Elements cells = grid.cells();
  std::vector<Marker> markers = grid.markers();
  for (int& node : cells.connectivity()) node = number[node];
  for (Marker& marker : markers) {
    for (int& node : marker.faces.connectivity()) node = number[node];
  }
  const auto expected = steady(grid, {.mach = 0.8, .angle = 0.02});
  const auto moved = steady({points, cells, markers},
                            {.mach = 0.8, .angle = 0.02 + turn, .density = 0.01, .pressure = 7.0});
  EXPECT_NEAR(moved.lift, expected.lift, 1e-6);
  EXPECT_NEAR(moved.drag, expected.drag, 1e-6);
  EXPECT_NEAR(moved.moment, expected.moment, 1e-6);
}

TEST(SteadyFlow, IsFoundFromLowToSupersonicSpeeds) {
  for (const double mach : {0.1, 0.95, 1.5, 2.0}) {
    EXPECT_GT(steady(coarse_airfoil(), {.mach = mach, .angle = 0.05}).lift, 0.0) << mach;
  }
}

TEST(Gust, ALongOneActsAsAnIncidence) {
  const double length = 4000.0;
  const auto peak_lift = [&]<class... Policies>() {
    Euler<2, Policies...> fluid{coarse_airfoil(),
                                {.mach = 0.4, .speed = 100.0, .gust = {1.0, length, -30.0}}};
    fluid.start({});
    for (int k = 0; k < 20; ++k) {
      const double size = (0.5 * length + 30.0) / 100.0 / 20;
      fluid.try_step(Step::from(k * size, size), {});
      fluid.commit();
    }
    return section_coefficients(fluid.wall(), Vector::Zero(fluid.load().size()), fluid.load()).lift;
  };
  const double expected = steady(coarse_airfoil(), {.mach = 0.4, .angle = 0.01}).lift;
  EXPECT_NEAR(peak_lift.operator()<Bdf2>(), expected, 0.02 * expected);
  EXPECT_NEAR((peak_lift.operator()<Transpiration, PredictorCorrector>()), expected,
              0.02 * expected);
}

TEST(PlaneFlowErrors, AFailedStepNamesThePlaceAndLosesNothing) {
  const Grid<2> grid = square_grid(6, false);
  EulerParams params = unit_gas(0.0);
  Euler<2> fluid{grid, params, closed_box};
  const auto step = [&](auto& flow, double size, double amount) {
    return [&flow, &grid, size, amount] {
      flow.try_step(Step::from(0.0, size), bulging(grid, flow.wall(), amount));
    };
  };
  EXPECT_THAT(step(fluid, 1.0, -7.0),
              ThrowsMessage<SolverError>(AllOf(HasSubstr("near ("), HasSubstr("inverts"))));
  EXPECT_THAT(step(fluid, 0.5, 5000.0), ThrowsMessage<SolverError>(HasSubstr("near (")));
  params.solver.most_iterations = 1;
  Euler<2> hurried{grid, params, closed_box};
  EXPECT_THAT(
      step(hurried, 0.01, -4.0),
      ThrowsMessage<SolverError>(AllOf(HasSubstr("not converged in 1 "), HasSubstr("near ("))));
  Euler<2, ExplicitRungeKutta> stepping{grid, params, closed_box};
  EXPECT_THAT(step(stepping, 5.0, 0.0), ThrowsMessage<SolverError>(HasSubstr("CFL number")));

  Euler<2> untouched{grid, unit_gas(0.0), closed_box};
  fluid.commit();
  EXPECT_EQ(pressure_of(fluid), pressure_of(untouched));
  step(fluid, 1.0, 0.1)();
  step(untouched, 1.0, 0.1)();
  EXPECT_TRUE(fluid.load().isApprox(untouched.load(), 1e-5));
}

TEST(PlaneFlowErrors, ACheckpointNeedsTheSameRolesAndOrderOfWalls) {
  const Grid<2> grid = square_grid(3, false);
  Archive saved;
  Euler<2>{grid, {}, {.walls = {"left", "top"}, .fixed_walls = {"right", "bottom"}}}.checkpoint(
      saved);
  const auto resume = [&](const Boundaries& boundaries) {
    saved.begin_loading();
    return refusal([&] { Euler<2>{grid, {}, boundaries}.checkpoint(saved); });
  };
  EXPECT_EQ(resume({.walls = {"left", "top"}, .fixed_walls = {"bottom", "right"}}), "accepted");
  EXPECT_THAT(resume({.walls = {"right", "top"}, .fixed_walls = {"left", "bottom"}}),
              HasSubstr("a fixed wall"));
  EXPECT_THAT(resume({.walls = {"top", "left"}, .fixed_walls = {"right", "bottom"}}),
              HasSubstr("next_wall is left"));
}

TEST(PlaneFlowErrors, ARefusedInitialFlowIsForgotten) {
  Euler<2> fluid{square_grid(3, false), {}, closed_box};
  const auto vacuum = [](const Point<2>&) { return FlowState<2>{.density = 0.0}; };
  EXPECT_THAT(refusal([&] { fluid.set_initial_flow(vacuum); }), HasSubstr("initial flow"));
  EXPECT_EQ(refusal([&] { fluid.start({}); }), "accepted");
}

TEST(PlaneFlowErrors, BadInputIsRefusedWithTheFix) {
  const Grid<2> grid = square_grid(3, false);
  const auto build = [&](const EulerParams& params, const Boundaries& boundaries) {
    return refusal([&] { const Euler<2> fluid{grid, params, boundaries}; });
  };
  EXPECT_THAT(build({}, Boundaries::airfoil()),
              AllOf(HasSubstr("\"airfoil\""), HasSubstr("\"top\"")));
  EXPECT_THAT(build({}, {.walls = {"left"}}), HasSubstr("has no role"));
  EXPECT_THAT(build({.mach = -1.0}, open_box), HasSubstr("mach must be"));
  EXPECT_THAT(build({.speed = 10.0}, open_box), HasSubstr("Incompressible"));
  EXPECT_THAT(build({.gust = {.velocity = 1.0}}, open_box), HasSubstr("free stream"));
  EXPECT_THAT(refusal([&] {
                const Euler<2, BeamWarming> fluid{
                    {grid.points(), grid.cells(), grid.markers()}, {}, open_box};
              }),
              HasSubstr("structured"));
  Euler<2> fluid{grid, {}, closed_box};
  EXPECT_THAT(refusal([&] {
                fluid.try_step(Step::from(0.0, 1.0),
                               {.wall = bulging(grid, fluid.wall(), 0.1).wall});
              }),
              HasSubstr("mesh mover"));
  EXPECT_THAT(
      refusal([&] { fluid.try_step(Step::from(0.0, 1.0), swaying(square_grid(4, false), 1.0)); }),
      HasSubstr("same grid"));
  EXPECT_THAT(
      refusal([&] { fluid.set_initial_flow([](const Point<2>&) { return FlowState<2>{-1.0}; }); }),
      HasSubstr("positive density"));
}

}  // namespace plane_flow_test
