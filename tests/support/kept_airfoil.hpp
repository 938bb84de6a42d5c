#pragma once

#include <concepts>
#include <string>

#include "couplet/conformance/fluid.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/fluid/flow_solver_params.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/io/read_grid.hpp"
#include "couplet/io/write_su2.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/kept_checkpoints.hpp"

// A very small grid round an airfoil, and what is asked of any fluid on it.

namespace couplet::test {

inline const FlowSolverParams tight_flow{.tolerance = 1e-10, .steady_orders = 11.0};

/// A generator's last digits depend on the build, so a kept checkpoint's grid is kept too.
template <std::invocable Generate>
Grid<2> kept_grid(const std::string& name, const Generate& generate) {
  const std::filesystem::path path = kept_path(name + ".su2");
  if (must_write(path)) write_su2(path, generate());
  return read_grid<2>(path);
}

inline Grid<2> kept_airfoil() {
  return kept_grid("airfoil", [] {
    return airfoil_grid(naca("0012"), {.refine = 0.125, .farfield_radius = 5.0});
  });
}

/// `make(edition)` returns a fluid on `kept_airfoil()`.
template <std::invocable<int> Make>
void expect_kept_section(const std::string& name, const Make& make, int kept_edition = 1) {
  const auto system = [&](int edition) {
    return CoupledSystem{make(edition), Newmark{TypicalSection{{.initial_pitch = 0.05}}},
                         SpringAnalogy{kept_airfoil()}, Iterated{{.tolerance = 1e-10}}};
  };
  expect_kept_checkpoint(name, system, 1e-3, kept_edition);
}

/// The laws that such a fluid breaks as its whole grid is sheared to and fro.
template <std::invocable Make>
std::string breaches_round_airfoil(const Make& make) {
  const Vector wall = make().wall().points;
  const Vector nodes = kept_airfoil().points();
  const auto sheared = [](const Vector& points, double angle) {
    Vector shift = Vector::Zero(points.size());
    for (Index k = 0; k < points.size(); k += 2) shift[k + 1] = angle * points[k];
    return shift;
  };
  const auto path = [&](double time) {
    const double angle = 0.02 * (2.0 - cos(100.0 * time));
    const double rate = 2.0 * sin(100.0 * time);
    return Motion{{sheared(wall, angle), sheared(wall, rate)},
                  {sheared(nodes, angle), sheared(nodes, rate)}};
  };
  return check_fluid(make, path, {.step = 1e-3, .steps = 4, .tolerance = 1e-7}).failures();
}

}  // namespace couplet::test
