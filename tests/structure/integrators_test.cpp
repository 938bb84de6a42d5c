#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <iostream>
#include <limits>
#include <numbers>

#include "couplet/conformance/structure.hpp"
#include "couplet/structure/backward_difference.hpp"
#include "couplet/structure/esdirk.hpp"
#include "couplet/structure/forced.hpp"
#include "couplet/structure/hht.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/section_wall.hpp"

namespace integrators_test {
using namespace couplet;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

using Section = Forced<TypicalSection>;

// A manufactured solution of a damped section with cubic springs, under a load that is linear in
// time and a forcing that depends on time, position and velocity.
Vector exact(double t, int derivative = 0) {
  const double shift = 0.5 * std::numbers::pi * derivative;
  return Vector{{0.2 * pow(2.0, derivative) * sin(2.0 * t + 0.3 + shift),
                 0.3 * pow(3.0, derivative) * cos(3.0 * t - 0.5 + shift)}};
}

Vector load_at(double t) { return Vector{{0.5 - t, 0.1 + 0.2 * t}}; }

StepLoad load_over(const Step& step) { return {load_at(step.start), load_at(step.end)}; }

template <class Integrator>
Integrator manufactured() {
  TypicalSection section({.mass_ratio = 5.0,
                          .elastic_axis = -0.2,
                          .static_unbalance = 0.1,
                          .gyration_squared = 0.24,
                          .frequency_ratio = 0.4,
                          .pitch_frequency = 2.0,
                          .initial_pitch = exact(0.0)[1],
                          .initial_plunge = exact(0.0)[0],
                          .initial_pitch_rate = exact(0.0, 1)[1],
                          .initial_plunge_rate = exact(0.0, 1)[0],
                          .pitch_damping_ratio = 0.1,
                          .plunge_damping_ratio = 0.2,
                          .pitch_cubic = 8.0,
                          .plunge_cubic = 3.0});
  section.attach(test::section_wall());
  const auto forcing = [section](double t, const Vector& q, const Vector& v, Vector& force) {
    const Vector target = exact(t);
    section.internal_force(std::span<const double>(target.data(), 2), std::span(force.data(), 2));
    force += section.mass() * exact(t, 2) + section.damping() * exact(t, 1) - load_at(t) +
             0.3 * (target - q) + 0.1 * (exact(t, 1) - v);
  };
  Integrator integrator{Section{section, forcing}};
  integrator.start(load_at(0.0));
  return integrator;
}

/// Steps to t = 1 in `count` steps that are in turn short and long. Returns the sum of the works.
template <class Integrator>
StructureWork march(Integrator& integrator, int count) {
  StructureWork sum;
  double time = 0.0;
  for (int n = 0; n < count; ++n) {
    const Step step = Step::from(time, (n % 2 == 0 ? 0.8 : 1.2) / count);
    integrator.try_step(step, load_over(step));
    sum.fluid += integrator.work().fluid;
    sum.damping += integrator.work().damping;
    sum.forcing += integrator.work().forcing;
    integrator.commit();
    time = step.end;
  }
  return sum;
}

template <class Integrator>
class EveryIntegrator : public ::testing::Test {
  static_assert(AttachingStructure<Integrator> && StartingStructure<Integrator> &&
                ShapedStructure<Integrator> && WorkReportingStructure<Integrator> &&
                StagedStructure<Integrator> && Checkpointing<Integrator> && Reporting<Integrator>);
};
using Integrators = ::testing::Types<Newmark<Section>, Hht<Section>, BackwardDifference<Section>,
                                     Esdirk<3, Section>, Esdirk<4, Section>, Esdirk<5, Section>>;
TYPED_TEST_SUITE(EveryIntegrator, Integrators, );
static_assert(WorkConjugateStructure<Newmark<Section>> && WorkConjugateStructure<Hht<Section>>);
static_assert(!WorkConjugateStructure<BackwardDifference<Section>>);

TYPED_TEST(EveryIntegrator, StateAndEnergyBalanceConvergeAtTheDeclaredOrder) {
  const auto errors = [](int count) {
    auto integrator = manufactured<TypeParam>();
    const double before = integrator.energy();
    const StructureWork work = march(integrator, count);
    EXPECT_LT(work.damping, 0.0);
    return std::array{(integrator.state().position - exact(1.0)).template lpNorm<1>() +
                          (integrator.state().velocity - exact(1.0, 1)).template lpNorm<1>(),
                      abs(integrator.energy() - before - work.fluid - work.damping - work.forcing)};
  };
  const auto coarse = errors(40);
  const auto fine = errors(80);
  std::cout << TypeParam::name << ": order " << std::log2(coarse[0] / fine[0]) << '\n';
  EXPECT_GT(std::log2(coarse[0] / fine[0]), TypeParam::order - 0.3);
  EXPECT_GT(std::log2(coarse[1] / fine[1]), TypeParam::order - 0.3);
}

TYPED_TEST(EveryIntegrator, Conforms) {
  const Wall wall = test::section_wall();
  const Vector force = 0.1 * test::seeded_vector(wall.points.size(), 1);
  const ConformanceParams params{.step = 0.1, .tolerance = 1e-13};
  EXPECT_EQ(check_structure(manufactured<TypeParam>, wall, force, params).failures(), "");
}

TYPED_TEST(EveryIntegrator, AFailedTrialLeavesNothingToCommit) {
  auto integrator = manufactured<TypeParam>();
  const Step step = Step::from(0.0, 0.1);
  const StepLoad bad{load_at(0.0), Vector::Constant(2, std::numeric_limits<double>::quiet_NaN())};
  integrator.try_step(Step::from(0.0, 0.37), load_over(step));
  EXPECT_THAT([&] { integrator.try_step(step, bad); },
              ThrowsMessage<SolverError>(HasSubstr("not finite")));
  integrator.commit();
  auto plain = manufactured<TypeParam>();
  for (auto* each : {&plain, &integrator}) each->try_step(step, load_over(step));
  EXPECT_EQ(integrator.trial().velocity, plain.trial().velocity);
}

// The trapezoidal rule is the two-stage ESDIRK scheme.
TYPED_TEST(EveryIntegrator, StagesDrivenFromOutsideGiveTheTrapezoidalRule) {
  auto staged = manufactured<TypeParam>();
  auto newmark = manufactured<Newmark<Section>>();
  const Step step = Step::from(0.0, 0.1);
  newmark.try_step(step, load_over(step));
  Vector y;
  Vector rate;
  staged.begin_stages(0.0, load_at(0.0), y, rate);
  const Vector known = y + 0.05 * rate;
  staged.solve_stage({step.end, 0.05}, known, load_at(step.end), y);
  EXPECT_LT((staged.wall_motion().velocity - newmark.wall_motion().velocity).norm(), 1e-13);
  staged.end_stages(step, y, (y - known) / 0.05);
  EXPECT_NEAR(staged.work().fluid,
              0.05 * (load_at(0.0).dot(exact(0.0, 1)) + load_at(0.1).dot(newmark.trial().velocity)),
              1e-15);
  staged.commit();
  EXPECT_LT((staged.state().position - newmark.trial().position).norm(), 1e-14);
  EXPECT_LT((staged.state().acceleration - newmark.trial().acceleration).norm(), 1e-12);
}

TYPED_TEST(EveryIntegrator, RefusesBadStepsAndLoads) {
  auto integrator = manufactured<TypeParam>();
  EXPECT_THROW(integrator.try_step(Step::from(0.0, 0.0), load_over({})), InputError);
  EXPECT_THAT(
      [&] {
        integrator.try_step(Step::from(0.0, 0.1), {Vector(3), Vector(3)});
      },
      ThrowsMessage<InputError>(HasSubstr("2 coordinates, but has 3")));
}

// Pedro, Banda and Sibanda (2015), table 4.1, recomputed independently: q'' = 100 sin t.
template <class Integrator>
double drift(double h) {
  const SpringPiston mass(
      {.mass = 1.0, .stiffness = 0.0, .initial_displacement = -100.0, .initial_velocity = -100.0});
  Integrator integrator{Forced{
      mass, [](double t, const Vector&, const Vector&, Vector& f) { f[0] = 100.0 * sin(t); }}};
  for (int n = 0; n < std::lround(100.0 / h); ++n) {
    integrator.try_step(Step::from(n * h, h), {Vector::Zero(1), Vector::Zero(1)});
    integrator.commit();
  }
  const double drift = abs(integrator.state().position[0] + 100.0 + 100.0 * sin(100.0)) / 1e4;
  std::cout << Integrator::name << ", step " << h << ": drift " << drift << '\n';
  return drift;
}

TEST(StructureDrift, MatchesPedrosTable) {
  using Mass = Forced<SpringPiston>;
  EXPECT_NEAR(drift<Newmark<Mass>>(1.0) / 8.558e-2, 1.0, 1e-3);
  EXPECT_NEAR(drift<Newmark<Mass>>(0.1) / 8.419e-4, 1.0, 1e-3);
  EXPECT_NEAR((drift<Esdirk<3, Mass>>(1.0)) / 6.878e-4, 1.0, 1e-3);
  EXPECT_NEAR((drift<Esdirk<3, Mass>>(0.1)) / 9.867e-8, 1.0, 1e-3);
  EXPECT_NEAR((drift<Esdirk<4, Mass>>(1.0)) / 3.918e-4, 1.0, 1e-3);
  EXPECT_NEAR((drift<Esdirk<4, Mass>>(0.1)) / 3.809e-8, 1.0, 1e-3);
  EXPECT_NEAR((drift<Esdirk<5, Mass>>(1.0)) / 1.444e-7, 1.0, 1e-3);
  EXPECT_LT((drift<Esdirk<5, Mass>>(0.1)), 1e-11);
}

template <int Order>
double estimate_order() {
  auto integrator = manufactured<Esdirk<Order, Section>>();
  const auto estimate = [&](double h) {
    integrator.try_step(Step::from(0.0, h), load_over(Step::from(0.0, h)));
    return integrator.error_estimate();
  };
  return std::log2(estimate(0.02) / estimate(0.01));
}

TEST(EsdirkIntegrator, EstimateIsTheLocalErrorOfOneOrderLess) {
  EXPECT_NEAR(estimate_order<3>(), 3.0, 0.3);
  EXPECT_NEAR(estimate_order<4>(), 4.0, 0.3);
  EXPECT_NEAR(estimate_order<5>(), 5.0, 0.3);
  static_assert(std::same_as<decltype(esdirk<4>(SpringPiston{})), Esdirk<4, SpringPiston>>);
}

TEST(NewmarkIntegrator, EnergyChangesByExactlyTheWorkUnderLoadsThatJump) {
  Newmark structure{LinearModel({.mass = Matrix{{2.0, 0.5}, {0.5, 1.0}},
                                 .damping = Matrix{{0.02, 0.3}, {-0.3, 0.01}},
                                 .stiffness = Matrix{{50.0, -20.0}, {-20.0, 900.0}},
                                 .initial_position = Vector{{1.0, -0.2}}})};
  const double start = structure.energy();
  EXPECT_DOUBLE_EQ(start, 0.5 * (50.0 + 8.0 + 36.0));
  double work = 0.0;
  for (unsigned n = 0; n < 2000; ++n) {
    const Vector load = test::seeded_vector(2, n);
    structure.try_step(Step::from(0.0, n % 3 == 0 ? 0.3 : 0.05), {load, load});
    ASSERT_NEAR(structure.work().fluid,
                load.dot(structure.trial().position - structure.state().position), 1e-15);
    work += structure.work().fluid + structure.work().damping;
    structure.commit();
  }
  EXPECT_NEAR(structure.energy(), start + work, 1e-12 * start);
}

/// The factor by which a step of `h` radians shrinks a free oscillation, in the long run.
template <class Integrator>
double spectral_radius(Integrator integrator, double h) {
  double halfway = 0.0;
  for (int n = 0; n < 400; ++n) {
    if (n == 200) halfway = integrator.energy();
    integrator.try_step(Step::from(n * h, h), {Vector::Zero(1), Vector::Zero(1)});
    integrator.commit();
  }
  return pow(integrator.energy() / halfway, 1.0 / 400.0);
}

TEST(HhtIntegrator, DampsUnresolvedModesAsTheTheorySays) {
  const SpringPiston spring({.mass = 1.0, .stiffness = 1.0, .initial_displacement = 1.0});
  EXPECT_NEAR(spectral_radius(Hht{spring, {.alpha = -0.2}}, 1e3), 0.8 / 1.2, 0.01);
  EXPECT_NEAR(spectral_radius(Hht{spring, {.alpha = -0.2}}, 0.05), 1.0, 1e-6);
  EXPECT_THROW((Hht{spring, {.alpha = 0.1}}), InputError);
}

TEST(NewmarkIntegrator, GammaAboveOneHalfDamps) {
  // To leading order, the damping ratio is (gamma - 1/2) w h / 2.
  const SpringPiston spring({.mass = 1.0, .stiffness = 1.0, .initial_displacement = 1.0});
  const double h = std::numbers::pi / 50.0;
  const double radius = spectral_radius(Newmark{spring, {.beta = 0.3025, .gamma = 0.6}}, h);
  EXPECT_NEAR(-log(radius) / (0.05 * h * h), 1.0, 0.01);
}

TEST(ForcedStructure, AStiffForcingIsIntegratedImplicitly) {
  const SpringPiston::Params free{.mass = 1.0, .stiffness = 0.0, .initial_displacement = 1.0};
  Newmark forced{Forced{SpringPiston{free}, [](double, const Vector& q, const Vector& v,
                                               Vector& f) { f = -1e6 * q - 300.0 * v; }}};
  Newmark sprung{
      SpringPiston{{.mass = 1.0, .stiffness = 1e6, .initial_displacement = 1.0, .damping = 300.0}}};
  const StepLoad none{Vector::Zero(1), Vector::Zero(1)};
  forced.try_step(Step::from(0.0, 0.1), none);
  sprung.try_step(Step::from(0.0, 0.1), none);
  EXPECT_NEAR(forced.trial().position[0], sprung.trial().position[0], 1e-11);
  forced.commit();
  EXPECT_NEAR(forced.work().forcing / forced.energy(), 1.0, 1e-7);
}

TEST(ForcedStructure, AnEquationWithNoSolutionIsAnError) {
  // Dry friction that is strong enough to stop the mass within the step.
  Newmark structure{Forced{
      SpringPiston{{.mass = 1.0, .stiffness = 0.0, .initial_velocity = 1.0}},
      [](double, const Vector&, const Vector& v, Vector& f) { f[0] = v[0] > 0.0 ? -15.0 : 15.0; }}};
  const StepLoad none{Vector::Zero(1), Vector::Zero(1)};
  EXPECT_THAT([&] { structure.try_step(Step::from(0.0, 0.1), none); },
              ThrowsMessage<SolverError>(HasSubstr("did not converge")));
  EXPECT_EQ(structure.state().velocity[0], 1.0);
}

}  // namespace integrators_test
