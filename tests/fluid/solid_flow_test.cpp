// One instantiation of the kernels serves all of these. Other policies, and the comparisons with
// plane flow, are in validation/solid_flow_test.cpp.

#include <gmock/gmock.h>

#include "couplet/io/checkpoint.hpp"
#include "support/drum.hpp"
#include "support/placement.hpp"
#include "support/scratch_folder.hpp"
#include "support/solid_flows.hpp"
#include "support/threads.hpp"

namespace solid_flow_test {
using namespace couplet;

const EulerParams stream{.mach = 0.6, .angle = 0.4, .density = 1.0, .pressure = 1.0};

TEST(SolidFlow, StaysUniformOnARandomlyDeformingGridOfEachKindOfCell) {
  for (const Grid<3>& grid : test::solid_grids()) {
    EXPECT_LT((test::uniform_flow_error<Euler<3>>(grid, stream)), 1e-12);
    EXPECT_LT((test::uniform_flow_error<Euler<3, Trapezoidal>>(grid, stream)), 1e-12);
  }
}

TEST(SolidFlow, DoesTheWorkOfItsLoadsOnAWarpingWall) {
  for (const Grid<3>& grid : test::solid_grids())
    test::expect_conservation<Euler<3, Trapezoidal>>(grid);
}

TEST(SolidFlow, TurnsItsStreamTowardsZ) {
  const Euler<3> fluid{test::house(), stream, {.far_fields = {"floor", "shell"}}};
  EXPECT_EQ(fluid.wall().reference.direction, Vector({{cos(0.4), 0.0, sin(0.4)}}));
  EXPECT_NEAR(fluid.totals().volume, 2.5, 1e-14);
}

TEST(SolidFlow, NamesACellThatInverts) {
  const Grid<3> grid = test::house();
  Euler<3> fluid{grid, stream, {.far_fields = {"floor", "shell"}}};
  Vector motion = Vector::Zero(grid.points().size());
  motion[3 * 14 + 2] = -0.6;
  EXPECT_THAT(
      [&] {
        fluid.try_step(Step::from(0.0, 1.0), {.grid = {motion, motion}});
      },
      testing::ThrowsMessage<SolverError>(testing::HasSubstr("cell 3 near (1.5, 0.5, -0.02)")));
}

/// The pressures, in rising order, after the grid of a closed vessel has been bent by `bend`.
Vector pressures_after(const Grid<3>& grid, const Vector& bend, double duration) {
  Euler<3> fluid{grid,
                 {.density = 1.0, .pressure = 1.0, .solver = {.tolerance = 1e-9}},
                 {.walls = test::marker_names(grid)}};
  const Wall& wall = fluid.wall();
  Vector on_wall(wall.points.size());
  for (Index p = 0; p < wall.point_count(); ++p) set_item(on_wall, p, item<3>(bend, wall.nodes[p]));
  for (const double share : {0.5, 1.0}) {
    fluid.try_step(Step::from((share - 0.5) * duration, 0.5 * duration),
                   {{share * on_wall, on_wall / duration}, {share * bend, bend / duration}});
    fluid.commit();
  }
  const FieldView pressure = fluid.view("pressure");
  Vector values(pressure.size());
  for (Index k = 0; k < values.size(); ++k) values[k] = pressure(k);
  std::sort(values.data(), values.data() + values.size());
  return values;
}

Vector bend_of(const Grid<3>& grid) { return 0.03 * (2.0 * grid.points()).array().sin(); }

TEST(SolidFlow, DoesNotDependOnPlaceSizeDirectionOrNumbering) {
  unsigned seed = 0;
  for (const Grid<3>& grid : test::solid_grids()) {
    const test::Placement placed(3, grid.node_count(), ++seed, true);
    const Vector expected = pressures_after(grid, bend_of(grid), 1.0);
    const Vector found =
        pressures_after(placed.grid(grid), placed.vectors(bend_of(grid)), placed.scale());
    EXPECT_GT(expected.maxCoeff() - expected.minCoeff(), 1e-3);

    EXPECT_TRUE(found.isApprox(expected, 1e-9));
  }
}

TEST(SolidFlow, TwoThreadsGiveTheAnswerOfOneAndRepeatIt) {
  const Grid<3> grid = cuboid_grid({.columns = 16, .layers = 15, .rows = 15});
  test::expect_same_on_two_threads([&] { return pressures_after(grid, bend_of(grid), 0.2); }, 1e-8);
}

auto drum() { return test::drum({.columns = 4, .layers = 3, .rows = 3}); }

TEST(SolidFlow, KeepsTheLedgerAndResumesExactly) {
  const test::ScratchFolder folder;
  auto system = drum();
  system.run({.step = 0.25, .end = 2.0});
  save_checkpoint(folder / "state", system);
  system.run({.step = 0.25, .end = 4.0});
  EXPECT_GT(abs(system.ledger().fluid_work().value_or(0.0)), 1e-4);
  EXPECT_LT(system.ledger().energy_defect().value_or(1.0), 1e-12);

  auto resumed = drum();
  load_checkpoint(folder / "state", resumed);
  resumed.run({.step = 0.25, .end = 4.0});
  EXPECT_EQ(resumed.load(), system.load());
}

}  // namespace solid_flow_test
