// Every scheme on the piston with the finite-volume gas.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "couplet/analysis/indicators.hpp"
#include "couplet/analysis/scheme_matrix.hpp"
#include "couplet/structure/hht.hpp"
#include "support/euler_piston.hpp"

namespace piston_schemes_test {
using namespace couplet;
using test::couple;
using test::EulerPiston;
using test::tight;

const EulerPiston smooth;
const double period = EulerPiston::period();

template <Coupler C, Fluid F, Structure S, MeshMover M>
auto one_period(Parts<F, S, M> parts, int steps) {
  auto system = couple(std::move(parts), tight<C>());
  system.run({.step = period / steps, .end = period});
  return system;
}

/// The distance from a solution on the same grid whose error in time is below 1e-12.
double error(const StructureState& state) {
  static const StructureState converged =
      one_period<Stagewise<5>>(smooth.trapezoidal(), 640).structure().state();
  return smooth.distance(state, converged);
}

/// The schemes that solve the joint equations take BDF2, as dual time stepping does.
template <Coupler C>
auto parts_for(const EulerPiston& piston) {
  if constexpr (C::needs.residual_fluid) {
    return piston.bdf2();
  } else {
    return piston.trapezoidal();
  }
}

template <Coupler C>
class OnThePiston : public ::testing::Test {};

using Couplers = ::testing::Types<StructureFirst, Staggered<Prediction1>, Staggered<Prediction2>,
                                  Corrected, Offset, Iterated<>, Conserving<>, Stagewise<3>,
                                  Stagewise<4>, Stagewise<5>, DualTime, Monolithic>;
TYPED_TEST_SUITE(OnThePiston, Couplers, );

TYPED_TEST(OnThePiston, ErrorAndEnergyDefectFallAtItsOrder) {
  // The gas is light, so a first-order lag outgrows the integrators' errors only at short steps.
  const int steps = TypeParam::order == 1 ? 512 : TypeParam::order == 2 ? 256 : 128;
  const auto coarse = one_period<TypeParam>(parts_for<TypeParam>(smooth), steps);
  const auto fine = one_period<TypeParam>(parts_for<TypeParam>(smooth), 2 * steps);
  EXPECT_GE(std::log2(error(coarse.structure().state()) / error(fine.structure().state())),
            TypeParam::order - 0.3);
  const double shrinking = std::exp2(0.3 - TypeParam::order);
  EXPECT_LE(fine.ledger().energy_defect().value(),
            std::max(1e-12, shrinking * coarse.ledger().energy_defect().value()));
}

TYPED_TEST(OnThePiston, ResumesBitForBitAtTheDefaultTolerances) {
  const auto make = [] { return couple(parts_for<TypeParam>({.solver = {}}), TypeParam{}); };
  EXPECT_EQ(check_system(make, {.step = period / 40, .tolerance = 0.0}).failures(), "");
}

TYPED_TEST(OnThePiston, Conforms) {
  const auto make = [] { return parts_for<TypeParam>(smooth); };
  EXPECT_EQ(check_coupler(tight<TypeParam>(), make, {.step = period / 40}).failures(), "");
}

TEST(PistonSchemes, IteratingCreatesLessEnergyThanPredicting) {
  const auto defect = []<Coupler C>(C /*scheme*/, int steps) {
    return one_period<C>(smooth.trapezoidal(), steps).ledger().energy_defect().value();
  };
  const auto order = [&](auto scheme) {
    return std::log2(defect(scheme, 256) / defect(scheme, 512));
  };
  EXPECT_GE(order(Iterated<>{}), 1.8);
  EXPECT_GE(order(Staggered<Prediction2>{}), 1.8);
  EXPECT_GE(order(Staggered<Prediction1>{}), 1.8);
  for (const int steps : {32, 128}) {
    EXPECT_LT(defect(Iterated<>{}, steps), defect(Staggered<Prediction2>{}, steps));
    EXPECT_LT(defect(Staggered<Prediction2>{}, steps), defect(Staggered<Prediction1>{}, steps));
  }
}

TEST(PistonSchemes, DefectsWithBdf2AreOfSecondOrderOrVanish) {
  const auto order = []<Coupler C>(C /*scheme*/) {
    return std::log2(one_period<C>(smooth.bdf2(), 128).ledger().energy_defect().value() /
                     one_period<C>(smooth.bdf2(), 256).ledger().energy_defect().value());
  };
  EXPECT_GE(order(Staggered<Prediction1>{}), 1.8);
  EXPECT_GE(order(Staggered<Prediction2>{}), 1.8);
  EXPECT_LE(one_period<Iterated<>>(smooth.bdf2(), 128).ledger().energy_defect().value(), 1e-12);
}

TEST(PistonSchemes, IteratedDualTimeAndMonolithicSolveTheSameEquations) {
  const EulerPiston piston{.cells = 40, .displacement = 0.2};
  const StructureState iterated = one_period<Iterated<>>(piston.bdf2(), 40).structure().state();
  EXPECT_LE(piston.distance(one_period<DualTime>(piston.bdf2(), 40).structure().state(), iterated),
            1e-10);
  EXPECT_LE(
      piston.distance(one_period<Monolithic>(piston.bdf2(), 40).structure().state(), iterated),
      1e-10);
}

TEST(PistonSchemes, MonolithicTakesAShockAcrossManyCells) {
  for (const auto& [cells, steps] : {std::pair{400, 50}, {100, 4}}) {
    const EulerPiston piston{.cells = cells, .displacement = 0.2};
    EXPECT_LE(piston.distance(one_period<Monolithic>(piston.bdf2(), steps).structure().state(),
                              one_period<Iterated<>>(piston.bdf2(), steps).structure().state()),
              1e-9);
  }
}

/// No scheme of second order needs fewer evaluations than `Offset` on this case.
TEST(PistonSchemes, StagewiseIsTenTimesCheaperAtEightDigits) {
  const auto stagewise = one_period<Stagewise<5>>(smooth.trapezoidal(), 96);
  const auto offset = one_period<Offset>(smooth.trapezoidal(), 36000);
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
      return error(one_period<Iterated<>>(std::move(parts), steps).structure().state());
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
