#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <string_view>

#include "couplet/conformance/fluid.hpp"
#include "couplet/fluid/tube/detail/legendre.hpp"
#include "couplet/fluid/tube/detail/tube_state.hpp"
#include "couplet/fluid/tube/tube.hpp"
#include "couplet/grid/box.hpp"
#include "support/riemann.hpp"

// Drives a gas in the unit tube with a prescribed piston, without a structure or a coupler.

namespace couplet::test {

inline Grid<1> unit_tube(int cells) { return line_grid({.length = 1.0, .cells = cells}); }

template <Fluid F>
struct TubeFactory {
  static F make(const Grid<1>& grid, const TubeParams& gas, const TubeProfile& initial) {
    return F{grid, gas, initial};
  }
};

template <Fluid F>
F gas_in_tube(const Grid<1>& grid, const TubeParams& gas = {}, const TubeProfile& initial = {}) {
  return TubeFactory<F>::make(grid, gas, initial);
}

using detail::state_of;

template <FluidWithFields F>
Field field_named(const F& fluid, std::string_view name) {
  const auto fields = fluid.fields();
  return *std::ranges::find(fields, name, &Field::name);
}

/// The piston, and a grid that stretches evenly with it.
inline Motion piston_at(const Grid<1>& grid, double displacement, double velocity = 0.0) {
  return {{Vector::Constant(1, displacement), Vector::Constant(1, velocity)},
          {displacement * grid.points(), velocity * grid.points()}};
}

using PistonPath = std::function<Motion(double time)>;

inline PistonPath steady_piston(const Grid<1>& grid, double speed) {
  return [=](double time) { return piston_at(grid, speed * time, speed); };
}

/// The laws that `F` breaks behind a piston that starts gently, at a CFL number of 0.4.
template <Fluid F>
std::string breaches_in_tube(double tolerance) {
  const auto grid = unit_tube(20);
  const auto path = [&](double t) {
    return piston_at(grid, 0.02 * (std::cos(2e3 * t) - 1.0), -40.0 * std::sin(2e3 * t));
  };
  const auto make = [&] { return gas_in_tube<F>(grid); };
  return check_fluid(make, path, {.step = 5e-5, .tolerance = tolerance}).failures();
}

/// Runs to `end` at the CFL number `cfl`, calling `after(step)` once each step is committed.
template <CourantFluid F>
void drive(F& fluid, const PistonPath& path, double end, double cfl = 0.8,
           const std::function<void(const Step&)>& after = {}) {
  fluid.start(path(0.0));
  for (double time = 0.0; time < end;) {
    const double size = cfl * fluid.courant_step();
    const Step step = time + size < end ? Step::from(time, size) : Step{time, end - time, end};
    fluid.try_step(step, path(step.end));
    fluid.commit();
    time = step.end;
    if (after) after(step);
  }
}

/// The L1 error of the density's means over the control volumes left of `limit`.
template <FluidWithFields F>
double density_error(const F& fluid, const TubeProfile& exact, double limit = 1e9) {
  const Field density = field_named(fluid, "density");
  const detail::TubeState layout{.nodal = density.location == Field::Location::nodes,
                                 .nodes = fluid.positions()};
  using Rule = detail::Gauss<4>;
  double sum = 0.0;
  for (Index i = 0; i < layout.count() && layout.edge(i) < limit; ++i) {
    double mean = 0.0;
    for (int k = 0; k < 4; ++k) {
      mean += Rule::weights[k] * exact(layout.edge(i) + Rule::points[k] * layout.volume(i))[0];
    }
    sum += layout.volume(i) * std::abs(density.values[i] - mean);
  }
  return sum;
}

/// An exact, smooth flow with reflections at both walls, behind a piston of constant `speed`.
///
/// For gamma = 3, `rho = c` and `p = c^3 / 3`, and `r = u + c` obeys Burgers' equation. The fixed
/// wall makes `u - c` equal to `-r(-x)`, and the piston needs `r(x, 0) - speed x` to have period 2.
inline TubeProfile reflecting_waves(double speed, double time) {
  return [=](double x) {
    const auto invariant = [&](double at) {
      const auto initial = [&](double foot) {
        return 1.0 + speed * foot + 0.1 * std::sin(std::numbers::pi * foot + 0.5);
      };
      double foot = at;
      for (int i = 0; i < 60; ++i) foot = at - time * initial(foot);
      return initial(foot);
    };
    const double c = 0.5 * (invariant(x) + invariant(-x));
    return Vec<double, 3>{c, invariant(x) - c, c * c * c / 3.0};
  };
}

inline TubeProfile riemann_profile(const ExactRiemann& problem, double diaphragm, double time) {
  return [=](double x) { return problem(x - diaphragm, time); };
}

/// Refines space and time together from `cells` cells, on a fixed grid and on a moving one.
template <CourantFluid F>
void expect_order_in_tube(int order, int cells) {
  for (const double speed : {0.0, -0.4}) {
    const auto error = [&](int count) {
      const auto grid = unit_tube(count);
      F fluid = gas_in_tube<F>(grid, {.density = 1.0, .pressure = 1.0 / 3.0, .gamma = 3.0},
                               reflecting_waves(speed, 0.0));
      drive(fluid, steady_piston(grid, speed), 0.5);
      return density_error(fluid, reflecting_waves(speed, 0.5));
    };
    const double observed = std::log2(error(cells) / error(2 * cells));
    ::testing::Test::RecordProperty(speed == 0.0 ? "fixed" : "moving", std::to_string(observed));
    EXPECT_GT(observed, order - 0.3) << "piston speed " << speed;
  }
}

/// On `cells` cells and on four times as many. The piston's own rarefaction stays right of x = 0.7,
/// and Sod's shock left of it.
template <CourantFluid F>
void expect_sods_solution(int cells, double piston_speed) {
  const auto sod = ExactRiemann::sod();
  for (const double speed : {0.0, piston_speed}) {
    const auto error = [&](int count) {
      const auto grid = unit_tube(count);
      F fluid =
          gas_in_tube<F>(grid, {.density = 1.0, .pressure = 1.0}, riemann_profile(sod, 0.3, 0.0));
      drive(fluid, steady_piston(grid, speed), 0.2, 0.9);
      EXPECT_GT(field_named(fluid, "density").values.minCoeff(), 0.0);
      EXPECT_GT(field_named(fluid, "pressure").values.minCoeff(), 0.0);
      EXPECT_LT(field_named(fluid, "density").values.maxCoeff(), 1.01);
      return density_error(fluid, riemann_profile(sod, 0.3, 0.2), 0.7);
    };
    const double coarse = error(cells);
    const double fine = error(4 * cells);
    ::testing::Test::RecordProperty(speed == 0.0 ? "fixed" : "moving",
                                    detail::text(coarse, " ", fine));
    EXPECT_LT(coarse, 1.0 / cells);
    // A captured contact converges at order 2/3 in a second-order scheme.
    EXPECT_LT(fine, coarse * std::pow(0.25, 0.6));
  }
}

}  // namespace couplet::test
