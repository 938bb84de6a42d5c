// What every coupler must do, on a linear system with a known solution.

#include <gtest/gtest.h>

#include <cmath>
#include <memory>

#include "support/all_couplers.hpp"
#include "support/relaxing_gas.hpp"

namespace couplers_test {
using namespace couplet;
using test::RelaxingGas;

template <Coupler C>
auto make_system(C coupler = test::tight<C>()) {
  return CoupledSystem{RelaxingGas{}, test::unit_oscillator(), NoMesh{}, std::move(coupler)};
}

template <Coupler C>
class EveryCoupler : public ::testing::Test {};

using Couplers = ::testing::Types<StructureFirst, Staggered<Prediction1>, Staggered<Prediction2>,
                                  Staggered<PredictorB>, Corrected, Offset, Iterated<Aitken>,
                                  Iterated<IqnIls>, Iterated<FixedRelaxation>, Conserving<>,
                                  Stagewise<3>, Stagewise<4>, Stagewise<5>, DualTime, Monolithic>;
TYPED_TEST_SUITE(EveryCoupler, Couplers, );

/// The error of the structure's state at time 4. Steps alternate between `1 + wobble` and
/// `1 - wobble` times their mean.
template <Coupler C>
double error(int steps, double wobble) {
  auto system = make_system<C>();
  for (int i = 0; i < steps; ++i)
    system.step(4.0 / steps * (1.0 + (i % 2 == 0 ? wobble : -wobble)));
  const Eigen::Vector3d exact = system.fluid().exact(4.0);
  const StructureState& state = system.structure().state();
  return std::hypot(state.position[0] - exact[0], state.velocity[0] - exact[1]);
}

TYPED_TEST(EveryCoupler, ReachesItsOrderWithEqualAndUnequalSteps) {
  for (const double wobble : {0.0, 0.3}) {
    const double order = std::log2(error<TypeParam>(64, wobble) / error<TypeParam>(128, wobble));
    EXPECT_GE(order, TypeParam::order - 0.3) << "wobble " << wobble;
  }
}

TYPED_TEST(EveryCoupler, RestStaysAtRest) {
  CoupledSystem system{RelaxingGas{}, Newmark{SpringPiston{}}, NoMesh{}, TypeParam{}};
  system.run({.step = 0.1, .end = 1.0});
  EXPECT_EQ(system.structure().state().position[0], 0.0);
  EXPECT_EQ(system.ledger().energy_defect(), 0.0);
}

TYPED_TEST(EveryCoupler, ASystemCanBeMovedInMidRun) {
  auto stays = make_system(TypeParam{});
  auto source = std::make_unique<decltype(stays)>(make_system(TypeParam{}));
  stays.run({.step = 0.1, .end = 1.0});
  source->run({.step = 0.1, .end = 0.5});
  auto moved = std::move(*source);
  source.reset();
  moved.run({.step = 0.1, .end = 1.0});
  EXPECT_TRUE(test::state_of(moved) == test::state_of(stays));
}

}  // namespace couplers_test
