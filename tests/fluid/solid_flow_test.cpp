// One instantiation of the kernels serves all of these. Other policies, and the comparisons with
// plane flow, are in validation/solid_flow_test.cpp.

#include <gmock/gmock.h>

#include "couplet/io/checkpoint.hpp"
#include "support/drum.hpp"
#include "support/scratch_folder.hpp"
#include "support/solid_flows.hpp"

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
