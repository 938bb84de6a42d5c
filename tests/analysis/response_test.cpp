#include "couplet/analysis/response.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/step_derivatives.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/spring_piston.hpp"
#include "support/refusal.hpp"

namespace response_test {

using namespace couplet;
using testing::HasSubstr;

struct MoverParams {
  COUPLET_PARAMETERS(MoverParams, (double, stiffness, 1.0, rule::positive, "", "stiffness of the grid"))
};

/// A mover with a parameter.
struct Mover : LinearStretch {
  MoverParams given;
  const MoverParams& params() const { return given; }
};

struct Piston {
  COUPLET_PARAMETERS(Piston,
      (SpringPistonParams, piston, {}, rule::any, "", "piston"),
      (NewmarkParams, integrator, {}, rule::any, "", "integrator"),
      (MoverParams, mover, {}, rule::any, "", "mover"),
      (EulerParams, gas, {}, rule::any, "", "gas"),
      (double, length, 1.0, rule::positive, "m", "length of the tube"))
};

auto make_parts(const Piston& params) {
  const Grid<1> grid = line_grid({.length = params.length, .cells = 20});
  return Parts{Euler<1>{grid, params.gas, {.walls = {"right"}, .fixed_walls = {"left"}}},
               Newmark{SpringPiston{params.piston}, params.integrator},
               Mover{LinearStretch{grid}, params.mover}};
}

const Piston swinging{
    .piston = {.initial_displacement = 0.2, .initial_velocity = 20.0, .damping = 500.0},
    .gas = {.solver = {.tolerance = 1e-11}}};

auto problem(const ResponseParams& run, const Piston& params = swinging) {
  const auto integrand = [](const auto& now) {
    return square(now.position[0]) + 1e-7 * now.load[0] * now.velocity[0] * now.time / 0.01;
  };
  return ResponseProblem{params, make_parts, integrand, run};
}

TEST(ResponseDerivative, IsTheSameByAllThreeMethodsOnThePiston) {
  const std::vector<std::string> names{"piston.mass",
                                       "piston.stiffness",
                                       "piston.initial_displacement",
                                       "piston.initial_velocity",
                                       "piston.damping",
                                       "gas.density",
                                       "gas.pressure",
                                       "gas.gamma"};
  const auto piston = problem({.step = 2e-4, .end = 0.01, .tolerance = 1e-12});
  const Response differences = piston.finite_differences(names);
  const Response forward = piston.forward(names);
  const Response adjoint = piston.adjoint(names);
  EXPECT_EQ(adjoint.value, differences.value);
  EXPECT_EQ(adjoint.steps, 50);
  for (std::size_t p = 0; p < names.size(); ++p) {
    EXPECT_NEAR(forward.derivatives[p] / adjoint.derivatives[p], 1.0, 1e-8) << names[p];
    EXPECT_NEAR(differences.derivatives[p] / adjoint.derivatives[p], 1.0, 1e-5) << names[p];
  }
}

TEST(ResponseDerivative, IsThatOfAFreeOscillatorInAThinGas) {
  Piston thin{.piston = {.initial_displacement = 0.1}, .gas = {.density = 1e-9, .pressure = 1e-4}};
  const ResponseProblem piston{thin,
                               make_parts,
                               [](const auto& now) { return now.position[0]; },
                               {.step = 5e-6, .end = 2e-3}};
  // The integral is u sin(w T) / w, with w = sqrt(k / m) = 1000 rad/s.
  const Response response = piston.adjoint({"piston.initial_displacement", "piston.mass"});
  EXPECT_NEAR(response.value / (1e-4 * sin(2.0)), 1.0, 1e-5);
  EXPECT_NEAR(response.derivatives[0] / (1e-3 * sin(2.0)), 1.0, 1e-5);
  EXPECT_NEAR(response.derivatives[1] / (5e-6 * (sin(2.0) - 2.0 * cos(2.0))), 1.0, 1e-5);
}

TEST(ResponseDerivative, IsOneSidedAtTheEndOfARange) {
  Piston undamped = swinging;
  undamped.piston.damping = 0.0;
  const auto piston = problem({.step = 2e-4, .end = 0.004, .difference_step = 0.1}, undamped);
  EXPECT_NEAR(piston.finite_differences({"piston.damping"}).derivatives[0] /
                  piston.adjoint({"piston.damping"}).derivatives[0],
              1.0, 1e-5);
}

TEST(AdjointMemory, IsKeptByMarchingAgain) {
  const auto with = [](double memory) {
    return problem({.step = 2e-5, .end = 0.01, .most_megabytes = memory}).adjoint({"piston.mass"});
  };
  const Response whole = with(100.0);
  EXPECT_EQ(whole.steps, 500);
  for (const double share : {0.5, 0.25, 0.17}) {
    const Response cut = with(share * whole.megabytes);
    EXPECT_LE(cut.megabytes, share * whole.megabytes);
    EXPECT_GT(cut.steps, 500);
    EXPECT_LT(cut.steps, share > 0.2 ? 1000 : 2750);
    EXPECT_NEAR(cut.value / whole.value, 1.0, 1e-8);
    EXPECT_NEAR(cut.derivatives[0] / whole.derivatives[0], 1.0, 1e-8);
  }
  EXPECT_THAT(test::refusal([&] { with(0.005); }), HasSubstr("raise most_megabytes"));
}

TEST(ResponseInput, IsChecked) {
  const auto piston = problem({.step = 1e-3, .end = 2e-3});
  EXPECT_THAT(test::refusal([&] { piston.forward({"mass"}); }), HasSubstr("one of: piston.mass"));
  EXPECT_THAT(test::refusal([&] { piston.adjoint({"length"}); }), HasSubstr("changes the grid"));
  EXPECT_THAT(test::refusal([&] { piston.forward({"integrator.beta"}); }),
              HasSubstr("hold the integrator fixed"));
  EXPECT_THAT(test::refusal([&] { piston.adjoint({"mover.stiffness"}); }),
              HasSubstr("hold the mover fixed"));
  EXPECT_THAT(test::refusal([] { problem({.end = 1.0}); }), HasSubstr("step must be"));
}

}  // namespace response_test
