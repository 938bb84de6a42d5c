#include <gtest/gtest.h>

#include "couplet/conformance/flux.hpp"
#include "couplet/fluid/flux/chorin_upwind.hpp"
#include "couplet/fluid/flux/hllc.hpp"
#include "couplet/fluid/flux/roe.hpp"
#include "couplet/fluid/flux/van_leer.hpp"

namespace flux_test {
using namespace couplet;
using State = Vec<double, 4>;

const IdealGas<2> gas;
const Face<double, 2> face{{0.6, 0.8}, 0.3};
const State left{1.0, 0.5, -0.2, 0.9};
const State right{0.7, 0.1, 0.4, 0.5};

void expect_near(const State& a, const State& b, double tolerance) {
  EXPECT_LE(norm(a - b), tolerance);
}

template <class Flux>
struct GasFlux : testing::Test {};
using Fluxes = testing::Types<Roe, VanLeer, Hllc>;
TYPED_TEST_SUITE(GasFlux, Fluxes);

TYPED_TEST(GasFlux, Conforms) {
  EXPECT_EQ(check_flux(TypeParam{}, gas, left, right).failures(), "");
}

TEST(ChorinFlux, Conforms) {
  const Conformance report =
      check_flux(ChorinUpwind{}, ConstantDensity<2>{}, {0.9, 0.5, -0.2}, {0.5, 0.1, 0.4});
  EXPECT_EQ(report.failures(), "");
}

TYPED_TEST(GasFlux, IsUpwindWhenTheFaceIsSupersonic) {
  const Face<double, 2> retreating{face.normal, -3.0};
  expect_near(TypeParam::evaluate(gas, left, right, retreating), gas.flux(left, retreating), 1e-13);
}

TYPED_TEST(GasFlux, IsGalileanInvariant) {
  const Point<2> w{1.5, -0.7};
  const State boost{0.0, w[0], w[1], 0.0};
  const State f = TypeParam::evaluate(gas, left, right, face);
  const State moved = TypeParam::evaluate(gas, left + boost, right + boost,
                                          {face.normal, face.speed + dot(w, face.normal)});
  const double work = f[1] * w[0] + f[2] * w[1] + 0.5 * dot(w, w) * f[0];
  expect_near(moved, f + State{0.0, f[0] * w[0], f[0] * w[1], work}, 1e-13);
}

TEST(HllcFlux, KeepsAContactSharp) {
  const State light{0.2, 0.5, -0.2, 0.9};
  const Face<double, 2> following{face.normal, dot(gas.velocity(left), face.normal)};
  expect_near(Hllc::evaluate(gas, left, light, following), gas.pressure_flux(0.9, following),
              1e-14);
}

}  // namespace flux_test
