// Every scheme on a coarse NACA 0012 that pitches and plunges on Isogai's springs.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/backward_difference.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/all_couplers.hpp"

namespace airfoil_schemes_test {
using namespace couplet;
using test::couple;
using test::tight;

/// Most of a period of the lower mode, and four of the higher.
constexpr double duration = 0.048;
constexpr int samples = 16;

struct Airfoil {
  double mach = 0.5;
  double pitch = 0.01;
  FlowSolverParams solver{.tolerance = 1e-11, .steady_orders = 11.0};

  static const Grid<2>& grid() {
    static const Grid<2> coarse = airfoil_grid(naca("0012"), {.refine = 0.3});
    return coarse;
  }
  TypicalSection section() const { return TypicalSection{{.initial_pitch = pitch}}; }

  template <TimeStepper T>
  Euler<2, T> air(T stepper) const {
    return {grid(),
            {.mach = mach, .speed = 5.477 * 50.0, .solver = solver},
            Boundaries::airfoil(),
            stepper};
  }

  template <TimeStepper T = Trapezoidal>
  auto newmark(T stepper = {}) const {
    return Parts{air(stepper), Newmark{section()}, SpringAnalogy{grid()}};
  }
  auto bdf2() const {
    return Parts{air(Bdf2{}), BackwardDifference{section()}, SpringAnalogy{grid()}};
  }
};

struct Result {
  Matrix positions;  ///< at equal intervals
  double energy_defect;
};

template <Fluid F, Structure S, MeshMover M, Coupler C>
Result run(Parts<F, S, M> parts, C coupler, int steps, double end = duration) {
  auto system = couple(std::move(parts), std::move(coupler));
  Matrix positions(2, samples);
  for (int i = 0; i < samples; ++i) {
    system.run({.step = end / steps, .end = end * (i + 1) / samples});
    positions.col(i) = system.structure().state().position;
  }
  return {positions, system.ledger().energy_defect().value()};
}

double distance(const Result& a, const Result& b) {
  return (a.positions - b.positions).cwiseAbs().maxCoeff() / Airfoil{}.pitch;
}

/// The subsonic solution, with an error in time far below those measured against it.
const Result& converged() {
  static const Result result = run(Airfoil{}.newmark(), tight<Stagewise<5>>(), 512);
  return result;
}

double error(const Result& result) { return distance(result, converged()); }

double observed_order(std::string_view what, double coarse, double fine) {
  const double order = std::log2(coarse / fine);
  std::cout << what << ": " << coarse << " to " << fine << ", order " << order << '\n';
  return order;
}

template <Coupler C>
auto parts_for(const Airfoil& airfoil) {
  if constexpr (C::needs.residual_fluid) {
    return airfoil.bdf2();
  } else {
    return airfoil.newmark();
  }
}

template <Coupler C>
class OnTheAirfoil : public ::testing::Test {};

using Couplers =
    ::testing::Types<Staggered<Prediction1>, Staggered<Prediction2>, Corrected, Offset, Iterated<>,
                     Conserving<>, Stagewise<3>, Stagewise<4>, DualTime, Monolithic>;
TYPED_TEST_SUITE(OnTheAirfoil, Couplers, );

TYPED_TEST(OnTheAirfoil, ReachesItsOrderInSubsonicFlow) {
  const int steps = TypeParam::order == 2 ? 256 : 64;
  const auto at = [](int count) {
    return error(run(parts_for<TypeParam>({}), tight<TypeParam>(), count));
  };
  EXPECT_GE(observed_order(TypeParam::name, at(steps), at(2 * steps)), TypeParam::order - 0.3);
}

TYPED_TEST(OnTheAirfoil, ResumesBitForBitAtTheDefaultTolerances) {
  const Airfoil transonic{.mach = 0.8, .solver = {}};
  const auto make = [&] { return test::couple(parts_for<TypeParam>(transonic), TypeParam{}); };
  EXPECT_EQ(check_system(make, {.step = 1e-3, .steps = 4, .tolerance = 0.0}).failures(), "");
}

TYPED_TEST(OnTheAirfoil, Conforms) {
  const auto make = [] { return parts_for<TypeParam>({.mach = 0.8}); };
  const ConformanceParams params{.step = 1e-3, .steps = 4, .tolerance = 1e-8};
  EXPECT_EQ(check_coupler(tight<TypeParam>(), make, params).failures(), "");
}

TEST(AirfoilSchemes, IteratedDualTimeAndMonolithicSolveTheSameEquations) {
  const Airfoil transonic{.mach = 0.8};
  const Result iterated = run(transonic.bdf2(), tight<Iterated<>>(), 32);
  const double dual_time = distance(iterated, run(transonic.bdf2(), tight<DualTime>(), 32));
  const double monolithic = distance(iterated, run(transonic.bdf2(), tight<Monolithic>(), 32));
  std::cout << "from iterated: dual time " << dual_time << ", monolithic " << monolithic << '\n';
  EXPECT_LE(std::max(dual_time, monolithic), 1e-9);
}

TEST(AirfoilSchemes, ConservingHasNoDefectAtLongStepsAndLargeAngles) {
  const Airfoil swinging{.mach = 0.8, .pitch = 0.1, .solver = {}};
  EXPECT_LE(run(swinging.newmark(Theta{}), Conserving<>{}, 96, 0.3).energy_defect, 1e-12);
}

template <TimeStepper T>
void expect_defects_of_second_order(T stepper) {
  const auto defect = [&]<Coupler C>(C coupler) {
    const double coarse = run(Airfoil{}.newmark(stepper), coupler, 128).energy_defect;
    const double fine = run(Airfoil{}.newmark(stepper), coupler, 256).energy_defect;
    EXPECT_GE(observed_order(detail::text("defect of ", T::name, ' ', C::name), coarse, fine), 1.8);
    return fine;
  };
  const double iterated = defect(tight<Iterated<>>());
  const double second = defect(Staggered<Prediction2>{});
  const double first = defect(Staggered<Prediction1>{});
  if constexpr (std::same_as<T, Trapezoidal>) {
    EXPECT_LT(iterated, second);
    EXPECT_LT(second, first);
  }
}

TEST(AirfoilSchemes, EnergyDefectsAreRankedAndOfSecondOrder) {
  expect_defects_of_second_order(Trapezoidal{});
  expect_defects_of_second_order(Bdf2{});
  expect_defects_of_second_order(PredictorCorrector{});
}

TEST(AirfoilSchemes, SubcyclingConvergesToOneAnswer) {
  const Airfoil airfoil{.solver = {.tolerance = 1e-7, .steady_orders = 11.0}};
  for (const int count : {1, 2, 7}) {
    const auto at = [&](int steps) {
      Parts parts{Subcycled{airfoil.air(Bdf2{}), {.substeps = count}}, Newmark{airfoil.section()},
                  SpringAnalogy{Airfoil::grid()}};
      return error(run(std::move(parts), Corrected{}, steps));
    };
    EXPECT_GE(observed_order(detail::text(count, " substeps"), at(128), at(256)), 1.7);
  }
}

TEST(AirfoilSchemes, StepControlMeetsItsTolerance) {
  auto system = couple(Airfoil{}.newmark(), tight<Stagewise<4>>());
  system.run({.end = duration, .tolerance = 1e-6});
  std::cout << system.steps() << " steps and " << system.rejected_steps() << " rejected\n";
  const Vector miss = system.structure().state().position - converged().positions.col(samples - 1);
  EXPECT_LE(miss.norm(), 1e-5 * Airfoil{}.pitch);
  EXPECT_LE(system.steps(), 200);
}

}  // namespace airfoil_schemes_test
