#pragma once

#include <cmath>
#include <numbers>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/box.hpp"

// The isentropic vortex, an exact solution of the Euler equations, in a box whose grid deforms.

namespace couplet::test {

inline constexpr double box_size = 12.0;
inline const Boundaries open_box{.far_fields = {"left", "right", "bottom", "top"}};

inline Grid<2> square_grid(int cells, bool triangles) {
  return box_grid({box_size, box_size, cells, cells, triangles});
}

inline EulerParams unit_gas(double mach) {
  return {.mach = mach, .density = 1.0, .pressure = 1.0, .solver = {.tolerance = 1e-7}};
}

inline FlowState<2> vortex(const Point<2>& point, double time) {
  const double drift = 0.5 * std::sqrt(1.4);
  const Point<2> arm = point - Point<2>{0.5 * box_size + drift * (time - 0.5), 0.5 * box_size};
  const double swirl = 0.4 * std::exp(0.5 * (1.0 - dot(arm, arm)));
  const double temperature = 1.0 - swirl * swirl / 7.0;
  return {std::pow(temperature, 2.5),
          {drift - swirl * arm[1], swirl * arm[0]},
          std::pow(temperature, 3.5)};
}

inline Motion swaying(const Grid<2>& grid, double time) {
  Vector shape(grid.points().size());
  for (int node = 0; node < grid.node_count(); ++node) {
    const auto angle = (std::numbers::pi / box_size) * grid.point(node);
    set_item(shape, node,
             Point<2>{0.4 * std::sin(2.0 * angle[0]) * std::sin(angle[1]),
                      0.3 * std::sin(angle[0]) * std::sin(2.0 * angle[1])});
  }
  return {.grid = {std::sin(2.0 * time) * shape, 2.0 * std::cos(2.0 * time) * shape}};
}

/// The fluid after a unit of time.
template <class F>
F march_vortex(int cells, bool triangles, int steps, bool sways = true) {
  const Grid<2> grid = square_grid(cells, triangles);
  F fluid{grid, unit_gas(0.5), open_box};
  fluid.set_initial_flow([](const Point<2>& point) { return vortex(point, 0.0); });
  for (int k = 0; k < steps; ++k) {
    const Step step = Step::from(static_cast<double>(k) / steps, 1.0 / steps);
    fluid.try_step(step, sways ? swaying(grid, step.end) : Motion{});
    fluid.commit();
  }
  return fluid;
}

template <class F>
Vector pressure_of(const F& fluid) {
  for (const Field& field : fluid.fields()) {
    if (field.name == "pressure") return field.values;
  }
  return {};
}

/// The order at which the mean error in pressure falls as cells and steps are halved together.
template <class F>
double order_in_space(int cells, bool triangles) {
  const auto error = [&](int count) {
    const F fluid = march_vortex<F>(count, triangles, count / 2);
    const auto centres = F::Spatial::Volumes::centres(fluid.grid(), fluid.positions());
    Vector difference = pressure_of(fluid);
    for (Index i = 0; i < difference.size(); ++i) difference[i] -= vortex(centres[i], 1.0).pressure;
    return difference.cwiseAbs().mean();
  };
  return std::log2(error(cells) / error(2 * cells));
}

/// The order at which the change from halving the step falls, on one grid.
template <class F>
double order_in_time(int steps, bool sways = true) {
  const auto pressure = [&](int count) {
    return pressure_of(march_vortex<F>(16, true, count, sways));
  };
  const Vector middle = pressure(2 * steps);
  return std::log2((pressure(steps) - middle).norm() / (middle - pressure(4 * steps)).norm());
}

}  // namespace couplet::test
