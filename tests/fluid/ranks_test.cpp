// The drivers' schemes and movers are in examples/ranks_test.py.

#include "support/ranks.hpp"

#include <numeric>

#include "couplet/coupling/iterated.hpp"
#include "couplet/coupling/monolithic.hpp"
#include "couplet/fluid/detail/flow_access.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/io/checkpoint.hpp"
#include "couplet/io/write_su2.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/drum.hpp"
#include "support/scratch_folder.hpp"

namespace ranks_test {
using namespace couplet;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Ranks = test::OnRanks;

const FlowSolverParams tight{.tolerance = 1e-9, .steady_orders = 12};

Grid<2> coarse_grid() { return airfoil_grid(naca("0012"), {.refine = 0.25}); }

template <class Scheme = Iterated<Aitken>>
auto section(const Grid<2>& grid, Scheme scheme = {}) {
  return CoupledSystem{Euler<2>{grid, {.mach = 0.7, .solver = tight}},
                       Newmark{TypicalSection{{.initial_pitch = 0.02}}}, SpringAnalogy{grid},
                       std::move(scheme)};
}

TEST_F(Ranks, OwnEachNodeAndCellOnceAndHoldLittleElse) {
  const Grid<2> whole = airfoil_grid(naca("0012"));
  const Grid<2> part = distribute(whole, ranks);
  for (const Share* share : {&part.node_share(), &part.cell_share()}) {
    EXPECT_TRUE(share->whole<1>([](int) { return Point<1>{1.0}; }).isOnes(0.0));
    EXPECT_LT(share->size(), 1.3 * share->total() / ranks.size());
  }
  EXPECT_EQ(part.node_share().whole<2>([&](int node) { return part.point(node); }), whole.points());
}

TEST_F(Ranks, RefuseGridsThatDifferOrAreTooSmall) {
  const Grid<2> own = airfoil_grid(naca(ranks.is_first() ? "0012" : "2412"), {.refine = 0.25});
  EXPECT_THAT([&] { distribute(own, ranks); }, ThrowsMessage<InputError>(HasSubstr("different")));
  EXPECT_THAT([&] { distribute(coarse_grid(), ranks, std::vector(coarse_grid().node_count(), 0)); },
              ThrowsMessage<InputError>(HasSubstr("every rank needs a cell")));
}

TEST_F(Ranks, DoNotWriteAPartAsAMesh) {
  const test::ScratchFolder own;
  const Grid<2> part = distribute(coarse_grid(), ranks);
  EXPECT_THAT([&] { write_su2(own / "part.su2", part); },
              ThrowsMessage<InputError>(HasSubstr("whole grid")));
}

TEST_F(Ranks, SolveMonolithically) {
  const auto make = [](const Grid<2>& grid) {
    return section(grid, Monolithic{{.tolerance = 1e-9}});
  };
  expect_same_run(coarse_grid(), make, 1e-3, 1e-6);
}

TEST_F(Ranks, MarchASolidFlowAndKeepItsLedger) {
  const auto make = [](const Grid<3>& grid) { return test::drum(grid, tight); };
  const Grid<3> grid = cuboid_grid({.columns = 6, .layers = 4, .rows = 4}, Shape::prism);
  expect_same_run(grid, make, 0.25, 1e-7);
  auto system = make(distribute(grid, ranks));
  system.run({.step = 0.25, .end = 2.0});
  EXPECT_LT(system.ledger().energy_defect().value_or(1.0), 1e-12);
}

TEST_F(Ranks, TakeAnyOwnersFromTheHost) {
  const Grid<2> grid = coarse_grid();
  std::vector<int> scattered(grid.node_count());
  for (int node = 0; node < grid.node_count(); ++node) scattered[node] = node / 5 % ranks.size();
  EXPECT_TRUE(
      section(distribute(grid, ranks, scattered)).load().isApprox(section(grid).load(), 1e-8));
}

/// The owners are rings round the section, so that some have no thin cells.
TEST_F(Ranks, CountTheThinCellsOfTheWholeGrid) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.4, .reynolds = 1e5});
  std::vector<int> rings(grid.node_count());
  for (int node = 0; node < grid.node_count(); ++node)
    rings[node] = node * ranks.size() / grid.node_count();
  const auto thin_share = [](const Grid<2>& part) {
    const Euler<2> gas{part, {.mach = 0.5}};
    return detail::FlowAccess::march(gas).domain.layout->thin_share;
  };
  EXPECT_GT(thin_share(grid), 0.1);
  EXPECT_EQ(thin_share(distribute(grid, ranks, rings)), thin_share(grid));
}

TEST_F(Ranks, AllFeelAnErrorOnOneAndCarryOn) {
  auto system = section(distribute(coarse_grid(), ranks));
  const bool last = ranks.rank() == ranks.size() - 1;
  const auto fail = [&](const auto& now) {
    if (last && now.steps() == 2) throw OutputError("the last rank's disk is full");
  };
  // The others go on into an observer that communicates.
  const auto integrate = [](const auto& now) { EXPECT_GT(now.fluid().totals().mass, 0.0); };
  EXPECT_THAT([&] { system.run({.step = 1e-3, .end = 4e-3}, fail, integrate); },
              ThrowsMessage<OutputError>(HasSubstr("last rank's disk")));
  EXPECT_EQ(system.steps(), 2);

  // And here into a whole run.
  const auto skip = [&] {
    if (last) throw InputError("no run on the last rank");
    system.run({.step = 1e-3, .end = 4e-3});
  };
  EXPECT_THAT([&] { ranks.together(skip); }, ThrowsMessage<InputError>(HasSubstr("no run")));

  system.run({.step = 1e-3, .end = 4e-3},
             [&](const auto& now) { return !last || now.steps() < 3; });
  EXPECT_EQ(system.steps(), 3);
  auto alone = section(coarse_grid());
  alone.run({.step = 1e-3, .end = 3e-3});
  EXPECT_TRUE(system.load().isApprox(alone.load(), 1e-5));
}

TEST_F(Ranks, KeepTheirStateIfOneCannotReadACheckpoint) {
  const test::ScratchFolder own;
  auto system = section(distribute(coarse_grid(), ranks));
  save_checkpoint(own / "state", system);
  system.step(1e-3);
  EXPECT_THAT([&] { load_checkpoint(own / "state", system); },
              ThrowsMessage<InputError>(HasSubstr("cannot resume")));
  system.step(1e-3);
  EXPECT_EQ(system.steps(), 2);
}

#ifdef COUPLET_HAS_MPI
TEST_F(Ranks, WorkOnTheHostsCommunicator) {
  MPI_Comm pair = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, ranks.rank() / 2, 0, &pair);
  ranks = mpi_communicator(pair);
  MPI_Comm_free(&pair);
  EXPECT_LE(ranks.size(), 2);
  expect_same_run(
      coarse_grid(), [](const Grid<2>& grid) { return section(grid); }, 1e-3, 1e-4);
}
#endif

}  // namespace ranks_test
