#include <gmock/gmock.h>

#include <numbers>

#include "couplet/analysis/aerodynamic_damping.hpp"
#include "couplet/analysis/row_modes.hpp"
#include "support/refusal.hpp"

namespace blade_row_test {

using namespace couplet;

constexpr double pi = std::numbers::pi;
constexpr Complex unit_i{0.0, 1.0};

TEST(CycleWork, BothMethodsGiveTheAreaOfTheEllipse) {
  std::vector<double> times, motion, load;
  for (int k = 0; k < 70; ++k) {
    const double angle = 3.0 * times.emplace_back(0.07 * k);
    motion.push_back(0.1 + 0.2 * std::sin(angle + 1.0));
    load.push_back(40.0 + 5.0 * std::sin(angle + 1.3) + 2.0 * std::cos(2.0 * angle));
  }
  const CycleWork work = cycle_work(times, motion, load, 3.0);
  EXPECT_LT(abs(work.response - std::polar(25.0, 0.3)), 1e-10);
  EXPECT_NEAR(work.fourier, pi * std::sin(0.3), 1e-10);
  EXPECT_NEAR(work.hysteresis, pi * std::sin(0.3), 1e-4);
}

TEST(TravellingWaves, AreToldFromTheirMirrors) {
  const std::vector<Wave> given{{0.4 * pi, 0.3, 20.0, 2.0},
                                {-0.4 * pi, -0.8, 20.5, 1.0},
                                {0.8 * pi, -0.1, 19.0, 1.5},
                                {0.0, -0.4, 22.0, 0.5}};
  std::vector<double> times;
  Matrix history = Matrix::Constant(5, 200, 0.7);
  for (int k = 0; k < 200; ++k) {
    const double time = times.emplace_back(0.02 * k) - 0.02 * 199;
    for (int blade = 0; blade < 5; ++blade) {
      for (const auto& [phase, growth, frequency, size] : given) {
        history(blade, k) +=
            size * std::exp(growth * time) * std::cos(frequency * time + blade * phase + 1.0);
      }
    }
  }
  const std::vector<Wave> found = travelling_waves(times, history);
  for (const Wave& wave : given) {
    const auto same = std::ranges::min(
        found, {}, [&](const Wave& other) { return abs(other.phase - wave.phase); });
    EXPECT_NEAR(same.growth_rate, wave.growth_rate, 1e-6);
    EXPECT_NEAR(same.frequency, wave.frequency, 1e-6);
    EXPECT_NEAR(same.amplitude, wave.amplitude, 1e-5);
  }
  EXPECT_NEAR(dominant_wave(found)->phase, 0.4 * pi, 1e-12);
  EXPECT_FALSE(dominant_wave(travelling_waves(times, Matrix::Zero(5, 200))));
}

/// Each blade feels its own rate, and the pitch of its next neighbour.
struct NeighbourLoads {
  double damper = 0.02;
  double coupling = 0.1;

  Complex moment(double frequency, double phase) const {
    return -damper * unit_i * frequency + coupling * std::polar(1.0, phase);
  }
  /// The root of `p^2 + damper p + stiffness = 0` that has a positive frequency.
  Complex root(Complex stiffness) const {
    return -0.5 * damper + unit_i * sqrt(stiffness - square(0.5 * damper));
  }
};

const BladeRowParams unit_row{.frequency = 1.0, .stiffness = 1.0, .span = 1.0};

TEST(RowModes, OfATunedRowAreItsWaves) {
  NeighbourLoads loads;
  const std::vector<Wave> modes = row_modes(loads, 8, unit_row);
  ASSERT_EQ(modes.size(), 8U);
  EXPECT_NEAR(modes[0].phase, 0.5 * pi, 1e-12);
  for (const Wave& mode : modes) {
    EXPECT_LT(abs(Complex(mode.growth_rate, mode.frequency) -
                  loads.root(1.0 - loads.moment(0.0, mode.phase))),
              1e-10);
  }
}

/// Going once round the row, the product of `(k_j - lambda) / coupling` is one.
TEST(RowModes, OfAMistunedRowAreTheRootsOfItsDeterminant) {
  for (const std::vector<double>& pattern :
       {std::vector{0.04}, {0.05, -0.02, 0.0, 0.03, -0.04, 0.01}}) {
    NeighbourLoads loads;
    BladeRowParams params = unit_row;
    params.mistuning = pattern;
    const std::vector<Wave> modes = row_modes(loads, 6, params);
    ASSERT_EQ(modes.size(), 6U);
    Complex trace = 0.0;
    double springs = 0.0;
    for (const Wave& mode : modes) {
      const Complex p(mode.growth_rate, mode.frequency);
      Complex product = 1.0;
      springs = 0.0;
      for (int blade = 0; blade < 6; ++blade) {
        const double spring = square(1.0 + (pattern.size() > 1 ? pattern[blade]
                                            : blade % 2 == 0   ? 0.04
                                                               : -0.04));
        product *= (spring + p * p + loads.damper * p) / loads.coupling;
        springs += spring;
      }
      EXPECT_LT(abs(product - 1.0), 1e-8);
      trace -= p * p + loads.damper * p;
    }
    EXPECT_LT(abs(trace - springs), 1e-9);
    EXPECT_LT(modes[0].growth_rate, row_modes(loads, 6, unit_row)[0].growth_rate);
  }
}

TEST(RowModes, FindDivergence) {
  NeighbourLoads loads{.coupling = -1.5};
  const Wave mode = row_modes(loads, 2, unit_row)[0];
  EXPECT_NEAR(mode.phase, pi, 1e-12);
  EXPECT_NEAR(mode.growth_rate, sqrt(0.5001) - 0.01, 1e-10);
  EXPECT_NEAR(mode.frequency, 0.0, 1e-10);
}

TEST(RowModes, RefuseLoadsAboutAnotherAxis) {
  struct : NeighbourLoads {
    static double pitch_axis() { return 0.25; }
  } loads;
  EXPECT_THAT(test::refusal([&] { row_modes(loads, 2, unit_row); }),
              testing::HasSubstr("pitch_axis must be that of the loads, 0.25"));
}

TEST(BladeRow, RefusesAListLongerThanTheRow) {
  EXPECT_THAT(test::refusal([] {
                BladeRow({.mistuning = {0.1, 0.0, 0.1}}).size_for(2);
              }),
              testing::HasSubstr("mistuning may have a value for each of the 2 blades, but has 3"));
}

}  // namespace blade_row_test
