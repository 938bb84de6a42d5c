#include "couplet/fluid/incompressible.hpp"

#include <gtest/gtest.h>

#include "support/kept_airfoil.hpp"

namespace incompressible_test {
using namespace couplet;

Incompressible<2> stream(int edition = 2) {
  return {test::kept_airfoil(),
          {.speed = 100.0, .pressure = 1e5, .solver = test::tight_flow, .edition = edition}};
}

TEST(IncompressibleFlow, Conforms) {
  EXPECT_EQ(test::breaches_round_airfoil([] { return stream(); }), "");
  EXPECT_EQ(stream().view("density")(0), IncompressibleParams{}.density);
}

TEST(KeptCheckpoints, OfIncompressibleFlow) {
  test::expect_kept_section("flow-incompressible", stream);
}

}  // namespace incompressible_test
