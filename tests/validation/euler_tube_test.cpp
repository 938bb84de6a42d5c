#include "support/euler_tube.hpp"

#include <gtest/gtest.h>

#include "couplet/coupling/conserving.hpp"
#include "couplet/fluid/flux/hllc.hpp"
#include "couplet/fluid/flux/van_leer.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "support/piston.hpp"

namespace euler_tube_test {
using namespace couplet;
using namespace couplet::test;

template <class F>
class EulerTubePolicies : public ::testing::Test {};

using Fluids =
    ::testing::Types<Euler<1, VanLeer, Muscl<Minmod>, SlipWall, ExplicitRungeKutta>,
                     Euler<1, VanLeer, Muscl<Minmod>, SlipWall>,
                     Euler<1, Hllc, CellCentred, ExplicitRungeKutta>, Euler<1, Hllc, CellCentred>>;
TYPED_TEST_SUITE(EulerTubePolicies, Fluids, );

TYPED_TEST(EulerTubePolicies, ReachSecondOrder) { expect_order_in_tube<TypeParam>(2, 160); }
TYPED_TEST(EulerTubePolicies, ConvergeToSodsSolution) { expect_sods_solution<TypeParam>(100, 0.4); }

template <Fluid F, Coupler C>
void expect_reference_histories(double cfl) {
  for (const auto& reference : piston_references) {
    const auto error = [&](int cells) {
      const auto grid = unit_tube(cells);
      const double value =
          distance(CoupledSystem{gas_in_tube<F>(grid), Newmark{PistonCase{reference.mass}.piston()},
                                 LinearStretch{grid}, C{}},
                   reference, cfl);
      ::testing::Test::RecordProperty(detail::text("m", reference.mass, "_", cells),
                                      detail::text(value));
      return value;
    };
    const double fine = error(400);
    EXPECT_LT(fine, 1e-3) << reference.mass;
    EXPECT_LT(fine, error(100)) << reference.mass;
  }
}

TEST(EulerPiston, ExplicitAndStaggeredConvergesToTheReferenceHistories) {
  expect_reference_histories<Euler<1, ExplicitRungeKutta>, Staggered<>>(0.9);
}

TEST(EulerPiston, ImplicitAndConservingConvergesToTheReferenceHistories) {
  expect_reference_histories<Euler<1, Theta>, Conserving<>>(8.0);
}

}  // namespace euler_tube_test
