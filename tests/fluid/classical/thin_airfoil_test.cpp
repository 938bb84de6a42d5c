#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>

#include "couplet/concepts/chord.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/conformance/aerodynamics.hpp"
#include "couplet/conformance/fluid.hpp"
#include "couplet/fluid/classical/theodorsen.hpp"
#include "couplet/fluid/classical/wagner.hpp"
#include "support/refusal.hpp"

namespace thin_airfoil_test {

using namespace couplet;
using std::numbers::pi;
using testing::HasSubstr;

static_assert(Aerodynamics<Theodorsen> && !Fluid<Theodorsen>);
static_assert(Aerodynamics<Wagner> && WorkConjugateFluid<Wagner> && Checkpointing<Wagner>);

// The semichord is 1 m, and the dynamic pressure times the chord is 1 N/m.
constexpr ThinAirfoilParams plate{.speed = 2.0, .density = 0.25, .chord = 2.0};

/// `height(x)` is upwards, with `x` from mid-chord.
Vector shape(const Wall& wall, const std::function<double(double)>& height) {
  Vector values = Vector::Zero(wall.points.size());
  for (Index i = 0; i < wall.point_count(); ++i)
    values[2 * i + 1] = height(wall.points[2 * i] - 1.0);
  return values;
}

double pitch(double x) { return -0.5 - x; }
double plunge(double /*x*/) { return -1.0; }

template <Aerodynamics A>
Complex work(A& flow, double k, const Vector& motion, const Vector& on) {
  const std::array shapes{Motion{.wall = {motion}}};
  const ComplexMatrix loads = flow.harmonic_loads(2.0 * k, shapes);
  return {on.dot(loads.col(0).real()), on.dot(loads.col(0).imag())};
}

TEST(TheodorsenFunction, HasItsTabulatedValuesAndLimits) {
  EXPECT_LT(abs(theodorsen_function(0.1) - Complex(0.8319, -0.1723)), 1e-4);
  EXPECT_LT(abs(theodorsen_function(-1.0) - Complex(0.5394, 0.1003)), 1e-4);
  EXPECT_EQ(theodorsen_function(0.0), 1.0);
  EXPECT_LT(abs(theodorsen_function(1e-12) - 1.0), 1e-10);
  EXPECT_LT(abs(theodorsen_function(1e4) - Complex(0.5, -0.125e-4)), 1e-8);
}

TEST(TheodorsenLoads, AreThoseOfHisFormulasForARigidPlate) {
  for (const int points : {4, 9, 40}) {
    ThinAirfoilParams params = plate;
    params.points = points;
    Theodorsen flow(params);
    const Vector turn = shape(flow.wall(), pitch);
    const Vector sink = shape(flow.wall(), plunge);
    for (const double k : {0.0, 0.1, 2.0}) {
      const Complex s(0.0, k);
      const Complex c = theodorsen_function(k);
      EXPECT_LT(abs(work(flow, k, turn, -sink) - pi * (s + 0.5 * s * s + 2.0 * c * (1.0 + s))),
                1e-10);
      EXPECT_LT(abs(work(flow, k, turn, turn) + pi * (s + 0.375 * s * s)), 1e-10);
      EXPECT_LT(abs(work(flow, k, sink, -sink) - pi * (s * s + 2.0 * c * s)), 1e-10);
      EXPECT_LT(abs(work(flow, k, sink, turn) + 0.5 * pi * s * s), 1e-10);
    }
  }
}

TEST(TheodorsenLoads, ConvergeToHisLiftOfAFlap) {
  ThinAirfoilParams params = plate;
  params.points = 257;
  Theodorsen flow(params);
  const double c = 0.5;
  const double root = sqrt(1.0 - c * c);
  const double t1 = -root * (2.0 + c * c) / 3.0 + c * std::acos(c);
  const double t4 = -std::acos(c) + c * root;
  const double t10 = root + std::acos(c);
  const double t11 = std::acos(c) * (1.0 - 2.0 * c) + root * (2.0 - c);
  const Complex s(0.0, 0.6);
  const Complex lift = -t4 * s - t1 * s * s + theodorsen_function(0.6) * (2.0 * t10 + t11 * s);
  const Vector flap = shape(flow.wall(), [&](double x) { return min(0.0, c - x); });
  EXPECT_LT(abs(work(flow, 0.6, flap, -shape(flow.wall(), plunge)) / lift - 1.0), 1e-4);
}

TEST(TheodorsenLoads, AtRestActAtTheQuarterChord) {
  const Theodorsen flow({.angle = 0.02});
  const auto [lift, drag, moment] = section_coefficients(flow.wall(), {}, flow.load());
  EXPECT_NEAR(std::hypot(lift, drag), 2.0 * pi * 0.02, 1e-13);
  EXPECT_NEAR(moment, 0.0, 1e-13);
}

TEST(WagnerFluid, BuildsUpLiftByJonesFunction) {
  Wagner flow(plate);
  const Vector sink = shape(flow.wall(), plunge);
  // An impulsive start of sinking, at 1% of the stream's speed.
  const Motion sinking{.wall = {0.0 * sink, 0.02 * sink}};
  for (const double step : {1e-9, 1e-9, 0.5}) {
    flow.try_step(Step::from(0.0, step), sinking);
    flow.commit();
  }
  for (int n = 2; n < 30; ++n) {
    flow.try_step(Step::from(0.0, 0.5), sinking);
    flow.commit();
    const double wagner = 1.0 - 0.165 * exp(-0.0455 * n) - 0.335 * exp(-0.3 * n);
    EXPECT_NEAR(-sink.dot(flow.load()), 2.0 * pi * 0.01 * wagner, 1e-9);
  }
}

Motion pitching(const Wall& wall, double time) {
  const Vector turn = shape(wall, pitch);
  return {.wall = {sin(time) * turn, cos(time) * turn}};
}

TEST(WagnerFluid, MarchesToItsHarmonicLoadsAtSecondOrderOnUnequalSteps) {
  const auto error = [](double size) {
    Wagner flow(plate, {.shares = {0.2, 0.3}, .decays = {0.4, 1.0}});
    double worst = 0.0;
    const Vector sink = shape(flow.wall(), plunge);
    const Complex lift = work(flow, 0.5, shape(flow.wall(), pitch), sink);
    Step step;
    for (int n = 0; step.end < 30.0; ++n) {
      step = Step::from(step.end, n % 2 == 0 ? size : 1.5 * size);
      flow.try_step(step, pitching(flow.wall(), step.end));
      flow.commit();
      const double exact = (lift * std::polar(1.0, step.end)).imag();
      if (step.end > 23.0) worst = max(worst, abs(sink.dot(flow.load()) - exact));
    }
    return worst;
  };
  EXPECT_NEAR(std::log2(error(0.1) / error(0.05)), Wagner::order, 0.1);
}

TEST(ThinAirfoils, Conform) {
  const auto wagner = [] { return Wagner(plate); };
  const Wall wall = wagner().wall();
  const auto path = [&](double time) { return pitching(wall, time); };
  EXPECT_EQ(check_fluid(wagner, path, {.step = 0.1, .tolerance = 1e-13}).failures(), "");
  EXPECT_EQ(check_aerodynamics(wagner, path(0.1), 0.5).failures(), "");
  EXPECT_EQ(check_aerodynamics([] { return Theodorsen(plate); }, path(0.1), 0.5).failures(), "");
}

TEST(ThinAirfoilInput, IsChecked) {
  EXPECT_THAT(test::refusal([] { Theodorsen({.speed = 0.0}); }), HasSubstr("speed must be"));
  EXPECT_THAT(test::refusal([] { Wagner({}, {.shares = {0.5}}); }), HasSubstr("1 and 2"));
  EXPECT_THAT(test::refusal([] { Wagner{}.start({}); }), HasSubstr("needs 18 numbers"));
}

}  // namespace thin_airfoil_test
