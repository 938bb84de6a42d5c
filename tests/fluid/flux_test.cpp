#include <gtest/gtest.h>

#include "couplet/fluid/flux/hllc.hpp"
#include "couplet/fluid/flux/roe.hpp"
#include "couplet/fluid/flux/van_leer.hpp"
#include "support/lanes.hpp"

namespace flux_test {
using namespace couplet;
using test::expect_near;
using State = Vec<double, 4>;

const IdealGas<2> gas;
const Face<double, 2> face{{0.6, 0.8}, 0.3};
const State left{1.0, 0.5, -0.2, 0.9};
const State right{0.7, 0.1, 0.4, 0.5};

template <class Flux>
struct GasFlux : testing::Test {};
using Fluxes = testing::Types<Roe, VanLeer, Hllc>;
TYPED_TEST_SUITE(GasFlux, Fluxes);

TYPED_TEST(GasFlux, IsConsistentAndConservative) {
  expect_near(TypeParam::evaluate(gas, left, left, face), gas.flux(left, face), 1e-14);
  expect_near(TypeParam::evaluate(gas, left, right, face),
              -TypeParam::evaluate(gas, right, left, {-face.normal, -face.speed}), 1e-14);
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

TYPED_TEST(GasFlux, PackEqualsScalar) {
  std::mt19937 engine(1);
  for (int trial = 0; trial < 50; ++trial) {
    const auto a = test::random_packs<4>(engine, 0.2, 2.0);
    const auto b = test::random_packs<4>(engine, 0.2, 2.0);
    const auto speed = test::random_packs<1>(engine, -2.0, 4.0);
    const auto packed = TypeParam::evaluate(gas, a, b, {face.normal.cast<Pack>(), speed[0]});
    for (int lane = 0; lane < detail::lane_count<Pack>; ++lane) {
      expect_near(test::lane_of(packed, lane),
                  TypeParam::evaluate(gas, test::lane_of(a, lane), test::lane_of(b, lane),
                                      {face.normal, test::lane_of(speed, lane)[0]}),
                  1e-12);
    }
  }
}

TYPED_TEST(GasFlux, DualNumbersGiveItsDerivative) {
  using D = Dual<double, 4>;
  const auto seeded = Vec<D, 4>::generate([](int i) { return D::variable(left[i], i); });
  const auto exact =
      TypeParam::evaluate(gas, seeded, right.cast<D>(), {face.normal.cast<D>(), face.speed});
  for (int k = 0; k < 4; ++k) {
    const auto nudge = State::generate([&](int i) { return i == k ? 1e-6 : 0.0; });
    expect_near(State::generate([&](int i) { return exact[i].slope[k]; }),
                5e5 * (TypeParam::evaluate(gas, left + nudge, right, face) -
                       TypeParam::evaluate(gas, left - nudge, right, face)),
                1e-8);
  }
}

TEST(HllcFlux, KeepsAContactSharp) {
  const State light{0.2, 0.5, -0.2, 0.9};
  const Face<double, 2> following{face.normal, dot(gas.velocity(left), face.normal)};
  expect_near(Hllc::evaluate(gas, left, light, following), gas.pressure_flux(0.9, following),
              1e-14);
}

}  // namespace flux_test
