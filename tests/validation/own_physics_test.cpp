// What a user's equations and conditions get from the solver, shown on a viscous liquid.

#include <gmock/gmock.h>

#include <numbers>

#include "couplet/analysis/response.hpp"
#include "couplet/conformance/boundary_condition.hpp"
#include "couplet/conformance/field_equations.hpp"
#include "couplet/conformance/fluid.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/fluid/step_derivatives.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/own_liquid.hpp"
#include "support/ranks.hpp"
#include "support/threads.hpp"

namespace own_physics_test {
using namespace couplet;
using test::OwnLiquid;
using test::StickyWall;

const FlowSolverParams tight{.tolerance = 1e-10, .steady_orders = 11.0};

Grid<2> unit_box(int cells, bool triangles = false) {
  return box_grid({.columns = cells, .rows = cells, .triangles = triangles});
}

/// A unit channel between sticky walls, of which the upper is attached, and between two pressures.
template <class... Policies>
auto channel(const Grid<2>& grid, double drop, const OwnLiquid& liquid = {}) {
  MarkerConditions<OwnLiquid> sides{{.walls = {"top"}, .fixed_walls = {"bottom"}}};
  sides.set("top", StickyWall{}).set("bottom", StickyWall{});
  sides.set("left", GivenPressure{drop}).set("right", GivenPressure{0.0});
  return Flow<OwnLiquid, Policies...>{grid, liquid, {0.0, 0.0, 0.0}, sides, tight};
}

double drag(const Vector& load) { return load.reshaped(2, load.size() / 2).row(0).sum(); }

template <class Shift>
Vector over_nodes(const Vector& points, const Shift& shift) {
  Vector values(points.size());
  for (Index k = 0; k < points.size() / 2; ++k) set_item(values, k, shift(item<2>(points, k)));
  return values;
}

/// The wall slides and bulges, and the grid follows.
template <class Fluid>
Motion wobble(const Fluid& fluid, double amount, double rate) {
  const auto shape = [](const Point<2>& at) {
    const double hump = at[1] * sin(std::numbers::pi * at[0]);
    return Point<2>{hump, 0.5 * hump};
  };
  const Vector wall = over_nodes(fluid.wall().points, shape);
  const Vector grid = over_nodes(fluid.grid().points(), shape);
  return {{amount * wall, rate * wall}, {amount * grid, rate * grid}};
}

TEST(OwnPhysics, Conforms) {
  const OwnLiquid liquid{{}, 0.1, 0.3};
  EXPECT_EQ(check_equations(liquid, {0.9, 0.5, -0.2}).failures(), "");
  EXPECT_EQ(check_condition(StickyWall{}, liquid, {0.9, 0.5, -0.2}).failures(), "");
  const auto make = [&] { return channel<Trapezoidal>(unit_box(5), 0.4, liquid); };
  const auto path = [fluid = make()](double t) {
    return wobble(fluid, 0.05 * (2.0 - cos(t)), 0.05 * sin(t));
  };
  EXPECT_EQ(check_fluid(make, path, {.step = 0.1, .steps = 4, .tolerance = 1e-7}).failures(), "");
}

/// The error of Poiseuille's profile, u = force y (1 - y) / (2 viscosity), on a distorted grid.
template <class... Policies>
double poiseuille_error(int cells, bool triangles, bool pushed) {
  const Grid<2> grid = unit_box(cells, triangles);
  auto fluid = channel<Policies...>(grid, pushed ? 0.0 : 0.4, {{}, 0.1, pushed ? 0.4 : 0.0});
  fluid.start({.grid = {over_nodes(grid.points(), [](const Point<2>& at) {
                 const double hump =
                     0.1 * sin(std::numbers::pi * at[0]) * sin(std::numbers::pi * at[1]);
                 return Point<2>{hump, -hump};
               })}});
  EXPECT_NEAR(drag(fluid.load()), 0.2, 1.0 / square(1.0 * cells));
  const auto centres = decltype(fluid)::Spatial::Volumes::centres(grid, fluid.positions());
  const FieldView velocity = fluid.view("velocity");
  double sum = 0.0;
  for (Index i = 0; i < velocity.size(); ++i) {
    const double y = centres[velocity.origins[i]][1];
    sum += square(velocity(i) - 2.0 * y * (1.0 - y));
  }
  return sqrt(sum / static_cast<double>(velocity.size()));
}

TEST(OwnPhysics, GivesPoiseuillesFlowAndItsDragAtSecondOrder) {
  for (const bool triangles : {false, true}) {
    for (const bool pushed : {false, true}) {
      const auto order = [&](const auto& error) {
        return std::log2(error(16, triangles, pushed) / error(32, triangles, pushed));
      };
      EXPECT_GT(order(poiseuille_error<>), 1.8) << triangles << pushed;
      EXPECT_GT(order(poiseuille_error<CellCentred>), 1.8) << triangles << pushed;
    }
  }
}

TEST(OwnPhysics, HasAnExactGradientOnAStretchedGrid) {
  // Couette's flow is linear, so its shear is exact however the grid is stretched.
  const Grid<2> grid = unit_box(5);
  MarkerConditions<OwnLiquid> sides{{.walls = {"top"}}};
  const GivenVelocity couette{[](const auto& at, double /*time*/) {
    return std::remove_cvref_t<decltype(at)>{at[1] - 2.0, 0.0 * at[1]};
  }};
  sides.set("top", StickyWall{}).set("bottom", couette).set("left", couette);
  sides.set("right", GivenTraction{Point<2>{0.0, 0.0}});
  Flow<OwnLiquid> fluid{grid, {}, {0.0, 0.0, 0.0}, sides, tight};
  fluid.start({.grid = {over_nodes(grid.points(), [](const Point<2>& at) {
                 return Point<2>{0.5 * at[0], at[1]};
               })}});
  EXPECT_NEAR(drag(fluid.load()), -0.1 * 1.5, 1e-9);
}

TEST(OwnPhysics, IsLinearisedAsItIsMarched) {
  const auto make = [] { return channel(unit_box(6, true), 0.4, {{}, 0.1, 0.3}); };
  auto fluid = make();
  const std::array shapes{wobble(fluid, 1.0, 0.0)};
  Linearised linear{make(), {.tolerance = 1e-10}};
  linear.start({});
  const auto load_at = [&](double amount) {
    fluid.start(wobble(fluid, amount, 0.0));
    return Vector(fluid.load());
  };
  const Vector difference = (load_at(1e-4) - load_at(-1e-4)) / 2e-4;
  EXPECT_TRUE(linear.harmonic_loads(0.0, shapes).real().isApprox(difference, 1e-5));

  constexpr int steps = 200;
  const double step = 2.0 * std::numbers::pi / steps;
  fluid.start({});
  ComplexVector harmonic = ComplexVector::Zero(fluid.load().size());
  for (int k = 1; k <= 4 * steps; ++k) {
    fluid.try_step(Step::from((k - 1) * step, step),
                   wobble(fluid, 1e-5 * sin(k * step), 1e-5 * cos(k * step)));
    fluid.commit();
    if (k > 3 * steps)
      harmonic += std::polar(2e5 / steps, 0.5 * std::numbers::pi - k * step) * fluid.load();
  }
  EXPECT_TRUE(linear.harmonic_loads(1.0, shapes).isApprox(harmonic, 2e-3));
}

struct SprungWall {
  COUPLET_PARAMETERS(SprungWall,
      (double, viscosity, 0.1, rule::positive, "", "viscosity"),
      (double, drop, 0.4, rule::any, "", "pressure at the left"),
      (double, stiffness, 8.0, rule::positive, "", "stiffness of the wall"))
};

auto sprung_parts(const Grid<2>& grid, const SprungWall& params) {
  auto fluid = channel(grid, params.drop, {{}, params.viscosity, 0.3});
  const LinearModel wall{{.mass = Matrix::Constant(1, 1, 4.0),
                          .stiffness = Matrix::Constant(1, 1, params.stiffness),
                          .wall_shapes = wobble(fluid, 1.0, 0.0).wall.displacement,
                          .initial_position = Vector{{0.03}}}};
  return Parts{std::move(fluid), Newmark{wall}, SpringAnalogy{grid}};
}

TEST(OwnPhysics, HasAnAdjoint) {
  const auto make = [](const SprungWall& params) { return sprung_parts(unit_box(5), params); };
  const auto integrand = [](const auto& now) { return now.position[0] * now.load[0]; };
  const ResponseProblem problem{
      SprungWall{}, make, integrand, {.step = 0.1, .end = 1.0, .tolerance = 1e-12}};
  const std::vector<std::string> names{"viscosity", "drop", "stiffness"};
  const Response differences = problem.finite_differences(names);
  const Response adjoint = problem.adjoint(names);
  for (Index p = 0; p < 3; ++p)
    EXPECT_NEAR(adjoint.derivatives[p] / differences.derivatives[p], 1.0, 1e-4);
}

Vector marched_load(const Grid<2>& grid) {
  auto fluid = channel(grid, 0.4, {{}, 0.1, 0.3});
  fluid.start({});
  fluid.try_step(Step::from(0.0, 0.1), wobble(fluid, 0.01, 0.1));
  return fluid.load();
}

TEST(OwnPhysics, RunsOnTwoThreads) {
  test::expect_same_on_two_threads([] { return marched_load(unit_box(66)); }, 1e-7);
}

using RanksOfOwnPhysics = test::OnRanks;

TEST_F(RanksOfOwnPhysics, GiveTheLoadOfOne) {
  const Grid<2> grid = unit_box(12, true);
  EXPECT_TRUE(marched_load(distribute(grid, ranks)).isApprox(marched_load(grid), 1e-7));
}

}  // namespace own_physics_test
