#include <gtest/gtest.h>

#include "couplet/fluid/euler.hpp"
#include "support/kept_airfoil.hpp"

namespace conformance_test {
using namespace couplet;

TEST(FlowRoundAnAirfoil, Conforms) {
  const auto make = [] {
    return Euler<2>{test::kept_airfoil(), {.mach = 0.5, .solver = test::tight_flow}};
  };
  EXPECT_EQ(test::breaches_round_airfoil(make), "");
}

}  // namespace conformance_test
