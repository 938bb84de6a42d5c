#include <gtest/gtest.h>

#include <complex>
#include <iostream>
#include <random>

#include "couplet/analysis/harmonics.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/flux/hllc.hpp"
#include "couplet/fluid/flux/van_leer.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/prescribed.hpp"
#include "support/kept_airfoil.hpp"
#include "support/vortex.hpp"

// The policies that the drivers do not use, on the NACA 0012 cases that SU2 8.5 was run on. The
// expected values are the means of its JST and Roe results.

namespace flow_policies_test {

using namespace couplet;
using namespace couplet::test;

constexpr double degree = std::numbers::pi / 180.0;

template <class F>
SectionCoefficients steady(double mach, double refine = 1.0) {
  F fluid{airfoil_grid(naca("0012"), {.refine = refine}), {.mach = mach, .angle = 1.25 * degree}};
  fluid.start({});
  const auto found =
      section_coefficients(fluid.wall(), Vector::Zero(fluid.load().size()), fluid.load());
  std::cout << "Mach " << mach << ": lift " << found.lift << ", drag " << found.drag << ", "
            << fluid.steady().iterations << " iterations, " << fluid.evaluations()
            << " evaluations\n";
  return found;
}

template <class F>
struct FlowPolicies : testing::Test {};
using Fluids = testing::Types<Euler<2>, Euler<2, CellCentred>, Euler<2, BeamWarming>,
                              Euler<2, CellCentred, BeamWarming>, Euler<2, VanLeer, SlipWall>>;
TYPED_TEST_SUITE(FlowPolicies, Fluids);

TYPED_TEST(FlowPolicies, AreOfSecondOrder) {
  EXPECT_GT(order_in_space<TypeParam>(32, false), 1.8);
  EXPECT_GT(order_in_space<TypeParam>(32, true), 1.8);
  EXPECT_GT(order_in_time<TypeParam>(16), 1.8);
}

TYPED_TEST(FlowPolicies, GiveTheSteadyLoads) {
  // The shock's place sets the lift, and the default grid is too coarse there for this bound.
  const auto transonic = steady<TypeParam>(0.8, 2.0);
  EXPECT_NEAR(transonic.lift, 0.3306, 0.04 * 0.3306);
  EXPECT_NEAR(transonic.drag, 0.0219, 0.002);
  const auto subsonic = steady<TypeParam>(0.5);
  EXPECT_NEAR(subsonic.lift, 0.1729, 0.04 * 0.1729);
  EXPECT_LT(std::abs(subsonic.drag), 0.0029);
}

TYPED_TEST(FlowPolicies, GiveThePitchingLoads) {
  const double frequency = 0.0814 * 2.0 * 250.0;
  const double period = 2.0 * std::numbers::pi / frequency;
  const double amplitude = 2.51 * degree;
  const auto grid = airfoil_grid(naca("0012"));
  const auto path = [=](auto t, auto q) {
    q[TypicalSection::pitch] = amplitude * sin(frequency * t);
  };
  CoupledSystem system{TypeParam{grid, {.mach = 0.755, .angle = 0.016 * degree, .speed = 250.0}},
                       Prescribed{TypicalSection{{.elastic_axis = -0.5}}, path}, Rigid{grid},
                       StructureFirst{}};
  std::vector<double> times, lifts, moments;
  system.run({.step = period / 64, .end = 3.0 * period}, [&](const auto& now) {
    const auto found =
        section_coefficients(now.fluid().wall(), now.motion().wall.displacement, now.load());
    times.push_back(now.time());
    lifts.push_back(found.lift / amplitude);
    moments.push_back(found.moment / amplitude);
  });
  const auto lift = harmonics(times, lifts, {.frequency = frequency}).amplitudes[0];
  const auto moment = harmonics(times, moments, {.frequency = frequency}).amplitudes[0];
  std::cout << "lift " << lift << ", moment " << moment << ", " << system.fluid().evaluations()
            << " evaluations\n";
  EXPECT_LT(std::abs(lift / std::complex(7.57, -2.81) - 1.0), 0.03);
  EXPECT_LT(std::abs(moment - std::complex(-0.10, -0.25)), 0.05);
}

TEST(FlowReconstruction, ConstantStatesAreOfFirstOrder) {
  EXPECT_NEAR((order_in_space<Euler<2, FirstOrder>>(64, false)), 1.0, 0.25);
}

TEST(KeptCheckpoints, OfCellCentredFlow) {
  const auto make = [] {
    const Grid<2> grid = box_grid({.columns = 3, .rows = 3});
    Euler<2, CellCentred> gas{grid,
                              {.density = 1.0, .pressure = 1.0, .solver = tight_flow},
                              {.walls = {"right"}, .fixed_walls = {"left", "bottom", "top"}}};
    Matrix bulge = Matrix::Zero(8, 1);
    bulge(2, 0) = 1.0;
    const LinearModel spring{{.mass = Matrix::Ones(1, 1),
                              .stiffness = Matrix::Ones(1, 1),
                              .wall_shapes = bulge,
                              .initial_position = Vector{{0.05}}}};
    return CoupledSystem{std::move(gas), Newmark{spring}, SpringAnalogy{grid}, StructureFirst{}};
  };
  expect_kept_checkpoint("flow-cell-centred", make, 0.25);
}

TEST(FlowFluxes, HllcGivesTheTransonicDrag) {
  EXPECT_NEAR((steady<Euler<2, Hllc>>(0.8).drag), 0.0219, 0.002);
}

TEST(FlowVolumes, CellsConvergeOnAVeryCoarseGrid) {
  for (const double mach : {0.3, 0.6, 0.8})
    EXPECT_GT((steady<Euler<2, CellCentred>>(mach, 0.125).lift), 0.0);
}

TEST(FlowFluxes, HllcConvergesInASlowStream) {
  EXPECT_NEAR((steady<Euler<2, Hllc>>(0.1).lift), 0.15, 0.015);
}

TEST(FlowLimiters, MinmodConvergesToALittleMoreDrag) {
  const double drag = steady<Euler<2, VanLeer, Muscl<Minmod>>>(0.8).drag;
  EXPECT_GT(drag, 0.0219);
  EXPECT_LT(drag, 1.25 * 0.0219);
}

TEST(FlowLimiters, MinmodWithHllcConvergesInNearlyEveryStream) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> draw;
  int stalled = 0;
  for (int k = 0; k < 100; ++k) {
    AirfoilGridParams shape = k % 2 == 0 ? accurate_airfoil_grid : AirfoilGridParams{};
    shape.refine = 0.5 + 0.5 * draw(random);
    shape.triangles = k % 3 == 0;
    const EulerParams stream{.mach = 0.3 + (k % 5 == 0 ? 1.7 : 0.6) * draw(random),
                             .angle = (5.0 * draw(random) - 1.0) * degree};
    const auto section = naca(std::array{"0012", "2412", "0006", "4415"}[k / 2 % 4]);
    try {
      Euler<2, Hllc, Muscl<Minmod>>{airfoil_grid(section, shape), stream}.start({});
    } catch (const SolverError&) {
      ++stalled;
    }
  }
  EXPECT_LE(stalled, 1);
}

}  // namespace flow_policies_test
