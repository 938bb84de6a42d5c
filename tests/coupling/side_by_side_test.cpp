#include <gtest/gtest.h>

#include <future>

#include "support/euler_piston.hpp"

namespace side_by_side_test {
using namespace couplet;

auto released_from(double displacement) {
  const test::EulerPiston setup{.cells = 100, .displacement = displacement};
  return test::couple(setup.trapezoidal(), test::tight<Iterated<Aitken>>());
}

using System = decltype(released_from(0.0));

double final_position(System system) {
  const double period = test::EulerPiston::period();
  system.run({.step = period / 200, .end = period});
  return system.structure().state().position[0];
}

TEST(SideBySide, SystemsMovedToTwoThreadsRunAsTheyDoAlone) {
  auto small = std::async(std::launch::async, final_position, released_from(0.02));
  auto large = std::async(std::launch::async, final_position, released_from(0.05));
  EXPECT_EQ(small.get(), final_position(released_from(0.02)));
  EXPECT_EQ(large.get(), final_position(released_from(0.05)));
}

}  // namespace side_by_side_test
