#include "couplet/fluid/linearised.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/box.hpp"
#include "support/refusal.hpp"
#include "support/threads.hpp"

namespace linearised_test {

using namespace couplet;
using testing::HasSubstr;

static_assert(Aerodynamics<Linearised<Euler<1>>>);

/// A closed tube of unit length, in which density and the speed of sound are one.
Linearised<Euler<1>> tube(int cells, const LinearisedParams& params = {.tolerance = 1e-10}) {
  const EulerParams gas{.density = 1.0, .pressure = 1.0 / 1.4};
  return Linearised{
      Euler<1>{line_grid({.cells = cells}), gas, {.walls = {"right"}, .fixed_walls = {"left"}}},
      params};
}

Complex piston_force(Linearised<Euler<1>>& flow, double frequency) {
  const std::array stretch{
      Motion{.wall = {Vector::Ones(1)}, .grid = {flow.fluid().grid().points()}}};
  return flow.harmonic_loads(frequency, stretch)(0, 0);
}

TEST(LinearisedTube, ConvergesToTheAcousticImpedance) {
  const auto error = [](int cells) {
    auto flow = tube(cells);
    flow.start({});
    return abs(piston_force(flow, 2.0) + 2.0 / std::tan(2.0));
  };
  EXPECT_LT(error(80), 2e-3);
  EXPECT_GT(std::log2(error(40) / error(80)), 1.8);
}

TEST(LinearisedTube, TwoThreadsGiveTheAnswerOfOneAndRepeatIt) {
  const auto run = [] {
    auto flow = tube(4000, {.tolerance = 1e-8});
    flow.start({});
    const Complex force = piston_force(flow, 1.0);
    return Vector{{force.real(), force.imag()}};
  };
  test::expect_same_on_two_threads(run, 1e-5);
}

TEST(LinearisedTube, ReportsWhatItCannotSolve) {
  auto flow = tube(200, {.tolerance = 1e-12, .most_iterations = 2, .krylov_dimension = 4});
  EXPECT_THAT(test::refusal([&] { piston_force(flow, 1.0); }), HasSubstr("call start() first"));
  flow.start({});
  EXPECT_THAT(test::refusal([&] { piston_force(flow, NAN); }), HasSubstr("must be finite"));
  EXPECT_THAT([&] { piston_force(flow, 30.0); },
              testing::ThrowsMessage<SolverError>(HasSubstr("has not converged")));
}

}  // namespace linearised_test
