#include "couplet/analysis/flutter.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/analysis/flutter_by_marching.hpp"
#include "couplet/analysis/flutter_sensitivity.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/fluid/classical/theodorsen.hpp"
#include "couplet/fluid/classical/wagner.hpp"
#include "couplet/structure/flapped_section.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/given_forces.hpp"
#include "support/refusal.hpp"

namespace flutter_test {

using namespace couplet;
using test::damper;
using test::driver;
using test::GivenForces;
using test::two_masses;
using test::uncoupled;
using testing::HasSubstr;
using testing::ThrowsMessage;

// The section of Hodges and Pierce's example. With a chord of 1 m, a reduced speed of 1 is 50 m/s.
constexpr TypicalSectionParams textbook{.mass_ratio = 20.0,
                                        .elastic_axis = -0.2,
                                        .static_unbalance = 0.1,
                                        .gyration_squared = 0.24,
                                        .frequency_ratio = 0.4};

// The expected numbers solve Theodorsen's flutter determinant, with the exact C(k).
TEST(ClassicalFlutter, HasTheSpeedAndDerivativesOfTheFlutterDeterminant) {
  AeroelasticProblem problem{Theodorsen{}, TypicalSection{textbook}};
  const FlutterResult result = find_flutter(problem);
  ASSERT_EQ(result.onset, Onset::flutter);
  EXPECT_NEAR(result.flutter->speed / 50.0, 2.183915, 1e-6);
  EXPECT_NEAR(result.flutter->frequency / 100.0, 0.6489835, 1e-6);
  EXPECT_NEAR(result.divergence_speed.value() / 50.0, sqrt(8.0), 1e-10);
  EXPECT_EQ(result.flutter->mode, 1);

  FlutterSensitivity sensitivity{problem, result};
  const double by_mass = sensitivity.by("mass_ratio").speed;
  EXPECT_NEAR(by_mass / 50.0 / 0.04736542, 1.0, 1e-5);
  EXPECT_NEAR(sensitivity.by("static_unbalance").speed / 50.0 / -2.810268, 1.0, 1e-5);
  EXPECT_NEAR(sensitivity.by("frequency_ratio").speed / 50.0 / -1.34834, 1.0, 1e-5);
  // Speed scales with the frequencies, and only the ratio of mass to density counts.
  EXPECT_NEAR(sensitivity.by("pitch_frequency").speed, result.flutter->speed / 100.0, 1e-8);
  EXPECT_NEAR(sensitivity.by_density().speed, -by_mass * 20.0 / 1.225, 1e-6);
  sensitivity.by("elastic_axis");
  EXPECT_LE(problem.solves(), 26);
}

TEST(ClassicalFlutter, ShapeBalancesTheForces) {
  AeroelasticProblem problem{Theodorsen{}, TypicalSection{textbook}};
  const FlutterPoint point = find_flutter(problem).flutter.value();
  const SteadyState state = problem.equilibrium(point.speed);
  const ComplexMatrix forces = problem.generalised_forces(state, point.speed, point.frequency);
  const Matrix springs = state.stiffness() - square(point.frequency) * problem.model().mass();
  for (Index i = 0; i < 2; ++i) {
    const Complex ratio = -(springs(i, 0) - forces(i, 0)) / (springs(i, 1) - forces(i, 1));
    EXPECT_LT(abs(point.shape[1] / point.shape[0] / ratio - 1.0), 1e-5);
  }
}

TEST(ClassicalFlutter, DoesNotDependOnUnits) {
  TypicalSectionParams section = textbook;
  section.pitch_frequency = 3e4;
  AeroelasticProblem problem{Theodorsen{{.speed = 1.0, .density = 1e3, .chord = 2e-4}},
                             TypicalSection{section}};
  const FlutterResult result = find_flutter(problem);
  EXPECT_NEAR(result.flutter.value().speed / 3.0, 2.183915, 1e-6);
  EXPECT_NEAR(result.divergence_speed.value() / 3.0, sqrt(8.0), 1e-10);
}

TEST(StaticEquilibrium, BalancesTheMomentAtAFiniteAngle) {
  AeroelasticProblem problem{Theodorsen{{.angle = 0.02}}, TypicalSection{textbook}};
  // At the reduced speed 2, half the dynamic pressure of divergence.
  const SteadyState state = problem.equilibrium(100.0);
  const double pitch = state.position()[TypicalSection::pitch];
  EXPECT_NEAR(pitch, 0.5 * (0.02 + sin(pitch)) * cos(pitch), 1e-8);
  EXPECT_NEAR(state.position()[TypicalSection::plunge], -1.25 * (0.02 + sin(pitch)), 1e-8);
}

/// Checks each derivative against central differences of whole searches.
template <DifferentiableModel Model>
void expect_differences(const ThinAirfoilParams& flow, typename Model::Params& params,
                        const std::vector<std::pair<std::string_view, double*>>& fields,
                        double tolerance) {
  const FlutterParams search{
      .highest_speed = 130.0, .speed_step = 0.2, .deflection_tolerance = 1e-9};
  AeroelasticProblem problem{Theodorsen{flow}, Model{params}};
  const FlutterResult result = find_flutter(problem, search);
  ASSERT_EQ(result.onset, Onset::flutter) << result.reason;
  FlutterSensitivity sensitivity{problem, result};
  for (const auto& [name, field] : fields) {
    const double value = *field;
    const auto point_at = [&, changed = field](double factor) {
      *changed = factor * value;
      AeroelasticProblem other{Theodorsen{flow}, Model{params}};
      *changed = value;
      return find_flutter(other, search).flutter.value();
    };
    const FlutterPoint above = point_at(1.001);
    const FlutterPoint below = point_at(0.999);
    const FlutterDerivatives exact = sensitivity.by(name);
    EXPECT_NEAR((above.speed - below.speed) / (0.002 * value * exact.speed), 1.0, tolerance)
        << name;
    EXPECT_NEAR((above.frequency - below.frequency) / (0.002 * value * exact.frequency), 1.0,
                tolerance)
        << name;
  }
}

TEST(FlutterDerivative, FollowsTheDeflectionOfALiftingNonlinearSection) {
  TypicalSectionParams section = textbook;
  section.pitch_cubic = 3.0;
  section.pitch_damping_ratio = 0.02;
  expect_differences<TypicalSection>({.angle = 0.03}, section,
                                     {{"elastic_axis", &section.elastic_axis},
                                      {"gyration_squared", &section.gyration_squared},
                                      {"pitch_cubic", &section.pitch_cubic},
                                      {"pitch_damping_ratio", &section.pitch_damping_ratio}},
                                     1e-4);
}

TEST(FlutterDerivative, ServesAParameterThatGivesTheWallANewShape) {
  FlappedSectionParams params{textbook, {.static_unbalance = 0.002, .damping_ratio = 0.05}};
  expect_differences<FlappedSection>({.points = 33}, params,
                                     {{"flap.hinge", &params.flap.hinge},
                                      {"flap.gyration_squared", &params.flap.gyration_squared},
                                      {"section.elastic_axis", &params.section.elastic_axis}},
                                     1e-3);
}

/// Its estimates lead in phase by their tolerance times `error`.
struct RoughForces : GivenForces {
  double error = 0.0;
  int* estimates = nullptr;

  static double tolerance() { return 1e-6; }
  ComplexMatrix estimate_loads(double frequency, std::span<const Motion> shapes,
                               double allowed) const {
    ++*estimates;
    return Complex(1.0, error * allowed) * harmonic_loads(frequency, shapes);
  }
};

TEST(FlutterSearch, FindsTheCoalescenceOfUndampedModes) {
  // The frequencies meet where the coupling is half the difference of the stiffnesses.
  auto problem = two_masses({[](Complex) { return Eigen::Matrix2cd{{0.0, 0.06}, {-0.06, 0.0}}; }});
  const FlutterResult result = find_flutter(problem);
  ASSERT_EQ(result.onset, Onset::flutter) << result.reason;
  EXPECT_NEAR(result.flutter->speed, 5.0, 1e-5);
  EXPECT_NEAR(result.flutter->frequency, sqrt(2.5), 1e-5);
  EXPECT_FALSE(result.divergence_speed);
}

TEST(FlutterSearch, KeepsEachModeThroughACrossingOfFrequencies) {
  auto problem =
      two_masses(uncoupled([](Complex s) { return driver(s) - 0.12; }, damper), 2.0, 0.1);
  const FlutterResult result = find_flutter(problem);
  ASSERT_EQ(result.onset, Onset::flutter);
  EXPECT_NEAR(result.flutter->speed, 10.0, 1e-5);
  EXPECT_NEAR(result.flutter->frequency, sqrt(13.0), 1e-5);
  EXPECT_EQ(result.flutter->mode, 0);
  ASSERT_EQ(result.crossings.size(), 1U);
  EXPECT_NEAR(result.crossings[0].speed, 5.0, 0.16);

  FlutterSensitivity sensitivity{problem, result};
  const FlutterDerivatives by_damping =
      sensitivity.by(ModelChange{.damping = Matrix::Identity(2, 2)});
  EXPECT_NEAR(by_damping.speed, 100.0, 1e-3);
  EXPECT_LT(abs(by_damping.eigenvalue + 0.5), 1e-3);
}

TEST(FlutterSearch, RepeatsTheEstimatesThatTheAnswerDependsOn) {
  // The stiffness is so much larger than the damping that an estimate gets its sign wrong.
  const auto first = [](Complex s) { return 1e-4 * s - 0.12; };
  for (const double error : {-5.0, 5.0}) {
    int estimates = 0;
    auto problem = two_masses(RoughForces{uncoupled(first, damper), error, &estimates}, 2.0, 1e-3);
    const FlutterResult result = find_flutter(problem);
    ASSERT_EQ(result.onset, Onset::flutter) << result.reason;
    EXPECT_NEAR(result.flutter->speed, 10.0, 0.02);
    EXPECT_GT(estimates, 2);
  }
}

TEST(FlutterSearch, FindsAHumpThatTheFirstSolvesStraddle) {
  // The first mode is driven for k from 0.3 to 0.36 only.
  const auto hump = [](Complex s) {
    return 0.1 * s * (s.imag() - 0.3) * (0.36 - s.imag()) / (1.0 - s * s);
  };
  auto problem = two_masses(uncoupled(hump, damper));
  EXPECT_NEAR(find_flutter(problem).flutter.value().speed, 1.0 / 0.36, 1e-5);
}

TEST(FlutterSearch, GivesNoDerivativesWhereTwoModesFlutterTogether) {
  auto problem = two_masses(uncoupled(driver, driver), 1.0, 0.1);
  const FlutterResult result = find_flutter(problem);
  EXPECT_NEAR(result.flutter.value().speed, 10.0, 1e-5);
  EXPECT_THAT([&] { FlutterSensitivity(problem, result); },
              ThrowsMessage<SolverError>(HasSubstr("two modes cross")));
}

TEST(FlutterSearch, NamesEachOutcomeThatIsNotFlutter) {
  const auto search = [](GivenForces flow) {
    auto problem = two_masses(std::move(flow));
    FlutterResult result = find_flutter(problem);
    EXPECT_FALSE(result.flutter);
    EXPECT_THAT(test::refusal([&] { FlutterSensitivity(problem, result); }),
                HasSubstr("found none"));
    return result;
  };
  const FlutterResult stable = search(uncoupled(damper, damper));
  EXPECT_EQ(stable.onset, Onset::none);
  EXPECT_DOUBLE_EQ(stable.sweep.back().speed, stable.highest_speed);
  EXPECT_EQ(search(uncoupled(damper, driver)).onset, Onset::already_unstable);

  const FlutterResult diverging =
      search(uncoupled([](Complex s) { return damper(s) + 0.04; }, damper));
  EXPECT_EQ(diverging.onset, Onset::divergence);
  EXPECT_NEAR(diverging.divergence_speed.value(), 5.0, 1e-10);

  const FlutterResult failed = search({});
  EXPECT_EQ(failed.onset, Onset::not_converged);
  EXPECT_THAT(failed.reason, HasSubstr("steady flow"));
}

// In a fluid about as heavy as the section, roots of the wake take over from the modes. The
// expected speeds are the lowest roots of the flutter determinant, and of sqrt(mu r^2 / (1 + 2 a)).
TEST(FlutterSearch, LosesNoModeOfALightSection) {
  struct Case {
    TypicalSectionParams section;
    Onset onset;
    double speed;
  };
  for (const auto& [section, onset, speed] :
       {Case{{1.174, 0.412, 0.098, 0.656, 0.056}, Onset::flutter, 0.5078289},
        Case{{5.642, 0.447, 0.287, 0.638, 0.473}, Onset::flutter, 0.92745},
        Case{{0.491, 0.26, 0.0, 0.14, 1.2}, Onset::divergence, sqrt(0.491 * 0.14 / 1.52)},
        Case{{2.096, -0.505, 0.14, 0.466, 0.928}, Onset::none, 10.0}}) {
    AeroelasticProblem problem{Theodorsen{}, TypicalSection{section}};
    const FlutterResult result = find_flutter(problem, {.highest_speed = 500.0});
    EXPECT_EQ(result.onset, onset) << speed;
    EXPECT_EQ(result.reason, "");
    EXPECT_NEAR(result.stable_up_to / 50.0, speed, 1e-5);
    EXPECT_LE(problem.solves(), 3 * 26);  // three times those of the textbook section
  }
}

TEST(FlutterBoundary, FlagsAChangeOfModeAndCarriesOnPastAFailure) {
  const auto at = [](double mach) {
    const auto first = [=](Complex s) { return (1.0 - mach) * driver(s); };
    const auto second = [=](Complex s) { return mach * driver(s); };
    return two_masses(mach == 0.5 ? GivenForces{} : uncoupled(first, second), 2.0, 0.1);
  };
  const auto boundary = flutter_boundary(std::array{0.2, 0.4, 0.5, 0.8}, at);
  EXPECT_NEAR(boundary[1].result.flutter.value().speed, 10.0 / 0.6, 1e-5);
  EXPECT_FALSE(boundary[1].mode_changed);
  EXPECT_EQ(boundary[2].result.onset, Onset::not_converged);
  EXPECT_NEAR(boundary[3].result.flutter.value().speed, 10.0 / 0.8, 1e-5);
  EXPECT_TRUE(boundary[3].mode_changed);
}

TEST(FlutterInput, IsChecked) {
  EXPECT_THAT(test::refusal([] {
                AeroelasticProblem(Theodorsen{}, TypicalSection{{.pitch_free_play = 0.01}});
              }),
              HasSubstr("coordinate 1 has none"));
  AeroelasticProblem problem{Theodorsen{}, TypicalSection{textbook}};
  EXPECT_THAT(test::refusal([&] {
                find_flutter(problem, {2.0, 1.0});
              }),
              HasSubstr("above lowest_speed"));
  EXPECT_THAT(test::refusal([&] { problem.equilibrium(-1.0); }), HasSubstr("a speed must be"));
  FlutterSensitivity sensitivity{problem, find_flutter(problem)};
  EXPECT_THAT(test::refusal([&] { sensitivity.by("mass"); }), HasSubstr("one of: mass_ratio"));
  EXPECT_THAT(test::refusal([&] { sensitivity.by(ModelChange{.mass = Matrix::Ones(3, 3)}); }),
              HasSubstr("2 by 2"));
}

MarchingResult march(TypicalSectionParams section, double lowest, double highest) {
  section.initial_pitch = 1e-4;
  const auto make = [&](double speed) {
    return CoupledSystem{Wagner{{.speed = speed}}, Newmark{TypicalSection{section}}, NoMesh{},
                         Iterated<Aitken>{}};
  };
  const auto pitch = [](const auto& system) {
    return system.structure().state().position[TypicalSection::pitch];
  };
  return find_flutter_by_marching(
      make, pitch,
      {.lowest_speed = lowest, .highest_speed = highest, .run = {.step = 5e-4, .end = 0.5}});
}

TEST(MarchingSearch, AgreesWithTheEigenvalues) {
  AeroelasticProblem problem{Wagner{}, TypicalSection{textbook}};
  const FlutterResult linear = find_flutter(problem);
  EXPECT_NEAR(linear.flutter.value().speed / 50.0 / 2.183915, 1.0, 0.01);

  const MarchingResult marched = march(textbook, 60.0, 130.0);
  ASSERT_EQ(marched.onset, Onset::flutter) << marched.reason;
  EXPECT_NEAR(marched.critical->speed / linear.flutter->speed, 1.0, 5e-4);
  EXPECT_NEAR(marched.critical->mode.frequency / linear.flutter->frequency, 1.0, 5e-3);
  EXPECT_LE(marched.runs.size(), 10U);

  // Beyond the onset the tracked growth rate is right to first order.
  const SweepPoint& beyond =
      *std::ranges::find_if(linear.sweep, [](const SweepPoint& at) { return at.speed > 112.0; });
  const MarchingResult unstable = march(textbook, beyond.speed, 200.0);
  EXPECT_EQ(unstable.onset, Onset::already_unstable);
  EXPECT_NEAR(unstable.runs[0].mode.growth_rate / beyond.eigenvalues[1].real(), 1.0, 0.02);
}

TEST(MarchingSearch, NamesEachOutcomeThatIsNotFlutter) {
  EXPECT_EQ(march(textbook, 20.0, 80.0).onset, Onset::none);

  // Mass ahead of the axis prevents flutter. Divergence is at sqrt(mu r^2 / (1 + 2 a)).
  const MarchingResult diverging = march({20.0, 0.1, -0.2, 0.24, 1.5}, 60.0, 120.0);
  ASSERT_EQ(diverging.onset, Onset::divergence);
  EXPECT_NEAR(diverging.critical->speed / 50.0, 2.0, 0.01);

  const auto undisturbed = [](double speed) {
    return CoupledSystem{Wagner{{.speed = speed}}, Newmark{TypicalSection{}}, NoMesh{},
                         Iterated<Aitken>{}};
  };
  const auto energy = [](const auto& system) { return system.structure().energy(); };
  const MarchingResult still =
      find_flutter_by_marching(undisturbed, energy, {1.0, 2.0, {.step = 0.01, .end = 0.5}});
  EXPECT_EQ(still.onset, Onset::not_converged);
  EXPECT_THAT(still.reason, HasSubstr("disturb the start"));
}

TEST(WagnerCoupled, IsOfSecondOrderFromADisturbedStart) {
  const auto pitch = [](double step) {
    CoupledSystem system{Wagner{},
                         Newmark{TypicalSection{{3.0, -0.4, 0.1, 0.24, 0.4, 100.0, 0.01}}},
                         NoMesh{}, Iterated<Aitken>{{.tolerance = 1e-10}}};
    system.run({.step = step, .end = 0.03});
    return system.structure().state().position[TypicalSection::pitch];
  };
  EXPECT_NEAR(std::log2((pitch(2e-4) - pitch(1e-4)) / (pitch(1e-4) - pitch(5e-5))), 2.0, 0.3);
}

}  // namespace flutter_test
