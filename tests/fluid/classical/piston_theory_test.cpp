#include "couplet/fluid/classical/piston_theory.hpp"

#include <gtest/gtest.h>

#include "couplet/conformance/aerodynamics.hpp"
#include "couplet/conformance/fluid.hpp"
#include "couplet/fluid/tube/detail/piston_pressure.hpp"

namespace couplet::piston_theory_test {
namespace {

/// The unit square in `z = 0`, with the fluid above it.
const Wall square_wall{.dimension = 3,
                       .points = Vector{{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}},
                       .patches = {{.faces = {0, 2, 1, 0, 3, 2}}}};

/// The wall rises at `speed`, and has `slope` along the stream.
Motion ramp(const Wall& wall, double slope, double speed) {
  const Vector rest = Vector::Zero(wall.points.size());
  Motion motion{.wall = {rest, rest}};
  for (Index k = 0; k < rest.size(); k += wall.dimension) {
    motion.wall.displacement[k + wall.dimension - 1] = slope * wall.points[k];
    motion.wall.velocity[k + wall.dimension - 1] = speed;
  }
  return motion;
}

TEST(PistonTheory, IsTheSeriesOfASimpleWave) {
  for (const Wall& wall : {flat_wall({.segments = 3}), square_wall}) {
    for (int terms = 1; terms <= 3; ++terms) {
      PistonTheory stream(wall, {.terms = terms});
      const double ambient = stream.wall().reference.pressure;
      const auto error = [&](double speed) {
        stream.start(ramp(wall, 0.25 * speed / 1000.0, 0.75 * speed));
        return detail::simple_wave_pressure({}, {1.225, 0.0, ambient}, speed) - ambient +
               stream.load().sum();
      };
      EXPECT_NEAR(std::log2(error(4.0) / error(2.0)), terms + 1.0, 0.01);
    }
  }
}

TEST(PistonTheory, HarmonicLoadsAreItsDerivatives) {
  for (const Wall& wall : {flat_wall({.segments = 3}), square_wall}) {
    PistonTheory stream(wall, {.terms = 3});
    const auto difference = [&](double slope, double speed) {
      stream.start(ramp(wall, 0.05 + slope, speed));
      const Vector ahead = stream.load();
      stream.start(ramp(wall, 0.05 - slope, -speed));
      return Vector((ahead - stream.load()) / (2.0 * (slope + speed)));
    };
    const Vector by_slope = difference(1e-6, 0.0);
    const Vector by_speed = difference(0.0, 1e-3);
    stream.start(ramp(wall, 0.05, 0.0));
    const Motion lift{.wall = {ramp(wall, 0.0, 1.0).wall.velocity}};
    const ComplexMatrix loads = stream.harmonic_loads(7.0, std::vector{ramp(wall, 1.0, 0.0), lift});
    EXPECT_LT((loads.col(0).real() - by_slope).norm(), 1e-8 * by_slope.norm());
    EXPECT_LT((loads.col(1).imag() - 7.0 * by_speed).norm(), 1e-8 * by_speed.norm());
  }
}

TEST(PistonTheory, Conforms) {
  const auto make = [] { return PistonTheory(square_wall, {.terms = 3}); };
  const auto path = [](double t) {
    Motion motion = ramp(square_wall, 0.05 * sin(t), 0.0);
    motion.wall.velocity = ramp(square_wall, 0.05 * cos(t), 0.0).wall.displacement;
    return motion;
  };
  EXPECT_EQ(check_fluid(make, path, {.step = 0.1}).failures(), "");
  EXPECT_EQ(check_aerodynamics(make, path(1e-4), 7.0).failures(), "");
}

}  // namespace
}  // namespace couplet::piston_theory_test
