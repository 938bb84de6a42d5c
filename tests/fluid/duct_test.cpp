#include <gmock/gmock.h>

#include <numbers>

#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/match_inlet_mach.hpp"
#include "couplet/grid/box.hpp"
#include "support/placement.hpp"
#include "support/refusal.hpp"

namespace duct_test {

using namespace couplet;
using test::refusal;
using testing::HasSubstr;

constexpr double turn = 2.0 * std::numbers::pi;

/// Its speed of sound is one.
EulerParams gas(double mach, double angle = 0.0) {
  return {.mach = mach,
          .angle = angle,
          .density = 1.4,
          .pressure = 1.0,
          .solver = {.steady_orders = 12.0}};
}

Boundaries duct(const DuctParams& params = {}) {
  return {
      .inlets = {"left"}, .outlets = {"right"}, .periodic = {{"bottom", "top"}}, .duct = params};
}

double total_over_static(double mach) { return std::pow(1.0 + 0.2 * mach * mach, 3.5); }
double area_over_sonic(double mach) {
  return std::pow((1.0 + 0.2 * mach * mach) / 1.2, 3.0) / mach;
}

TEST(Duct, AContractionFollowsTheAreaMachRelationToSecondOrder) {
  const DuctParams params{.back_pressure = total_over_static(0.4) / total_over_static(0.7),
                          .contraction = area_over_sonic(0.4) / area_over_sonic(0.7)};
  std::vector<double> errors;
  for (const int columns : {24, 48}) {
    Euler<2> fluid{box_grid({.height = 0.1, .columns = columns, .rows = 2}), gas(0.4),
                   duct(params)};
    fluid.start({});
    const auto& [iterations, drop, inlet, outlet] = fluid.steady();
    EXPECT_NEAR(outlet->mass_flow / inlet->mass_flow, 1.0, 1e-10);
    EXPECT_NEAR(inlet->mass_flow, 1.4 * 0.4 * 0.1, 1e-4);
    EXPECT_NEAR(outlet->mach, 0.7, 1e-3);
    errors.push_back(abs(inlet->mach - 0.4));
  }
  EXPECT_LT(errors[1], errors[0] / 3.0);
}

TEST(Duct, FindsTheContractionOrTheBackPressureForItsMachNumber) {
  const Grid<2> grid = box_grid({.height = 0.1, .columns = 48, .rows = 2});
  const double pressure = total_over_static(0.4) / total_over_static(0.6);
  const double contraction = area_over_sonic(0.4) / area_over_sonic(0.6);
  Euler<2> first{grid, gas(0.4), duct({.back_pressure = pressure})};
  EXPECT_NEAR(match_contraction(first), contraction, 1e-3);
  Euler<2> second{grid, gas(0.4), duct({.contraction = contraction})};
  EXPECT_NEAR(match_back_pressure(second), pressure, 1e-3);
  Euler<2> choked{grid, gas(0.8), duct({.contraction = 1.2})};
  EXPECT_THAT(refusal([&] { match_back_pressure(choked); }), HasSubstr("no back pressure gives"));
  Euler<2> untouched{grid, gas(0.8), duct({.contraction = 1.2})};
  untouched.start({});
  EXPECT_NEAR(choked.steady().outlet->mach, untouched.steady().outlet->mach, 1e-6);
}

TEST(Duct, KeepsSwirlThroughAContraction) {
  Euler<2> fluid{box_grid({.height = 0.1, .columns = 48, .rows = 2, .triangles = true}),
                 gas(0.5, 0.7), duct({.back_pressure = 0.95, .contraction = 1.2})};
  fluid.start({});
  const auto swirl = [](const EndFlow& end) {
    return end.mach * std::sin(end.angle) / std::sqrt(1.0 + 0.2 * square(end.mach));
  };
  EXPECT_NEAR(fluid.steady().inlet->angle, 0.7, 1e-6);
  EXPECT_NEAR(swirl(*fluid.steady().outlet), swirl(*fluid.steady().inlet), 1e-4);
}

TEST(Duct, DoesNotDependOnPlaceSizeOrNumbering) {
  const auto outlet = [](const Grid<2>& grid) {
    Euler<2> fluid{grid, gas(0.5, 0.7), duct({.back_pressure = 0.95, .contraction = 1.2})};
    fluid.start({});
    return fluid.steady().outlet.value();
  };
  const Grid<2> grid = box_grid({.height = 0.3, .columns = 16, .rows = 4, .triangles = true});
  const EndFlow expected = outlet(grid);
  for (const unsigned seed : {1, 2}) {
    const EndFlow found = outlet(test::Placement(2, grid.node_count(), seed, false).grid(grid));
    EXPECT_NEAR(found.mach, expected.mach, 1e-9);
    EXPECT_NEAR(found.angle, expected.angle, 1e-9);
  }
}

TEST(Duct, RefusesWhatCannotFlow) {
  const Grid<2> grid = box_grid({.columns = 4, .rows = 4});
  const auto refused = [&](const EulerParams& params, const Boundaries& boundaries) {
    return refusal([&] { Euler<2>(grid, params, boundaries); });
  };
  EXPECT_THAT(refused(gas(0.4), duct({.back_pressure = 1.2})), HasSubstr("reverses the flow"));
  EXPECT_THAT(refused(gas(0.4, 2.0), duct()), HasSubstr("must enter through the inlet"));
  EXPECT_THAT(refused(gas(0.4), duct({.contraction = 0.0})), HasSubstr("contraction must be"));
  EXPECT_THAT(refused(gas(0.4), {.far_fields = {"left", "top"}, .periodic = {{"bottom", "right"}}}),
              HasSubstr("must match"));
}

template <class Stepper>
struct PeriodicBox : testing::Test {};
using Steppers = testing::Types<Bdf2, Trapezoidal, PredictorCorrector, ExplicitRungeKutta>;
TYPED_TEST_SUITE(PeriodicBox, Steppers);

/// A spot of density rides a uniform stream across both pairs of sides, and comes back.
TYPED_TEST(PeriodicBox, CarriesAWaveRoundToSecondOrderAndConserves) {
  std::vector<double> errors;
  for (const int cells : {12, 24}) {
    const Grid<2> grid = box_grid({.columns = cells, .rows = cells});
    Euler<2, TypeParam> fluid{grid, gas(0.5), {.periodic = {{"bottom", "top"}, {"left", "right"}}}};
    fluid.set_initial_flow([](const Point<2>& at) {
      return FlowState<2>{
          1.4 + 0.01 * std::sin(turn * at[0]) * std::cos(turn * at[1]), {1.0, 1.0}, 1.0};
    });
    const Vector before = fluid.fields()[2].values;
    const FluidTotals totals = fluid.totals();
    for (int k = 0; k < 8 * cells; ++k) {
      fluid.try_step(Step::from(k / (8.0 * cells), 1.0 / (8.0 * cells)), {});
      fluid.commit();
    }
    errors.push_back((fluid.fields()[2].values - before).norm() / cells);
    EXPECT_NEAR(fluid.totals().mass, totals.mass, 1e-13);
    EXPECT_NEAR(fluid.totals().energy, totals.energy, 1e-13);
  }
  EXPECT_LT(errors[1], errors[0] / 3.4);
}

TEST(PeriodicBox, RefusesSidesThatMoveApart) {
  const Grid<2> grid = box_grid({.columns = 4, .rows = 4});
  Euler<2> fluid{grid, gas(0.4), duct()};
  const Vector stretch = 0.01 * grid.points();
  EXPECT_THAT(refusal([&] {
                fluid.try_step(Step::from(0.0, 0.1), {.grid = {stretch, stretch}});
              }),
              HasSubstr("periodic sides must move alike"));
}

/// Cut on, cut off, and against the swirl.
TEST(PitchwiseWaves, InTimeTheyBecomeThoseOfOneFrequency) {
  constexpr int count = 16;
  detail::EndLine line{.weights = std::vector(count, 1.0 / count),
                       .period = turn,
                       .largest_wavenumber = 1.5,
                       .axial_mach = 0.6,
                       .tangential_mach = 0.3};
  for (int k = 0; k < count; ++k) line.positions.push_back(turn * k / count);
  for (const double rate : {0.2, 0.8, 2.0, -0.6, -1.5}) {
    detail::HarmonicWaves::Signals amplitudes;
    detail::HarmonicWaves::Signals wanted;
    for (const double y : line.positions) amplitudes[0].push_back(std::polar(1.0, y));
    amplitudes[1] = amplitudes[0];
    detail::HarmonicWaves(line, rate, 0.0).filter(amplitudes, wanted);

    detail::TransientWaves waves(line);
    Vector memory = Vector::Zero(waves.memory_size());
    detail::TransientWaves::Signals leaving;
    detail::TransientWaves::Signals entering;
    double time = 0.0;
    for (int step = 0; step < 8000; ++step) {
      const double lapse = step % 2 == 0 ? 0.03 : 0.07;
      time += lapse;
      leaving[0].clear();
      for (const double y : line.positions) leaving[0].push_back(std::cos(rate * time + y));
      leaving[1] = leaving[0];
      waves.pose(memory.data(), lapse);
      waves.filter(leaving, entering);
      waves.record(memory.data());
    }
    for (int k = 0; k < 2 * count; ++k) {
      EXPECT_NEAR(entering[k % 2][k / 2],
                  (wanted[k % 2][k / 2] * std::polar(1.0, rate * time)).real(), 5e-3)
          << rate;
    }
  }
}

}  // namespace duct_test
