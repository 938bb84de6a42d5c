// The cost of a response's derivatives beside that of the march itself, and of one point of a
// flutter boundary. Both are for the NACA 0012 at Mach 0.8, on the generated grid.

#include <benchmark/benchmark.h>

#include "couplet/analysis/flutter.hpp"
#include "couplet/analysis/flutter_sensitivity.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/motion/rigid.hpp"
#include "support/airfoil_response.hpp"

namespace {

using namespace couplet;

Grid<2> one_thread_grid() {
  set_thread_count(1);
  return airfoil_grid(naca("0012"), {});
}

auto response(double memory = 1000.0) {
  return test::airfoil_response(one_thread_grid(), test::transonic_design(),
                                {.step = 1.5e-3, .end = 0.15, .most_megabytes = memory});
}

std::vector<std::string> first_parameters(std::int64_t count) {
  std::vector<std::string> names = test::airfoil_parameters();
  names.resize(count);
  return names;
}

void march(benchmark::State& state) {
  const auto problem = response();
  for ([[maybe_unused]] auto pass : state) benchmark::DoNotOptimize(problem.value());
}

void forward(benchmark::State& state) {
  const auto problem = response();
  for ([[maybe_unused]] auto pass : state)
    benchmark::DoNotOptimize(problem.forward(first_parameters(state.range(0))));
}

void adjoint(benchmark::State& state) {
  const auto problem = response(static_cast<double>(state.range(1)));
  for ([[maybe_unused]] auto pass : state) {
    const Response result = problem.adjoint(first_parameters(state.range(0)));
    state.counters["steps"] = static_cast<double>(result.steps);
    state.counters["MB"] = result.megabytes;
  }
}

void flutter_point(benchmark::State& state) {
  const Grid<2> grid = one_thread_grid();
  for ([[maybe_unused]] auto pass : state) {
    AeroelasticProblem problem{Linearised{Euler<2>{grid, {.mach = 0.8}}}, TypicalSection{},
                               Rigid{grid}};
    const FlutterResult result = find_flutter(problem);
    FlutterSensitivity sensitivity{problem, result};
    for (const char* name : {"mass_ratio", "elastic_axis", "static_unbalance", "gyration_squared",
                             "frequency_ratio", "pitch_frequency"}) {
      benchmark::DoNotOptimize(sensitivity.by(name).speed);
    }
    state.counters["solves"] = static_cast<double>(problem.solves());
  }
}

BENCHMARK(march)->Unit(benchmark::kSecond);
BENCHMARK(forward)->ArgName("parameters")->Arg(1)->Arg(11)->Unit(benchmark::kSecond);
BENCHMARK(adjoint)
    ->ArgNames({"parameters", "MB"})
    ->Args({1, 1000})
    ->Args({11, 1000})
    ->Args({11, 12})
    ->Unit(benchmark::kSecond);
BENCHMARK(flutter_point)->Unit(benchmark::kSecond);

}  // namespace
