// How far a linearised flutter speed depends on where the shock sits in its cell. As the Mach
// number rises from 0.79 to 0.81 the shock of the NACA 0012 moves from cell to cell, and the true
// speed is smooth: so `scatter` is the largest relative distance from a parabola through them all.

#include <benchmark/benchmark.h>

#include <vector>

#include "couplet/analysis/flutter.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/numerics/detail/least_squares.hpp"
#include "couplet/structure/typical_section.hpp"

namespace {

using namespace couplet;

template <Limiter L>
void flutter_speeds(benchmark::State& state) {
  set_thread_count(1);
  const Grid<2> grid = airfoil_grid(naca("0012"), accurate_airfoil_grid);
  const auto make = [&](double mach) {
    return AeroelasticProblem{Linearised{Euler<2, Muscl<L>>{grid, {.mach = mach}}},
                              TypicalSection{}, Rigid{grid}};
  };
  std::vector<double> machs;
  for (int i = -5; i <= 5; ++i) machs.push_back(0.8 + 0.002 * i);
  for ([[maybe_unused]] auto pass : state) {
    auto boundary = flutter_boundary(machs, make);
    state.counters["failed"] = static_cast<double>(
        std::erase_if(boundary, [](const BoundaryPoint& point) { return !point.result.flutter; }));
    if (boundary.size() < 5) continue;
    Matrix powers(boundary.size(), 3);
    Vector speeds(boundary.size());
    for (Index i = 0; i < speeds.size(); ++i) {
      powers.row(i) << 1.0, boundary[i].mach - 0.8, square(boundary[i].mach - 0.8);
      speeds[i] = boundary[i].result.flutter->speed / 50.0;
    }
    const Vector parabola = detail::least_squares(powers, speeds);
    state.counters["speed"] = parabola[0];
    state.counters["scatter"] =
        (speeds - powers * parabola).cwiseQuotient(speeds).cwiseAbs().maxCoeff();
  }
}

BENCHMARK(flutter_speeds<VanAlbada>)->Unit(benchmark::kSecond);
BENCHMARK(flutter_speeds<Minmod>)->Unit(benchmark::kSecond);

}  // namespace
