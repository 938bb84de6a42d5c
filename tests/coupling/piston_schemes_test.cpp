// Every scheme on the piston with the finite-volume gas.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "couplet/analysis/indicators.hpp"
#include "couplet/analysis/scheme_matrix.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/structure/hht.hpp"
#include "support/euler_piston.hpp"

namespace piston_schemes_test {
using namespace couplet;
using test::couple;
using test::EulerPiston;

const EulerPiston smooth;
const double period = EulerPiston::period();

// The parts are held, so that one system serves every scheme. The last test has static ones.
using AnyParts = Parts<AnyFluid<1>, AnyStructure, AnyMover>;

template <Fluid F, Structure S, MeshMover M>
AnyParts held(Parts<F, S, M> parts) {
  return {AnyFluid<1>{std::move(parts.fluid)}, AnyStructure{std::move(parts.structure)},
          AnyMover{std::move(parts.mover)}};
}

AnyParts trapezoidal(const EulerPiston& piston = smooth) { return held(piston.trapezoidal()); }
AnyParts bdf2(const EulerPiston& piston = smooth) { return held(piston.bdf2()); }

/// With tolerances far below any error of discretisation.
AnySystemCoupler<1> tight(const std::string& scheme) {
  return make_coupler<1>({.scheme = scheme,
                          .iteration = {.tolerance = 1e-13},
                          .monolithic = {.tolerance = 1e-10},
                          .dual_time = {.tolerance = 1e-10}});
}

AnySystem<1> one_period(const std::string& scheme, AnyParts parts, int steps) {
  auto system = couple(std::move(parts), tight(scheme));
  system.run({.step = period / steps, .end = period});
  return system;
}

double defect(const std::string& scheme, AnyParts parts, int steps) {
  return one_period(scheme, std::move(parts), steps).ledger().energy_defect().value();
}

/// The distance from a solution on the same grid whose error in time is below 1e-12.
double error(const StructureState& state) {
  static const StructureState converged =
      one_period("esdirk5", trapezoidal(), 640).structure().state();
  return smooth.distance(state, converged);
}

struct OnThePiston : ::testing::TestWithParam<std::string_view> {
  std::string scheme{GetParam()};
  int order = tight(scheme).held_traits().order;

  /// The schemes that solve the joint equations take BDF2, as dual time stepping does.
  AnyParts parts(const EulerPiston& piston = smooth) const {
    return tight(scheme).held_traits().needs.residual_fluid ? bdf2(piston) : trapezoidal(piston);
  }
};

INSTANTIATE_TEST_SUITE_P(EveryScheme, OnThePiston, ::testing::ValuesIn(scheme_names));

TEST_P(OnThePiston, ErrorAndEnergyDefectFallAtItsOrder) {
  // The gas is light, so a first-order lag outgrows the integrators' errors only at short steps.
  const int steps = order == 1 ? 512 : order == 2 ? 256 : 128;
  const auto coarse = one_period(scheme, parts(), steps);
  const auto fine = one_period(scheme, parts(), 2 * steps);
  EXPECT_GE(std::log2(error(coarse.structure().state()) / error(fine.structure().state())),
            order - 0.3);
  const double shrinking = std::exp2(0.3 - order);
  EXPECT_LE(fine.ledger().energy_defect().value(),
            std::max(1e-12, shrinking * coarse.ledger().energy_defect().value()));
}

TEST_P(OnThePiston, ResumesBitForBitAtTheDefaultTolerances) {
  const auto make = [&] {
    return couple(parts({.solver = {}}), make_coupler<1>({.scheme = scheme}));
  };
  EXPECT_EQ(check_system(make, {.step = period / 40, .tolerance = 0.0}).failures(), "");
}

TEST_P(OnThePiston, Conforms) {
  const auto make = [&] { return parts(); };
  EXPECT_EQ(check_coupler(tight(scheme), make, {.step = period / 40}).failures(), "");
}

TEST(PistonSchemes, IteratingCreatesLessEnergyThanPredicting) {
  const auto at = [](const char* scheme, int steps) {
    return defect(scheme, trapezoidal(), steps);
  };
  for (const char* scheme : {"iterated", "prediction2", "prediction1"}) {
    EXPECT_GE(std::log2(at(scheme, 256) / at(scheme, 512)), 1.8) << scheme;
  }
  for (const int steps : {32, 128}) {
    EXPECT_LT(at("iterated", steps), at("prediction2", steps));
    EXPECT_LT(at("prediction2", steps), at("prediction1", steps));
  }
}

TEST(PistonSchemes, DefectsWithBdf2AreOfSecondOrderOrVanish) {
  for (const char* scheme : {"prediction1", "prediction2"}) {
    EXPECT_GE(std::log2(defect(scheme, bdf2(), 128) / defect(scheme, bdf2(), 256)), 1.8) << scheme;
  }
  EXPECT_LE(defect("iterated", bdf2(), 128), 1e-12);
}

/// The distance between the results of `scheme` and of `Iterated`, with BDF2 on both sides.
double distance_from_iterated(const std::string& scheme, const EulerPiston& piston, int steps) {
  return piston.distance(one_period(scheme, bdf2(piston), steps).structure().state(),
                         one_period("iterated", bdf2(piston), steps).structure().state());
}

TEST(PistonSchemes, IteratedDualTimeAndMonolithicSolveTheSameEquations) {
  const EulerPiston piston{.cells = 40, .displacement = 0.2};
  EXPECT_LE(distance_from_iterated("dual-time", piston, 40), 1e-10);
  EXPECT_LE(distance_from_iterated("monolithic", piston, 40), 1e-10);
}

TEST(PistonSchemes, MonolithicTakesAShockAcrossManyCells) {
  for (const auto& [cells, steps] : {std::pair{400, 50}, {100, 4}}) {
    EXPECT_LE(distance_from_iterated("monolithic", {.cells = cells, .displacement = 0.2}, steps),
              1e-9);
  }
}

/// No scheme of second order needs fewer evaluations than `Offset` on this case.
TEST(PistonSchemes, StagewiseIsTenTimesCheaperAtEightDigits) {
  const auto stagewise = one_period("esdirk5", trapezoidal(), 96);
  const auto offset = one_period("offset", trapezoidal(), 36000);
  EXPECT_LE(error(stagewise.structure().state()), 1e-8);
  EXPECT_GE(error(offset.structure().state()), 1e-8);
  EXPECT_LE(10 * stagewise.fluid().evaluations(), offset.fluid().evaluations());
}

TEST(PistonSchemes, ConservingKeepsTheEnergyOfAHundredPeriodsWithShocks) {
  const EulerPiston piston{.cells = 50, .displacement = 0.2, .solver = {}};
  auto system =
      couple(Parts{piston.gas(Theta{}), Newmark{piston.piston()}, LinearStretch{piston.grid()}},
             Conserving<>{});
  Indicators indicators;
  system.run({.step = period / 20, .end = 100 * period}, indicators);
  EXPECT_LE(indicators.energy_error().value(), 1e-11);
}

/// The largest distance from the independent solution for 10 kg, in m, over its first `samples`.
template <Checkpointing System>
double miss(System system, int steps_per_sample, int samples) {
  double largest = 0.0;
  for (int i = 0; i < samples; ++i) {
    system.run({.step = 0.08 * period / steps_per_sample, .end = 0.08 * period * (i + 1)});
    const double expected = test::piston_references[0].displacement[i];
    largest = std::max(largest, std::abs(system.structure().state().position[0] - expected));
  }
  return largest;
}

TEST(PistonSchemes, ConservingConvergesToTheIndependentSolution) {
  const EulerPiston piston{.cells = 100, .displacement = 0.2, .solver = {}};
  const auto at = [&](int steps) {
    return miss(
        couple(Parts{piston.gas(Theta{}), Newmark{piston.piston()}, LinearStretch{piston.grid()}},
               Conserving<>{}),
        steps, 25);
  };
  const double middle = at(8);
  const double fine = at(32);
  EXPECT_LT(middle, at(2) / 4.0);
  EXPECT_LT(fine, middle / 3.0);
  EXPECT_LT(fine, 3e-4);
}

TEST(PistonSchemes, SubcyclingConvergesToOneAnswer) {
  for (const int count : {1, 2, 7}) {
    const auto at = [&](int steps) {
      Parts parts{Subcycled{smooth.gas(Trapezoidal{}), {.substeps = count}},
                  Newmark{smooth.piston()}, LinearStretch{smooth.grid()}};
      auto system = couple(std::move(parts), test::tight<Iterated<>>());
      system.run({.step = period / steps, .end = period});
      return error(system.structure().state());
    };
    EXPECT_GE(std::log2(at(32) / at(64)), 1.7) << count;
  }
}

TEST(PistonSchemes, ACoveringSetOfTheMatrixFollowsTheIndependentSolution) {
  const EulerPiston piston{.cells = 50, .displacement = 0.2, .solver = {}};
  const auto grid = piston.grid();
  const SchemeMatrix matrix{
      choices(choice(piston.gas(Trapezoidal{})), choice("bdf2", piston.gas(Bdf2{})),
              choice(LaxWendroff<>{grid}), choice(Ader<>{grid})),
      choices(choice(Newmark{piston.piston()}), choice(BackwardDifference{piston.piston()}),
              choice(Hht{piston.piston()}), choice(esdirk<4>(piston.piston()))),
      choices(choice(LinearStretch{grid})),
      choices(choice(StructureFirst{}), choice(Staggered<Prediction1>{}),
              choice(Staggered<Prediction2>{}), choice(Corrected{}), choice(Offset{}),
              choice(Iterated<>{}), choice(Conserving<>{}), choice(Stagewise<3>{}),
              choice(Stagewise<4>{}), choice(Stagewise<5>{}), choice(DualTime{}),
              choice(Monolithic{}))};
  int count = 0;
  matrix.for_each_covering([&](const std::string& label, const auto& make) {
    EXPECT_LE(miss(make(), 20, 12), 1e-3) << label;
    ++count;
  });
  EXPECT_EQ(count, 12);
}

}  // namespace piston_schemes_test
