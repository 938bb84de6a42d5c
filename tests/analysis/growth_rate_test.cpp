#include "couplet/analysis/growth_rate.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "couplet/analysis/harmonics.hpp"

namespace growth_rate_test {

using namespace couplet;
using std::numbers::pi;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct History {
  std::vector<double> times;
  std::vector<double> values;

  Mode mode() const { return least_damped_mode(times, values).value(); }
};

struct Sampling {
  double step = 1.5e-3;
  double end = 0.33;
  double noise = 0.0;
  double unevenness = 0.0;
  unsigned seed = 1;
};

History sample(const std::function<double(double)>& signal, const Sampling& how = {}) {
  std::mt19937 random(how.seed);
  std::uniform_real_distribution<double> uniform(-1.0, 1.0);
  History history;
  for (double t = 0.0; t < how.end + 1e-9;
       t += how.step * (1.0 + how.unevenness * uniform(random))) {
    history.times.push_back(t);
    history.values.push_back(signal(t) + how.noise * uniform(random));
  }
  return history;
}

double wave(double t, double growth_rate, double frequency, double phase = 0.0) {
  return exp(growth_rate * t) * cos(frequency * t + phase);
}

/// Two structural modes, an aerodynamic lag and an offset, as in a short flutter run.
double flutter(double t) {
  return 0.3 + wave(t, 0.7, 91.0, 0.4) + 1.2 * wave(t, -6.0, 535.0) + 0.2 * exp(-25.0 * t);
}

void expect_mode(const Mode& mode, double growth_rate, double frequency, double tolerance) {
  EXPECT_NEAR(mode.growth_rate, growth_rate, tolerance);
  EXPECT_NEAR(mode.frequency, frequency, tolerance);
}

TEST(ModeFitting, RecoversEveryTermOfAnExactSum) {
  const History history = sample(flutter);
  const ModeFit fit = fit_modes(history.times, history.values);
  ASSERT_EQ(fit.modes.size(), 3U);
  expect_mode(fit.modes[0], 0.7, 91.0, 1e-8);
  expect_mode(fit.modes[1], -6.0, 535.0, 1e-8);
  expect_mode(fit.modes[2], -25.0, 0.0, 1e-6);
  EXPECT_NEAR(fit.modes[0].amplitude, exp(0.7 * 0.33), 1e-9);
  EXPECT_NEAR(std::remainder(fit.modes[0].phase - 91.0 * 0.33 - 0.4, 2.0 * pi), 0.0, 1e-9);
  EXPECT_NEAR(fit.offset, 0.3, 1e-9);
  EXPECT_LT(fit.residual, 1e-10);
}

TEST(LeastDampedMode, DoesNotDependOnUnitsOrOffset) {
  for (const double scale : {1e-200, 1.0, 1e200}) {
    expect_mode(sample([&](double t) { return scale * (1e4 + flutter(t)); }).mode(), 0.7, 91.0,
                1e-6);
  }
}

TEST(LeastDampedMode, NeedNotBeTheLargest) {
  const auto signal = [](double t) { return wave(t, -2.0, 80.0) + 0.02 * wave(t, 1.5, 333.0); };
  expect_mode(sample(signal).mode(), 1.5, 333.0, 1e-7);
}

TEST(LeastDampedMode, SeparatesModesThatBeat) {
  const auto signal = [](double t) { return wave(t, -4.0, 70.0) + 0.5 * wave(t, -1.0, 76.0, 1.0); };
  expect_mode(sample(signal).mode(), -1.0, 76.0, 1e-7);
}

TEST(LeastDampedMode, IsNotMisledByNoise) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    expect_mode(sample(flutter, {.noise = 0.01, .seed = seed}).mode(), 0.7, 91.0, 0.05);
    const auto dying = [](double t) { return wave(t, -30.0, 200.0); };
    expect_mode(sample(dying, {.noise = 1e-4, .seed = seed}).mode(), -30.0, 200.0, 0.1);
  }
  expect_mode(sample(flutter, {.step = 1e-4, .noise = 0.05}).mode(), 0.7, 91.0, 0.15);
}

TEST(LeastDampedMode, IgnoresAStartThatIsNoSumOfModes) {
  const auto signal = [](double t) { return flutter(t) + 0.5 / square(1.0 + 100.0 * t); };
  expect_mode(sample(signal).mode(), 0.7, 91.0, 1e-3);
}

TEST(LeastDampedMode, IgnoresRingingFromStepToStep) {
  const auto signal = [](double t) { return flutter(t) + 0.01 * cos(pi * t / 1.5e-3); };
  expect_mode(sample(signal).mode(), 0.7, 91.0, 1e-2);
}

TEST(LeastDampedMode, TakesUnequalStepsAndLongHistories) {
  expect_mode(sample(flutter, {.step = 1e-3, .unevenness = 0.5}).mode(), 0.7, 91.0, 1e-3);
  expect_mode(sample(flutter, {.step = 1e-4, .end = 2.7}).mode(), 0.7, 91.0, 1e-6);
  expect_mode(sample(flutter, {.step = 5e-3, .end = 0.15}).mode(), 0.7, 91.0, 1e-5);
}

TEST(LeastDampedMode, IgnoresTheHarmonicsOfANonlinearity) {
  const auto signal = [](double t) {
    const double x = wave(t, 2.4, 102.0) + 0.5 * wave(t, -3.0, 540.0);
    return x + 0.03 * x * x - 0.01 * x * x * x;
  };
  expect_mode(sample(signal).mode(), 2.4, 102.0, 0.1);
}

TEST(LeastDampedMode, FollowsTheWayToALimitCycle) {
  // Landau's equation, A' = 6 A (1 - A^2), with a frequency that rises by 5 A^2.
  const auto squared = [](double t) { return 1.0 / (1.0 + 2500.0 * exp(-12.0 * t)); };
  const auto signal = [&](double t) {
    const double x = sqrt(squared(t)) * cos(100.0 * t + 5.0 / 12.0 * log(2500.0 + exp(12.0 * t)));
    return x + 0.1 * x * x * x;
  };
  expect_mode(sample(signal, {.end = 0.3}).mode(), 6.0, 100.0, 0.1);
  expect_mode(sample(signal, {.end = 2.7}).mode(), 0.0, 105.0, 0.02);
  for (double end = 0.4; end < 2.0; end += 0.1) {
    const Mode mode = sample(signal, {.end = end}).mode();
    EXPECT_THAT(mode.growth_rate, testing::AllOf(testing::Gt(-0.1), testing::Lt(6.1))) << end;
    EXPECT_NEAR(mode.frequency, 102.5, 2.6) << end;
    EXPECT_NEAR(mode.amplitude / (sqrt(squared(end)) * (1.0 + 0.075 * squared(end))), 1.0, 0.1)
        << end;
  }
}

TEST(LeastDampedMode, TellsDivergenceFromADriftingMean) {
  expect_mode(sample([](double t) { return exp(9.0 * t) + wave(t, -2.0, 90.0); }).mode(), 9.0, 0.0,
              1e-7);
  expect_mode(sample([](double t) { return 5.0 * t + wave(t, -2.0, 90.0); }).mode(), -2.0, 90.0,
              1e-4);
  expect_mode(sample([](double t) { return exp(-4.0 * t); }).mode(), -4.0, 0.0, 1e-8);
}

TEST(LeastDampedMode, IsAbsentWhereThereIsNothingToFit) {
  const auto constant = [](double) { return 0.1; };
  for (const History& history :
       {History{}, sample(flutter, {.end = 0.02}), sample(constant),
        sample([](double) { return 0.0; }), sample(constant, {.noise = 1.0})}) {
    EXPECT_FALSE(least_damped_mode(history.times, history.values));
  }
}

TEST(LeastDampedMode, RefusesABrokenHistory) {
  History history = sample(flutter);
  history.values[7] = NAN;
  EXPECT_THAT([&] { history.mode(); }, ThrowsMessage<InputError>(HasSubstr("sample 7 is nan")));
  history.times[3] = history.times[2];
  EXPECT_THAT([&] { history.mode(); }, ThrowsMessage<InputError>(HasSubstr("must increase")));
  history.times.pop_back();
  EXPECT_THAT([&] { history.mode(); }, ThrowsMessage<InputError>(HasSubstr("one value for each")));
}

TEST(SmallEigenvalues, OfACyclicShiftAreTheRootsOfUnity) {
  Eigen::MatrixXcd shift = Eigen::MatrixXcd::Zero(6, 6);
  for (Index i = 0; i < 6; ++i) shift(i, (i + 1) % 6) = 1.0;
  const auto values = detail::eigenvalues(shift);
  for (int k = 0; k < 6; ++k) {
    const auto root = std::polar(1.0, k * pi / 3.0);
    EXPECT_TRUE(std::ranges::any_of(values, [&](auto value) { return abs(value - root) < 1e-14; }));
  }
}

double periodic(double t) {
  return 0.5 + 2.0 * sin(30.0 * t) - 0.7 * cos(30.0 * t) + 0.3 * cos(60.0 * t) +
         0.2 * sin(150.0 * t);
}

TEST(HarmonicsOfAHistory, AreExactForAnySteps) {
  const double period = 2.0 * pi / 30.0;
  for (const Sampling& how : {Sampling{.step = period / 16.0, .end = 2.0 * period},
                              Sampling{.step = period / 20.3, .end = 3.4 * period},
                              Sampling{.step = period / 30.0, .end = 1.0, .unevenness = 0.5}}) {
    const History history = sample(periodic, how);
    const Harmonics series = harmonics(history.times, history.values, {30.0, 2, 2});
    ASSERT_EQ(series.amplitudes.size(), 2U);
    EXPECT_NEAR(series.mean, 0.5, 1e-12);
    EXPECT_LT(abs(series.amplitudes[0] - std::complex(2.0, -0.7)), 1e-12);
    EXPECT_LT(abs(series.amplitudes[1] - std::complex(0.0, 0.3)), 1e-12);
  }
}

TEST(HarmonicsOfAHistory, ComeFromItsEnd) {
  const History history = sample([](double t) { return t < 0.1 ? 9.0 : periodic(t); });
  EXPECT_NEAR(harmonics(history.times, history.values, {30.0}).amplitudes[0].real(), 2.0, 1e-12);
}

TEST(HarmonicsOfAHistory, NeedWholePeriodsAndEnoughSteps) {
  const History history = sample(periodic, {.step = 0.03});
  const auto with = [&](HarmonicsParams params) {
    return [&history, params] { harmonics(history.times, history.values, params); };
  };
  EXPECT_THAT(with({30.0, 1, 2}), ThrowsMessage<InputError>(HasSubstr("run for longer")));
  EXPECT_THAT(with({30.0, 4}), ThrowsMessage<InputError>(HasSubstr("9 steps a period")));
  EXPECT_THAT(with({}), ThrowsMessage<InputError>(HasSubstr("frequency must be")));
}

}  // namespace growth_rate_test
