#include "couplet/structure/modal_model.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/conformance/model.hpp"
#include "couplet/structure/cantilever_plate.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/refusal.hpp"

namespace couplet::modal_test {
namespace {

using ::testing::HasSubstr;

/// Plunge and pitch of a unit chord, given in space at one `z`.
Modes two_modes() {
  return {3, Vector{{0.0, 0.0, 0.5, 1.0, 0.0, 0.5}},
          Matrix{{0, 0}, {1, 0}, {0, 0}, {0, 0}, {1, 1}, {0, 0}}, Vector{{2.0, 0.5}},
          Vector{{8.0, 4.5}}};
}

const Wall two_points{.dimension = 2, .points = Vector{{0.25, 0.1, 0.75, -0.1}}};

TEST(ModalModel, Conforms) {
  EXPECT_EQ(check_model(ModalModel{two_modes()}, two_points, Vector{{0.3, -0.2}}).failures(), "");
}

TEST(ModalModel, MovesAWallAndRingsAtItsFrequencies) {
  Newmark structure{ModalModel{two_modes(), {.damping_ratio = 0.1, .initial_modes = {0.0, 1.0}}}};
  structure.attach(two_points);
  EXPECT_LT((structure.wall_motion().displacement - Vector{{-0.1, 0.25, 0.1, 0.75}}).norm(), 1e-14);
  const Vector none = Vector::Zero(2);
  for (int n = 0; n < 1000; ++n) {
    structure.try_step(Step::from(n * 1e-3, 1e-3), {none, none});
    structure.commit();
  }
  const double damped = 3.0 * sqrt(0.99);
  EXPECT_NEAR(structure.state().position[1], exp(-0.3) * (cos(damped) + 0.3 / damped * sin(damped)),
              1e-5);
}

TEST(ModalModel, ResumesOnlyWithTheSameModes) {
  const auto attached = [](const Modes& modes) {
    Newmark structure{ModalModel{modes}};
    structure.attach(two_points);
    return structure;
  };
  auto first = attached(two_modes());
  first.try_step(Step::from(0.0, 0.1), {Vector::Ones(2), Vector::Ones(2)});
  first.commit();
  Archive saved;
  first.checkpoint(saved);
  auto second = attached(two_modes());
  saved.begin_loading();
  second.checkpoint(saved);
  EXPECT_EQ(second.state().position, first.state().position);
  saved.begin_loading();
  EXPECT_THAT(test::refusal([&] { attached(two_modes().from_units(1.0, 2.0)).checkpoint(saved); }),
              HasSubstr("modal_mass"));
  Modes mirrored = two_modes();
  mirrored.shapes.col(1) = Vector{{0, 1, 0, 0, 0, 0}};
  saved.begin_loading();
  EXPECT_THAT(test::refusal([&] { attached(mirrored).checkpoint(saved); }), HasSubstr("shape"));
}

// 2 t is 2000 kg, and 2 t for each millimetre of span is 2e6 kg for each metre.
TEST(Modes, ConvertFromMillimetresAndTonnes) {
  Modes modes = two_modes();
  EXPECT_DOUBLE_EQ(modes.from_units(1e-3, 1e3).masses[0], 2e3);
  modes.dimension = 2;
  const Modes plane = modes.from_units(1e-3, 1e3);
  EXPECT_DOUBLE_EQ(plane.masses[0], 2e6);
  EXPECT_DOUBLE_EQ(plane.frequencies()[0], 2.0);
  EXPECT_DOUBLE_EQ(plane.points[3], 1e-3);
}

TEST(ModalModel, RefusesModesThatCannotBe) {
  const auto refusal = [](const auto& change) {
    return test::refusal([&] {
      Modes modes = two_modes();
      change(modes);
      ModalModel(modes).attach(two_points);
    });
  };
  EXPECT_THAT(refusal([](Modes& m) { m.masses[1] = 0.0; }), HasSubstr("positive definite"));
  EXPECT_THAT(refusal([](Modes& m) { m.stiffnesses.resize(1); }), HasSubstr("2 modes but 1"));
  EXPECT_THAT(refusal([](Modes& m) { m.points[5] = 0.0; }), HasSubstr("a wall in 2D"));
  EXPECT_THAT(refusal([](Modes& m) { m.points *= 1e3; }), HasSubstr("units or axes"));
  EXPECT_THAT(refusal([](Modes& m) { m = m.first(3); }), HasSubstr("from 1 to 2"));
  EXPECT_EQ(refusal([](Modes& m) { m = m.first(1); }), "accepted");
}

/// Frequencies times `length^2 sqrt(density thickness / D)`.
void expect_frequencies(const CantileverPlateParams& plate, double length,
                        const std::vector<double>& expected, double tolerance) {
  const double unit =
      plate.root_thickness / square(length) *
      sqrt(plate.youngs_modulus / (12.0 * (1.0 - square(plate.poisson_ratio)) * plate.density));
  const Vector found = cantilever_plate_modes(plate).frequencies() / unit;
  for (std::size_t k = 0; k < expected.size(); ++k)
    EXPECT_NEAR(found[k], expected[k], tolerance * expected[k]) << "mode " << k + 1;
}

// Leissa 1973, The free vibration of rectangular plates, J. Sound Vib. 31: upper bounds from 36
// beam functions, which lie up to 0.8% above the converged values. Both are quoted at second hand.
TEST(CantileverPlate, HasLeissasFrequencies) {
  expect_frequencies({.modes = 6}, 1.0, {3.4917, 8.5246, 21.429, 27.331, 31.111, 54.443}, 0.008);
  expect_frequencies({.modes = 5}, 1.0, {3.4710, 8.5063, 21.285, 27.199, 30.955}, 3e-4);
}

// With no Poisson's ratio, a plate bends as Euler's beam: the squares of 1.87510 and 4.69409.
TEST(CantileverPlate, BendsAsABeamAlongItsGrain) {
  const CantileverPlateParams strip{
      .root_chord = 0.2, .tip_chord = 0.2, .semispan = 2.0, .poisson_ratio = 0.0};
  expect_frequencies(strip, 2.0, {3.516015, 22.03449}, 1e-6);
  CantileverPlateParams across = strip;
  across.cross_modulus = strip.youngs_modulus / 4.0;
  across.grain_sweep = 0.5 * std::numbers::pi;
  expect_frequencies(across, 2.0, {3.516015 / 2.0, 22.03449 / 2.0}, 1e-6);
  // At unit modal mass, a beam's tip moves by 2 over the root of its mass.
  const Modes modes = cantilever_plate_modes(strip);
  EXPECT_NEAR(abs(modes.shapes(modes.shapes.rows() - 1, 0)), 2.0 / sqrt(2700 * 0.4 * 0.01), 1e-6);
}

// Kirchhoff's wedge, whose thickness falls to nothing at the tip, has 5.3151.
TEST(CantileverPlate, BendsAsAWedgeWhenItsThicknessTapers) {
  expect_frequencies({.tip_thickness = 1e-9, .poisson_ratio = 0.0, .modes = 1}, 1.0, {5.3151},
                     1e-4);
}

}  // namespace
}  // namespace couplet::modal_test
