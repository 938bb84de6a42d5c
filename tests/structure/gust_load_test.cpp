#include "couplet/structure/gust_load.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/structure/forced.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/section_wall.hpp"

namespace gust_load_test {

using namespace couplet;
using std::numbers::pi;

// The wall has a chord of 1 m, in a stream of 1.2 kg/m^3 at 50 m/s.
constexpr double steady_lift = 0.5 * 1.2 * 50.0 * 50.0 * 2.0 * pi * 0.01;

TEST(GustOnASection, IsDuhamelsIntegralOfKussnersFunction) {
  const GustLoad gust(TypicalSection{}, test::section_wall(), {.length = 3.0, .start = 0.1});
  EXPECT_EQ(gust.lift(0.09), 0.0);
  for (const double travel : {0.5, 3.0, 6.0, 20.0}) {
    constexpr int pieces = 4000;
    const double width = min(travel, 6.0) / pieces;
    double sum = 0.0;
    for (int i = 0; i < pieces; ++i) {
      const double s = (i + 0.5) * width;
      const double kussner = 1.0 - 0.5 * exp(-0.13 * (travel - s)) - 0.5 * exp(s - travel);
      sum += pi / 6.0 * sin(pi * s / 3.0) * kussner * width;
    }
    EXPECT_NEAR(gust.lift(0.1 + travel / 100.0) / steady_lift, sum, 1e-6);
  }
}

TEST(GustOnASection, DeflectsASectionStaticallyIfLongAndItsWorkIsBooked) {
  const Wall wall = test::section_wall();
  const TypicalSection section({.pitch_damping_ratio = 0.1, .plunge_damping_ratio = 0.1});
  Newmark structure{Forced{section, GustLoad(section, wall, {.length = 1000.0})}};
  structure.attach(wall);
  const Vector none = Vector::Zero(2);
  double work = 0.0;
  for (int n = 0; n < 1000; ++n) {
    structure.try_step(Step::from(0.01 * n, 0.01), {none, none});
    work += structure.work().forcing + structure.work().damping;
    structure.commit();
  }
  // The quarter chord is 0.75 m behind the axis, so the lift raises the section and turns it down.
  const Vector stiffness = 1e4 * structure.model().mass().diagonal();
  EXPECT_NEAR(structure.state().position[0] * stiffness[0] / steady_lift, -1.0, 1e-3);
  EXPECT_NEAR(structure.state().position[1] * stiffness[1] / steady_lift, -0.75, 1e-3);
  EXPECT_NEAR(work / structure.energy(), 1.0, 1e-10);
}

TEST(GustOnASection, NeedsAFreeStream) {
  Wall wall = test::section_wall();
  wall.reference.speed = 0.0;
  EXPECT_THAT([&] { GustLoad(TypicalSection{}, wall); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("free stream")));
}

}  // namespace gust_load_test
