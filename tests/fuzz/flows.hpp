#pragma once

#include <vector>

#include "couplet/grid/box.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/linear_model.hpp"
#include "fuzz/checkpoints.hpp"
#include "support/euler_piston.hpp"

namespace couplet::test::fuzz {

/// Finite-volume flows: a closed line, and a duct whose ends remember their waves. A solid flow
/// saves the entries of the line.
inline std::vector<Resumption> flow_resumptions() {
  const auto line = [] {
    return couple(EulerPiston{.cells = 4, .solver = {}}.bdf2(), Iterated<>{});
  };
  const auto duct = [] {
    const Grid<2> grid = box_grid({.columns = 2, .rows = 2});
    const Boundaries sides{
        .walls = {"bottom"}, .fixed_walls = {"top"}, .inlets = {"left"}, .outlets = {"right"}};
    Euler<2> gas{grid, {.mach = 0.4, .solver = {.steady_orders = 2.0}}, sides};
    Matrix bump = Matrix::Zero(6, 1);
    bump(3, 0) = 1.0;
    const LinearModel spring{{.mass = Matrix{{100.0}},
                              .stiffness = Matrix{{1e6}},
                              .wall_shapes = bump,
                              .initial_velocity = Vector::Ones(1)}};
    return CoupledSystem{std::move(gas), Newmark{spring}, SpringAnalogy{grid}, StructureFirst{}};
  };
  return {resumption(EulerPiston::period() / 50.0, line), resumption(1e-3, duct)};
}

}  // namespace couplet::test::fuzz
