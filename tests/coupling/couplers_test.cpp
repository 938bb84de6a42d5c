// What every coupler must do, on a linear system with a known solution.

#include <gtest/gtest.h>

#include "couplet/conformance/predictor.hpp"
#include "couplet/runtime/any_coupler.hpp"
#include "support/all_couplers.hpp"

namespace couplers_test {
using namespace couplet;
using test::RelaxingGas;

/// One holder for all, so that the checks are compiled once.
using Held = AnyCoupler<RelaxingGas, decltype(test::unit_oscillator()), NoMesh>;

void expect_conforming(const Held& tight, const Held& usual) {
  SCOPED_TRACE(usual.held_traits().name);
  EXPECT_EQ(check_coupler(tight).failures(), "");
  const auto make = [&] {
    return CoupledSystem{RelaxingGas{}, test::unit_oscillator(), NoMesh{}, usual};
  };
  EXPECT_EQ(check_system(make, {.step = 0.1, .tolerance = 0.0}).failures(), "");
}

template <Coupler C>
class EveryCoupler : public ::testing::Test {};

using Couplers = ::testing::Types<StructureFirst, Staggered<Prediction1>, Staggered<Prediction2>,
                                  Staggered<PredictorB>, Corrected, Offset, Iterated<Aitken>,
                                  Iterated<IqnIls>, Iterated<FixedRelaxation>, Conserving<>,
                                  Stagewise<3>, Stagewise<4>, Stagewise<5>, DualTime, Monolithic>;
TYPED_TEST_SUITE(EveryCoupler, Couplers, );

TYPED_TEST(EveryCoupler, Conforms) {
  expect_conforming(Held{test::tight<TypeParam>()}, Held{TypeParam{}});
}

TEST(EveryPredictor, Conforms) {
  EXPECT_EQ(check_predictor(Prediction1{}).failures(), "");
  EXPECT_EQ(check_predictor(Prediction2{}).failures(), "");
  EXPECT_EQ(check_predictor(PredictorB{}).failures(), "");
}

}  // namespace couplers_test
