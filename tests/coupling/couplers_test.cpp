// What every coupler must do, on a linear system with a known solution.

#include <gtest/gtest.h>

#include "couplet/conformance/predictor.hpp"
#include "support/all_couplers.hpp"

namespace couplers_test {
using namespace couplet;
using test::RelaxingGas;

template <Coupler C>
auto make_system(C coupler) {
  return CoupledSystem{RelaxingGas{}, test::unit_oscillator(), NoMesh{}, std::move(coupler)};
}

template <Coupler C>
class EveryCoupler : public ::testing::Test {};

using Couplers = ::testing::Types<StructureFirst, Staggered<Prediction1>, Staggered<Prediction2>,
                                  Staggered<PredictorB>, Corrected, Offset, Iterated<Aitken>,
                                  Iterated<IqnIls>, Iterated<FixedRelaxation>, Conserving<>,
                                  Stagewise<3>, Stagewise<4>, Stagewise<5>, DualTime, Monolithic>;
TYPED_TEST_SUITE(EveryCoupler, Couplers, );

TYPED_TEST(EveryCoupler, Conforms) {
  EXPECT_EQ(check_coupler(test::tight<TypeParam>()).failures(), "");
  EXPECT_EQ(check_system([] { return make_system(TypeParam{}); }, {.step = 0.1, .tolerance = 0.0})
                .failures(),
            "");
}

TEST(EveryPredictor, Conforms) {
  EXPECT_EQ(check_predictor(Prediction1{}).failures(), "");
  EXPECT_EQ(check_predictor(Prediction2{}).failures(), "");
  EXPECT_EQ(check_predictor(PredictorB{}).failures(), "");
}

}  // namespace couplers_test
