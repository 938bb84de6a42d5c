// Memory and time for each node as the grid round a wing grows to a million nodes. Each case is a
// coupled run on one thread: the steady flow at Mach 0.678, then three steps of a bending wing.
// Times are the processor's; the memory is the peak that Linux reports for the whole process.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <ctime>
#include <fstream>
#include <map>
#include <string>

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/grid/split_cells.hpp"
#include "couplet/grid/wing_grid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/newmark.hpp"

namespace {

using namespace couplet;

double seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

void forget_peak() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
}

double peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  double kibibytes = 0.0;
  status >> kibibytes;
  return 1024.0 * kibibytes;
}

auto bending_wing(double refine, bool tetrahedra) {
  Grid<3> grid = wing_grid(naca_65a004(), {.refine = refine});
  if (tetrahedra) grid = split_into_tetrahedra(grid);
  Euler<3> air{grid,
               {.mach = 0.678, .density = 0.2082, .solver = {.steady_orders = 5.0}},
               {.walls = {"wing"}, .far_fields = {"farfield"}, .symmetry_planes = {"symmetry"}}};
  Matrix bending = Matrix::Zero(air.wall().points.size(), 1);
  for (Index y = 1; y < bending.rows(); y += 3) bending(y + 1) = square(air.wall().points[y]);
  const LinearModel spring{{.mass = Matrix{{0.1}},
                            .stiffness = Matrix{{360.0}},
                            .wall_shapes = bending,
                            .initial_velocity = Vector{{0.5}}}};
  return CoupledSystem{std::move(air), Newmark{spring}, SpringAnalogy{grid}, Iterated<>{}};
}

/// An iteration is one evaluation of the residual with all that goes with it: the preconditioner,
/// the Krylov vectors, and a share of the factorisations and the geometry.
void wing(benchmark::State& state) {
  static std::map<bool, double> first_cost;
  const bool tetrahedra = state.range(0) != 0;
  set_thread_count(1);
  for ([[maybe_unused]] auto lap : state) {
    forget_peak();
    auto system = bending_wing(0.01 * static_cast<double>(state.range(1)), tetrahedra);
    double started = 0.0;
    double steady_iterations = 0.0;
    system.run({.step = 1e-3, .end = 3e-3}, [&](const auto& now) {
      if (now.steps() > 0) return;
      started = seconds();
      steady_iterations = static_cast<double>(now.fluid().evaluations());
    });
    const double nodes = system.fluid().grid().node_count();
    const double iterations = static_cast<double>(system.fluid().evaluations()) - steady_iterations;
    const double cost = 1e6 * (seconds() - started) / (nodes * iterations);
    state.counters["nodes"] = nodes;
    state.counters["bytes_per_node"] = peak_bytes() / nodes;
    state.counters["steady_iterations"] = steady_iterations;
    state.counters["iterations_per_step"] = iterations / 3.0;
    state.counters["us_per_node_iteration"] = cost;
    state.counters["over_smallest"] = cost / first_cost.try_emplace(tetrahedra, cost).first->second;
  }
}

BENCHMARK(wing)
    ->ArgNames({"tetrahedra", "refine_percent"})
    ->Args({0, 163})
    ->Args({0, 360})
    ->Args({1, 163})
    ->Args({1, 360})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

}  // namespace
