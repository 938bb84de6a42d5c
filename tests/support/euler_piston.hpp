#pragma once

#include <cmath>
#include <numbers>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/backward_difference.hpp"
#include "support/all_couplers.hpp"
#include "support/piston.hpp"

namespace couplet::test {

/// The piston of 10 kg with the finite-volume gas. The defaults make it smooth in time: the step
/// can resolve every mode of the grid, and the swing is too small for a shock, or for the jumps in
/// the flux's second derivative to show.
struct EulerPiston {
  int cells = 16;
  double displacement = 0.02;
  FlowSolverParams solver{.tolerance = 1e-11};

  static double period() { return PistonCase{}.period(); }
  Grid<1> grid() const { return line_grid({.cells = cells}); }
  SpringPiston piston() const { return PistonCase{.displacement = displacement}.piston(); }

  template <TimeStepper T>
  Euler<1, T> gas(T stepper) const {
    return {grid(),
            {.density = 1e5 / (287.0 * 300.0), .pressure = 1e5, .solver = solver},
            {.walls = {"right"}, .fixed_walls = {"left"}},
            stepper};
  }

  /// The trapezoidal rule on both sides.
  auto trapezoidal() const {
    return Parts{gas(Trapezoidal{}), Newmark{piston()}, LinearStretch{grid()}};
  }

  /// BDF2 on both sides.
  auto bdf2() const {
    return Parts{gas(Bdf2{}), BackwardDifference{piston()}, LinearStretch{grid()}};
  }

  /// The distance between two states of the piston in its phase plane, over its swing.
  double distance(const StructureState& a, const StructureState& b) const {
    const double frequency = 2.0 * std::numbers::pi / period();
    return std::hypot(a.position[0] - b.position[0], (a.velocity[0] - b.velocity[0]) / frequency) /
           displacement;
  }
};

}  // namespace couplet::test
