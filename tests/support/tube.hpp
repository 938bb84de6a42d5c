#pragma once

#include <cmath>
#include <functional>
#include <numbers>

#include "couplet/fluid/tube/tube.hpp"
#include "couplet/grid/box.hpp"

// Drives a gas in the unit tube with a prescribed piston, without a structure or a coupler.

namespace couplet::test {

inline Grid<1> unit_tube(int cells) { return line_grid({.length = 1.0, .cells = cells}); }

/// The piston, and a grid that stretches evenly with it.
inline Motion piston_at(const Grid<1>& grid, double displacement, double velocity = 0.0) {
  return {{Vector::Constant(1, displacement), Vector::Constant(1, velocity)},
          {displacement * grid.points(), velocity * grid.points()}};
}

using PistonPath = std::function<Motion(double time)>;

inline PistonPath steady_piston(const Grid<1>& grid, double speed) {
  return [=](double time) { return piston_at(grid, speed * time, speed); };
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
  const Field density = fluid.fields()[0];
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

}  // namespace couplet::test
