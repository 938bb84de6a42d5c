#pragma once

#include <gmock/gmock.h>

#include "couplet/grid/distribute.hpp"

namespace couplet::test {

/// CTest runs the suites whose names start with `Ranks` again, under mpirun. Each rank then finds
/// the answer alone, and compares it with the one that they find together.
struct OnRanks : testing::Test {
  void SetUp() override {
    if (ranks.size() == 1) GTEST_SKIP() << "it needs mpirun";
  }

  /// Of `make(grid)` on the whole grid and on its parts.
  template <int Dim, class Make>
  void expect_same_run(const Grid<Dim>& grid, const Make& make, double step, double tolerance) {
    auto alone = make(grid);
    auto shared = make(distribute(grid, ranks));
    for (auto* system : {&alone, &shared}) system->run({.step = step, .end = 4.0 * step});
    EXPECT_GT(alone.load().norm(), 0.0);
    EXPECT_LT((shared.load() - alone.load()).norm(), tolerance * alone.load().norm());
    EXPECT_NEAR(shared.fluid().totals().mass / alone.fluid().totals().mass, 1.0, tolerance);
    EXPECT_NEAR(*shared.ledger().fluid_work() / *alone.ledger().fluid_work(), 1.0, tolerance);
    EXPECT_EQ(ranks.max(shared.load().sum()), shared.load().sum());
  }

  Communicator ranks = world();
};

}  // namespace couplet::test
