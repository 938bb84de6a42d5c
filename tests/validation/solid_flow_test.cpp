// Flow in space against flow in the plane, round an extruded airfoil, and the invariants of the
// policies that fluid/solid_flow_test.cpp leaves out.

#include <gtest/gtest.h>

#include <iostream>
#include <numbers>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/solid_flows.hpp"

namespace extruded_test {
using namespace couplet;

constexpr double incidence = 1.25 * std::numbers::pi / 180.0;
const Boundaries between_mirrors{
    .walls = {"airfoil"}, .far_fields = {"farfield"}, .symmetry_planes = {"front", "back"}};

Grid<2> plane(bool triangles) {
  return airfoil_grid(naca("0012"), {.refine = 0.5, .triangles = triangles});
}
Grid<3> solid(bool triangles) { return extrude(plane(triangles), {.layers = 2}); }

/// Plunge downwards, pitch nose up about half a chord ahead of the nose, and a shift along x.
Matrix shapes(const Wall& wall) {
  const int dim = wall.dimension;
  Matrix columns = Matrix::Zero(wall.points.size(), 3);
  for (Index x = 0; x < wall.points.size(); x += dim) {
    const Index z = x + dim - 1;
    columns.row(x) << 0.0, wall.points[z], 1.0;
    columns.row(z) << -1.0, -(wall.points[x] + 0.5), 0.0;
  }
  return columns;
}

template <class Values>
void expect_within_one_per_cent(std::string_view what, const Values& in_space,
                                const Values& in_plane) {
  const double gap = (in_space - in_plane).cwiseQuotient(in_plane).cwiseAbs().maxCoeff();
  std::cout << what << ": space and plane differ by " << gap << '\n';
  EXPECT_LT(gap, 0.01) << what << '\n' << in_space << '\n' << in_plane;
}

template <Fluid F>
Vector steady_loads(F fluid) {
  fluid.start({});
  return shapes(fluid.wall()).transpose() * fluid.load();
}

TEST(ExtrudedAirfoil, HasThePlanesSteadyLoads) {
  const EulerParams gas{.mach = 0.8, .angle = incidence};
  for (const bool triangles : {false, true}) {
    expect_within_one_per_cent("gas",
                               steady_loads(Euler<3>{solid(triangles), gas, between_mirrors}),
                               steady_loads(Euler<2>{plane(triangles), gas}));
  }
  expect_within_one_per_cent(
      "liquid",
      steady_loads(Incompressible<3>{solid(false), {.angle = incidence}, between_mirrors}),
      steady_loads(Incompressible<2>{plane(false), {.angle = incidence}}));
  expect_within_one_per_cent(
      "cell-centred",
      steady_loads(Euler<3, CellCentred>{extrude(plane(false)), gas, between_mirrors}),
      steady_loads(Euler<2, CellCentred>{plane(false), gas}));
}

/// The lift and the moment of a pitch at a reduced frequency of 0.2.
template <FiniteVolumeFluid F, MeshMover M>
ComplexVector harmonic_loads(F fluid, M mover) {
  Linearised flow{std::move(fluid)};
  flow.start({});
  const Matrix columns = shapes(flow.wall());
  Motion pitch{.wall = {columns.col(1), Vector::Zero(columns.rows())}};
  mover.attach(flow.wall(), Matrix());
  mover.try_move({}, pitch.wall, pitch.grid);
  const ComplexMatrix loads =
      flow.harmonic_loads(0.4 * flow.wall().reference.speed, std::span(&pitch, 1));
  return columns.leftCols(2).transpose().lazyProduct(loads);
}

TEST(ExtrudedAirfoil, HasThePlanesHarmonicLoads) {
  const EulerParams gas{.mach = 0.8};
  const Grid<3> grid = solid(false);
  const ComplexVector moving =
      harmonic_loads(Euler<2>{plane(false), gas}, SpringAnalogy{plane(false)});
  expect_within_one_per_cent(
      "harmonic", harmonic_loads(Euler<3>{grid, gas, between_mirrors}, SpringAnalogy{grid}),
      moving);
  const Boundaries periodic{
      .walls = {"airfoil"}, .far_fields = {"farfield"}, .periodic = {{"front", "back"}}};
  expect_within_one_per_cent(
      "periodic", harmonic_loads(Euler<3>{grid, gas, periodic}, SpringAnalogy{grid}), moving);
  expect_within_one_per_cent(
      "transpiration",
      harmonic_loads(Euler<3, Transpiration>{grid, gas, between_mirrors}, NoMesh{}),
      harmonic_loads(Euler<2, Transpiration>{plane(false), gas}, NoMesh{}));
}

/// The growth rate and frequency of Isogai's section, released from a small pitch.
template <int Dim>
Vector least_damped(const Grid<Dim>& grid, const Boundaries& boundaries) {
  Euler<Dim> air{
      grid, {.mach = 0.8, .speed = 6.928 * 50.0, .solver = {.tolerance = 1e-4}}, boundaries};
  const double mass = 60.0 * std::numbers::pi * 1.225 * 0.25;
  const LinearModel section{{.mass = mass * Matrix{{1.0, 0.9}, {0.9, 0.87}},
                             .stiffness = 1e4 * mass * Matrix{{1.0, 0.0}, {0.0, 0.87}},
                             .wall_shapes = shapes(air.wall()).leftCols(2),
                             .initial_position = Vector{{0.0, 1e-4}}}};
  // Springs turn with the body only in the plane, and on this coarse grid that moves the rate by
  // 1%.
  CoupledSystem system{std::move(air), Newmark{section}, SpringAnalogy{grid, {.turning = false}},
                       Iterated<>{}};
  std::vector<double> times;
  std::vector<double> pitches;
  system.run({.step = 1.5e-3, .end = 0.3}, [&](const auto& now) {
    times.push_back(now.time());
    pitches.push_back(now.structure().state().position[1]);
  });
  const Mode mode = least_damped_mode(times, pitches).value_or(Mode{});
  std::cout << Dim << "D: growth rate " << mode.growth_rate << ", frequency " << mode.frequency
            << '\n';
  return Vector{{mode.growth_rate, mode.frequency}};
}

TEST(ExtrudedAirfoil, HasThePlanesGrowthRate) {
  expect_within_one_per_cent("growth", least_damped(solid(false), between_mirrors),
                             least_damped(plane(false), Boundaries::airfoil()));
}

TEST(SolidPolicies, KeepUniformFlowAndConserve) {
  const EulerParams gas{.mach = 0.6, .angle = 0.4, .density = 1.0, .pressure = 1.0};
  double largest = 0.0;
  for (const Grid<3>& grid : test::solid_grids()) {
    largest = std::max({largest, test::uniform_flow_error<Euler<3>>(grid, gas),
                        test::uniform_flow_error<Euler<3, PredictorCorrector>>(grid, gas),
                        test::uniform_flow_error<Euler<3, CellCentred>>(grid, gas),
                        test::uniform_flow_error<Incompressible<3>>(grid, {.angle = 0.4})});
    test::expect_conservation<Euler<3, CellCentred, Trapezoidal>>(grid);
  }
  std::cout << "uniform flow in space changes by at most " << largest << '\n';
  EXPECT_LT(largest, 1e-12);
}

}  // namespace extruded_test
