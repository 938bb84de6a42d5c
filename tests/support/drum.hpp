#pragma once

#include <utility>

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/conserving.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/grid/cuboid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/newmark.hpp"

namespace couplet::test {

/// A box of gas whose right side twists and bulges on springs.
inline auto drum(const Grid<3>& grid, const FlowSolverParams& solver = {}) {
  Euler<3, Trapezoidal> gas{grid,
                            {.density = 1.0, .pressure = 1.0, .solver = solver},
                            {.walls = {"right"},
                             .fixed_walls = {"left", "bottom", "top"},
                             .symmetry_planes = {"front", "back"}}};
  Matrix shapes = Matrix::Zero(gas.wall().points.size(), 2);
  for (Index p = 0; p < gas.wall().point_count(); ++p) {
    const auto [x, y, z] = item<3>(gas.wall().points, p).entries;
    shapes.middleRows<3>(3 * p) << y * z, x, y * (1.0 - y), 0.0, 0.0, y * z * (1.0 - z);
  }
  const LinearModel springs{{.mass = Matrix::Identity(2, 2),
                             .stiffness = Matrix::Identity(2, 2),
                             .wall_shapes = shapes,
                             .initial_position = Vector{{0.2, -0.1}}}};
  return CoupledSystem{std::move(gas), Newmark{springs}, SpringAnalogy{grid}, Conserving{}};
}

inline auto drum(const CuboidGridParams& box, const FlowSolverParams& solver = {}) {
  return drum(cuboid_grid(box, Shape::prism), solver);
}

}  // namespace couplet::test
