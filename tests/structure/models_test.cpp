#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/conformance/model.hpp"
#include "couplet/conformance/structure.hpp"
#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/structure/blade_row.hpp"
#include "couplet/structure/bodies.hpp"
#include "couplet/structure/flapped_section.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/panel.hpp"
#include "couplet/structure/prescribed.hpp"
#include "couplet/structure/spring_piston.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/section_wall.hpp"
#include "support/sparse_beam.hpp"

namespace models_test {
using namespace couplet;
using std::numbers::pi;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

const test::SectionPlacement odd{.scale = 250.0, .angle = 2.4, .origin = {-300.0, 70.0}};

template <class Model>
Newmark<Model> attached(const Model& model, const Wall& wall = test::section_wall()) {
  Newmark structure{model};
  structure.attach(wall);
  return structure;
}

template <class Integrator>
void step_freely(Integrator& structure, double h, int count) {
  const Vector zero = Vector::Zero(structure.state().position.size());
  for (int n = 0; n < count; ++n) {
    structure.try_step(Step::from(n * h, h), {zero, zero});
    structure.commit();
  }
}

Point<2> turned_nose_up(const Point<2>& point, const Point<2>& pivot, double angle) {
  return pivot + test::SectionPlacement{.angle = -angle}.turn(point - pivot);
}

TEST(TypicalSectionModel, HasIsogaisWindOffFrequenciesInAnyUnit) {
  const auto structure = attached(TypicalSection{}, test::section_wall(odd));
  const Matrix& m = structure.model().mass();
  EXPECT_NEAR(m(0, 0) / (60.0 * pi * 1.2 * 125.0 * 125.0), 1.0, 1e-12);
  const std::array<double, 2> unit{1.0, 1.0};
  std::array<double, 2> k{};
  structure.model().internal_force<double>(unit, k);
  const double determinant = m(0, 0) * m(1, 1) - m(0, 1) * m(1, 0);
  const double half = 0.5 * (k[0] * m(1, 1) + k[1] * m(0, 0)) / determinant;
  const double root = sqrt(half * half - k[0] * k[1] / determinant);
  // With equal uncoupled frequencies, (w / w_alpha)^2 = r / (r +- x): 71.3 and 533.8 rad/s.
  EXPECT_NEAR(sqrt(half - root), 100.0 / sqrt(1.0 + 1.8 / sqrt(3.48)), 1e-9);
  EXPECT_NEAR(sqrt(half + root), 100.0 / sqrt(1.0 - 1.8 / sqrt(3.48)), 1e-9);
}

TEST(TypicalSectionModel, TurnsNoseUpAndPlungesDownInAnyFrame) {
  const Wall wall = test::section_wall(odd);
  const auto structure = attached(
      TypicalSection{{.elastic_axis = -0.4, .initial_pitch = 0.7, .initial_plunge = 25.0}}, wall);
  const auto outline = test::section_outline();
  for (Index i = 0; i < wall.point_count(); ++i) {
    const Point<2> expected = odd(turned_nose_up(outline[i], {0.3, 0.0}, 0.7) - Point<2>{0.0, 0.1});
    const Point<2> moved =
        item<2>(wall.points, i) + item<2>(structure.wall_motion().displacement, i);
    EXPECT_LT(norm(moved - expected), 1e-11);
  }
  Record record;
  structure.report(record);
  ASSERT_EQ(record.size(), 4U);
  EXPECT_EQ(record.name(0), "pitch");
  EXPECT_EQ(record.value(0), 0.7);
  EXPECT_EQ(record.name(3), "plunge_rate");
}

template <StructuralModel Model>
std::string breaches(const Model& model, Index coordinates,
                     const Wall& wall = test::section_wall()) {
  return check_model(model, wall, test::seeded_vector(coordinates, 1), {.tolerance = 1e-13})
      .failures();
}

TEST(TypicalSectionModel, Conforms) {
  EXPECT_EQ(breaches(TypicalSection{}, 2), "");
  EXPECT_EQ(breaches(TypicalSection{{.pitch_cubic = 8.0, .plunge_free_play = 0.01}}, 2), "");
}

const TypicalSection::Params uncoupled{
    .static_unbalance = 0.0, .pitch_frequency = 1.0, .initial_pitch = 0.3};

TEST(TypicalSectionModel, FreePlayLengthensThePeriodByTheTimeInTheGap) {
  auto params = uncoupled;
  params.pitch_free_play = 0.1;
  auto structure = attached(TypicalSection{params});
  const double period = 2.0 * pi + 4.0 * 0.1 / 0.2;
  step_freely(structure, period / 4000.0, 1000);
  EXPECT_NEAR(structure.state().position[TypicalSection::pitch], 0.0, 1e-5);
  EXPECT_NEAR(structure.state().velocity[TypicalSection::pitch], -0.2, 1e-5);
}

TEST(TypicalSectionModel, FreePlayConvergesAtStepsFarAboveItsPeriod) {
  auto structure = attached(
      TypicalSection{{.initial_pitch = 0.3, .pitch_free_play = 0.1, .plunge_free_play = 0.05}});
  EXPECT_NO_THROW(step_freely(structure, 0.5, 200));
}

TEST(TypicalSectionModel, CubicSpringHasDuffingsPeriod) {
  auto params = uncoupled;
  params.pitch_cubic = 10.0;
  auto structure = attached(TypicalSection{params});
  // A quarter period is K(m) / w, with w^2 = 1 + c A^2 and m = c A^2 / (2 w^2).
  const double quarter = std::comp_ellint_1(sqrt(0.9 / 3.8)) / sqrt(1.9);
  step_freely(structure, quarter / 500.0, 500);
  EXPECT_NEAR(structure.state().position[TypicalSection::pitch], 0.0, 1e-5);
}

TEST(TypicalSectionModel, DampingIsAFractionOfCritical) {
  auto params = uncoupled;
  params.initial_plunge = 1.0;
  params.pitch_damping_ratio = params.plunge_damping_ratio = 0.1;
  auto structure = attached(TypicalSection{params});
  const double period = 2.0 * pi / sqrt(0.99);
  step_freely(structure, period / 1000.0, 1000);
  EXPECT_LT((structure.state().position - exp(-0.1 * period) * Vector{{1.0, 0.3}}).norm(), 1e-5);
}

TEST(TypicalSectionModel, RefusesWhatCannotWork) {
  EXPECT_THAT([] { TypicalSection({.gyration_squared = 3.0}); },
              ThrowsMessage<InputError>(HasSubstr("positive definite")));
  EXPECT_THROW(TypicalSection({.mass_ratio = -1.0}), InputError);
  EXPECT_THROW(attached(TypicalSection{}, Wall{.points = Vector::Ones(1)}), InputError);
  EXPECT_THAT([] { Newmark<TypicalSection>().start(Vector::Zero(2)); },
              ThrowsMessage<InputError>(HasSubstr("attach")));
}

TEST(TypicalSectionModel, ACheckpointOfAnotherSectionIsRefused) {
  Archive archive;
  attached(TypicalSection{}).checkpoint(archive);
  archive.begin_loading();
  EXPECT_THAT([&] { attached(TypicalSection{{.mass_ratio = 20.0}}).checkpoint(archive); },
              ThrowsMessage<InputError>(HasSubstr("mass_ratio")));
}

TEST(FlappedSectionModel, FlapTurnsAboutTheMovingHinge) {
  const Wall wall = test::section_wall(odd);
  const auto structure = attached(
      FlappedSection{{.section = {.initial_pitch = 0.4}, .flap = {.initial_angle = 0.3}}}, wall);
  const auto outline = test::section_outline();
  for (Index i = 0; i < wall.point_count(); ++i) {
    if (abs(outline[i][0] - 0.75) < 0.05) continue;
    const Point<2> bent = turned_nose_up(outline[i], {0.75, 0.0}, outline[i][0] > 0.75 ? 0.3 : 0.0);
    const Point<2> moved =
        item<2>(wall.points, i) + item<2>(structure.wall_motion().displacement, i);
    EXPECT_LT(norm(moved - odd(turned_nose_up(bent, {-0.5, 0.0}, 0.4))), 1e-11);
  }
  EXPECT_EQ(breaches(FlappedSection{}, 3), "");
}

TEST(FlappedSectionModel, KineticEnergyIsThatOfItsPointMasses) {
  // Nine tenths of the mass at 0.1 semichords, and a tenth on the flap at 0.8. The axis is at -0.2.
  const auto structure = attached(FlappedSection{
      {.section = {.elastic_axis = -0.2,
                   .static_unbalance = 0.9 * 0.3 + 0.1 * 1.0,
                   .gyration_squared = 0.9 * 0.09 + 0.1 * 1.0 + 0.01,
                   .initial_pitch_rate = 2.0,
                   .initial_plunge_rate = 0.7},
       .flap = {
           .static_unbalance = 0.1 * 0.3, .gyration_squared = 0.1 * 0.09, .initial_rate = -3.0}}});
  const double b = 0.5;
  const double twice = 0.9 * square(0.7 + 2.0 * 0.3 * b) + 0.01 * square(2.0 * b) +
                       0.1 * square(0.7 + 2.0 * 1.0 * b - 3.0 * 0.3 * b);
  EXPECT_NEAR(structure.energy(), 0.5 * 60.0 * pi * 1.2 * b * b * twice, 1e-11);
  EXPECT_THAT([] { attached(FlappedSection{{.flap = {.static_unbalance = 0.5}}}); },
              ThrowsMessage<InputError>(HasSubstr("positive definite")));
}

using Mixed = Bodies<TypicalSection, FlappedSection>;

Wall three_sections() {
  Wall wall;
  test::add_outline(wall, "tail", test::section_outline(), {.scale = 0.4, .origin = {3.0, 0.5}});
  test::add_outline(wall, "strut", test::section_outline(), {.origin = {0.0, -2.0}});
  test::add_outline(wall, "wing", test::section_outline());
  return wall;
}

TEST(BodiesModel, EachMovesAsItWouldAlone) {
  const Wall wall = three_sections();
  const FlappedSection wing({.flap = {.initial_angle = 0.1, .cubic = 5.0}});
  const TypicalSection tail({.initial_pitch = 0.05});
  auto both = attached(Mixed{{"wing", wing}, {"tail", tail}}, wall);
  auto wing_alone = attached(wing, detail::wall_part(wall, wall.patches[2]));
  auto tail_alone = attached(tail, detail::wall_part(wall, wall.patches[0]));
  step_freely(both, 1e-3, 20);
  step_freely(wing_alone, 1e-3, 20);
  step_freely(tail_alone, 1e-3, 20);
  Vector expected = Vector::Zero(wall.points.size());
  expected.head(expected.size() / 3) = tail_alone.wall_motion().displacement;
  expected.tail(expected.size() / 3) = wing_alone.wall_motion().displacement;
  EXPECT_LT((both.wall_motion().displacement - expected).norm(), 1e-12);
  EXPECT_NEAR(both.energy(), wing_alone.energy() + tail_alone.energy(), 1e-9);
  Record record;
  both.report(record);
  EXPECT_EQ(record.name(6), "tail_pitch");
  EXPECT_NEAR(record.value(6), tail_alone.state().position[TypicalSection::pitch], 1e-12);
  EXPECT_EQ(breaches(Mixed{{"wing", wing}, {"tail", tail}}, 5, wall), "");
}

TEST(BodiesModel, RefusesMissingAndRepeatedMarkers) {
  const TypicalSection section;
  EXPECT_THAT(
      [&] {
        attached(Mixed{{"fin", section}}, three_sections());
      },
      ThrowsMessage<InputError>(HasSubstr("'tail' 'strut' 'wing'")));
  EXPECT_THAT(
      [&] {
        attached(Mixed{{"wing", section}, {"wing", section}}, three_sections());
      },
      ThrowsMessage<InputError>(HasSubstr("share points")));
}

TEST(LinearModelInput, IsChecked) {
  const Matrix one = Matrix::Identity(2, 2);
  const auto refused = [](const LinearModelData& data, const char* words) {
    EXPECT_THAT([&] { attached(LinearModel{data}); }, ThrowsMessage<InputError>(HasSubstr(words)));
  };
  refused({}, "empty");
  refused({.mass = Matrix{{1.0, 2.0}, {2.0, 1.0}}}, "positive definite");
  refused({.mass = one, .stiffness = Matrix::Ones(3, 3)}, "must be 2 by 2");
  refused({.mass = one, .stiffness = Matrix{{1.0, 0.5}, {0.0, 1.0}}}, "symmetric");
  refused({.mass = one, .damping = one / 0.0}, "finite");
  refused({.mass = one}, "wall shapes must have one row");
  Matrix shapes(test::section_wall().points.size(), 2);
  shapes << test::seeded_vector(shapes.rows(), 5), test::seeded_vector(shapes.rows(), 6);
  EXPECT_EQ(breaches(LinearModel{{.mass = one, .stiffness = one, .wall_shapes = shapes}}, 2), "");
}

TEST(DenseFactorisation, PivotsRows) {
  const Matrix matrix{{0.0, 2.0, 1.0}, {1.0, 1e-3, 4.0}, {5.0, -1.0, 2.0}};
  const Vector solution{{1.0, -2.0, 3.0}};
  detail::DenseFactors<> factors;
  ASSERT_TRUE(factors.compute(matrix));
  Vector x = matrix * solution;
  factors.solve(x);
  EXPECT_LT((x - solution).norm(), 1e-14);
  EXPECT_FALSE(factors.compute(Matrix::Ones(2, 2)));
}

TEST(SpringPistonModel, StartsWithTheAccelerationOfItsLoad) {
  auto piston =
      attached(SpringPiston{{.mass = 10.0, .stiffness = 1e3, .initial_displacement = 0.2}},
               Wall{.points = Vector::Ones(1)});
  piston.start(Vector::Constant(1, 50.0));
  EXPECT_DOUBLE_EQ(piston.state().acceleration[0], -15.0);
  EXPECT_DOUBLE_EQ(piston.wall_motion().displacement[0], 0.2);
  EXPECT_THROW(SpringPiston({.stiffness = -1.0}), InputError);
}

static_assert(StagedStructure<HarmonicSection> && WorkConjugateStructure<HarmonicSection> &&
              ShapedStructure<HarmonicSection> && Checkpointing<HarmonicSection>);

TEST(PrescribedMotion, HasThePathsExactDerivatives) {
  Prescribed structure{SpringPiston{}, [](auto t, auto q) { q[0] = t * exp(2.0 * t); }};
  structure.try_step(Step::from(0.0, 0.5), {Vector::Constant(1, 1.0), Vector::Constant(1, 3.0)});
  EXPECT_DOUBLE_EQ(structure.wall_motion().velocity[0], 2.0 * std::numbers::e);
  EXPECT_DOUBLE_EQ(structure.trial().acceleration[0], 6.0 * std::numbers::e);
  EXPECT_DOUBLE_EQ(structure.work().fluid, std::numbers::e);
  EXPECT_EQ(structure.work().forcing, -structure.work().fluid);
  EXPECT_EQ(structure.state().position[0], 0.0);
  EXPECT_THROW((Prescribed{SpringPiston{}, [](auto t, auto q) { q[0] = sqrt(t); }}), SolverError);
}

TEST(PrescribedMotion, HarmonicSectionPitchesAboutTheQuarterChord) {
  HarmonicSection section({.pitch_amplitude = 0.1,
                           .plunge_amplitude = 0.2,
                           .reduced_frequency = 0.3,
                           .plunge_phase = pi});
  section.attach(test::section_wall({.scale = 2.0}));
  EXPECT_NEAR(section.frequency(), 15.0, 1e-12);
  step_freely(section, 0.25 * section.period(), 1);
  const Point<2> nose = turned_nose_up({0.0, 0.0}, {0.5, 0.0}, 0.1) + Point<2>{0.0, 0.2};
  EXPECT_LT(norm(item<2>(section.wall_motion().displacement, 0) - nose), 1e-14);
}

TEST(OtherModels, Conform) {
  EXPECT_EQ(breaches(SpringPiston{}, 1), "");
  EXPECT_EQ(breaches(BladeRow{{.mistuning = {0.1, -0.1}}}, 3, three_sections()), "");
  EXPECT_EQ(breaches(Panel{{.elements = 4}}, 8, flat_wall({.segments = 10})), "");
  EXPECT_EQ(breaches(SparseModel{test::sparse_beam(8)}, 7, flat_wall({.segments = 10})), "");
}

TEST(PrescribedMotion, Conforms) {
  const Wall wall = test::section_wall();
  const auto make = [] {
    return HarmonicSection{{.pitch_amplitude = 0.1, .plunge_amplitude = 0.2}};
  };
  EXPECT_EQ(check_structure(make, wall, test::seeded_vector(wall.points.size(), 1)).failures(), "");
}

}  // namespace models_test
