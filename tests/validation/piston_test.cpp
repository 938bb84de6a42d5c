#include "support/piston.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "couplet/analysis/indicators.hpp"
#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/fluid/tube/piston_analogy.hpp"

namespace piston_validation_test {
using namespace couplet;
using test::distance;
using test::PistonCase;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

/// Keeps a measured figure in the report of --gtest_output.
double noted(const std::string& name, double value) {
  ::testing::Test::RecordProperty(name, detail::text(value));
  return value;
}

template <detail::SystemWithTotals System>
double displacement(const System& system) {
  return system.structure().state().position[0];
}

template <detail::SystemWithTotals System>
Indicators two_periods(System system, double cfl = 0.9) {
  Indicators indicators;
  system.run({.cfl = cfl, .end = 2.0 * PistonCase{}.period()}, indicators);
  return indicators;
}

TEST(PistonPapers, BothSchemesConvergeToTheReferenceHistories) {
  for (const auto& reference : test::piston_references) {
    const auto check = [&](const std::string& scheme, const auto& make) {
      const auto error = [&](int cells) {
        return noted(detail::text(scheme, "_m", reference.mass, "_", cells),
                     distance(make(PistonCase{reference.mass, cells}), reference));
      };
      const double fine = error(400);
      EXPECT_LT(fine, 1e-3) << scheme << reference.mass;
      EXPECT_LT(fine, error(100)) << scheme << reference.mass;
    };
    check("lefrancois", [](const PistonCase& piston) { return piston.lefrancois(); });
    check("pedro", [](const PistonCase& piston) { return piston.pedro(); });
  }
}

/// The largest relative gap between the wall pressures of model `F` and of the C-model.
template <Fluid F>
double pressure_gap(const PistonCase& piston, double end) {
  auto simple = piston.lefrancois<F>();
  auto resolved = piston.lefrancois();
  double largest = 0.0;
  while (resolved.time() < end) {
    const double step = 0.9 * resolved.fluid().courant_step();
    simple.step(step);
    resolved.step(step);
    largest =
        max(largest, abs(simple.fluid().wall_pressure() / resolved.fluid().wall_pressure() - 1));
  }
  return largest;
}

// The first reflection from the far wall returns after 5.5 ms for the lightest piston, and later
// for the others.
TEST(PistonPapers, TheAnalogyHoldsUntilTheReflectionReturns) {
  const double quiet = 5.3e-3;
  for (const double mass : {20.0, 100.0, 1000.0}) {
    EXPECT_LT(noted(detail::text("m", mass), pressure_gap<PistonAnalogy>({mass}, quiet)), 0.005);
  }
  EXPECT_GT(pressure_gap<PistonAnalogy>({100.0}, 2.0 * quiet), 0.05);

  // The lightest piston's wave breaks at 1.4 ms, and the shock reflects a little of what overtakes
  // it. That puts the independent solver's pressure 0.52% below the analogy's at 5.3 ms.
  EXPECT_LT(noted("m10_before_the_echo", pressure_gap<PistonAnalogy>({10.0}, 2e-3)), 0.005);
  EXPECT_NEAR(noted("m10", pressure_gap<PistonAnalogy>({10.0}, quiet)), 0.0052, 0.0003);
}

TEST(PistonPapers, TheAdiabaticGasSuitsOnlyASlowPiston) {
  const PistonCase slow{1000.0};
  const PistonCase fast{10.0};
  EXPECT_LT(noted("m1000", pressure_gap<AdiabaticGas>(slow, 2.0 * slow.period())), 0.03);
  EXPECT_GT(noted("m10", pressure_gap<AdiabaticGas>(fast, 2.0 * fast.period())), 0.5);
}

/// The frequency within 2% of `guess` at which the Hann-windowed displacement's spectrum peaks.
template <detail::SystemWithTotals System>
double spectral_peak(System system, double guess) {
  const double end = 40.0 * std::numbers::pi / guess;
  std::vector<std::pair<double, double>> samples;
  system.run({.step = 0.9 * system.fluid().courant_step(), .end = end}, [&](const System& now) {
    samples.emplace_back(
        now.time(), square(square(sin(std::numbers::pi * now.time() / end))) * displacement(now));
  });
  const auto power = [&](double frequency) {
    auto sum = Vec<double, 2>::zero();
    for (const auto& [t, u] : samples)
      sum += u * Vec<double, 2>{cos(frequency * t), sin(frequency * t)};
    return norm(sum);
  };
  double peak = guess;
  for (double reach = 0.01 * guess; reach > 1e-6 * guess; reach *= 0.5) {
    peak += power(peak + 0.01 * reach) > power(peak) ? reach : -reach;
  }
  return peak;
}

// Roots of (k - m w^2) sin(w L / c) + rho c A w cos(w L / c) = 0.
TEST(PistonPapers, SmallOscillationsHaveTheAcousticFrequencies) {
  for (const auto& [mass, exact] :
       {std::pair{10.0, 953.01919}, {20.0, 702.23133}, {100.0, 317.78185}, {1000.0, 100.67797}}) {
    const PistonCase piston{mass, mass < 50.0 ? 100 : 25, 1e-5};
    EXPECT_NEAR(noted(detail::text("lefrancois_m", mass),
                      spectral_peak(piston.lefrancois(), exact) / exact - 1.0),
                0.0, 1e-3);
    EXPECT_NEAR(
        noted(detail::text("pedro_m", mass), spectral_peak(piston.pedro(), exact) / exact - 1.0),
        0.0, 1e-3);
  }
}

TEST(PistonPapers, OnlyTheUncorrectedFormLosesMass) {
  const PistonCase piston;
  EXPECT_LT(noted("ale", two_periods(piston.lefrancois()).mass_error()), 1e-12);
  EXPECT_LT(noted("ader", two_periods(piston.pedro()).mass_error()), 1e-12);
  const CoupledSystem lagrangian{LaxWendroff<Lagrangian>{line_grid()}, Newmark{piston.piston()},
                                 NoMesh{}, StructureFirst{}};
  EXPECT_LT(noted("lagrangian", two_periods(lagrangian).mass_error()), 1e-12);
  EXPECT_LT(noted("lagrangian_distance", distance(lagrangian, test::piston_references[0])), 2e-3);
  const auto wrong = piston.lefrancois<LaxWendroff<WrongUncorrectedEulerian>>();
  EXPECT_GT(noted("uncorrected", two_periods(wrong).mass_error()), 0.2);
}

TEST(PistonPapers, TheEnergyErrorFallsWithTheStep) {
  const auto errors = [](const std::string& scheme, const auto& system) {
    std::vector<double> out;
    for (const double cfl : {0.9, 0.45, 0.225}) {
      out.push_back(
          noted(detail::text(scheme, "_", cfl), *two_periods(system, cfl).energy_error()));
    }
    EXPECT_LT(out[1], 0.65 * out[0]) << scheme;
    EXPECT_LT(out[2], 0.65 * out[1]) << scheme;
    return out;
  };
  const PistonCase piston;
  errors("lefrancois", piston.lefrancois());
  // Lefrançois & Boufflet 2010 report 0.1% at a CFL number of 0.9.
  EXPECT_LT(errors("lefrancois_m100", PistonCase{100.0}.lefrancois())[0], 1e-3);
  EXPECT_LT(errors("predictor_b", piston.pedro<PredictorB>())[0], 1e-3);
  EXPECT_LT(errors("predictor_p", piston.pedro<PredictorP>())[0], 1e-3);
}

TEST(PistonPapers, StepsFromTheCflNumberSurviveAHardAcceleration) {
  EXPECT_LT(*two_periods(PistonCase{}.pedro(), 1.0).energy_error(), 2e-3);
  EXPECT_LT(*two_periods(PistonCase{.displacement = 0.9}.lefrancois()).energy_error(), 0.02);
}

/// Runs into an error that mentions `words`, which must leave the last good state.
template <detail::SystemWithTotals System>
void expect_failure(System system, double cfl, const std::string& words) {
  Archive last_good;
  const auto save = [&](System& now) {
    last_good.begin_saving();
    now.checkpoint(last_good);
  };
  EXPECT_THAT([&] { system.run({.cfl = cfl, .end = 0.02}, save); },
              ThrowsMessage<SolverError>(::testing::AllOf(HasSubstr(words), HasSubstr("intact"))));
  Archive after;
  system.checkpoint(after);
  EXPECT_TRUE(after.bytes() == last_good.bytes()) << words;
}

TEST(PistonPapers, FailuresAreNamedAndLoseNothing) {
  EXPECT_THAT([] { PistonCase{.mass = -1.0}.piston(); },
              ThrowsMessage<InputError>(HasSubstr("mass")));
  EXPECT_THAT([] { SpringPiston{{.stiffness = -1.0}}; },
              ThrowsMessage<InputError>(HasSubstr("stiffness")));
  EXPECT_THAT([] { PistonCase{.cells = 4}.pedro(); },
              ThrowsMessage<InputError>(HasSubstr("5 cells")));
  EXPECT_THAT([] { PistonCase{.displacement = -1.0}.pedro(); },
              ThrowsMessage<Error>(HasSubstr("far wall")));

  expect_failure(PistonCase{}.lefrancois(), 1.1, "CFL");
  expect_failure(PistonCase{}.pedro(), 1.1, "CFL");
  expect_failure(PistonCase{.displacement = 2.0}.lefrancois<LaxWendroff<Lagrangian>>(), 0.9,
                 "collapsed");
  // The spring throws this piston back at 5000 m/s; the gas can follow at 2000 m/s.
  const PistonCase light{.mass = 0.1, .displacement = -0.5};
  expect_failure(light.lefrancois(), 0.5, "vacuum");
  expect_failure(light.pedro(), 0.5, "vacuum");
  // This one peaks at 1500 m/s, which the gas can follow.
  const PistonCase brisk{.mass = 1.1, .displacement = -0.5};
  EXPECT_NO_THROW(brisk.lefrancois().run({.cfl = 0.5, .end = 0.5 * brisk.period()}));
  EXPECT_NO_THROW(brisk.pedro().run({.cfl = 0.5, .end = 0.5 * brisk.period()}));
}

}  // namespace piston_validation_test
