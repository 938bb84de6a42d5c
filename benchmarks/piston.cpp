// The piston's explicit schemes: two periods of the papers' case, and the cost of a cell's step.

#include "support/piston.hpp"

#include <benchmark/benchmark.h>

namespace {

using namespace couplet;
using test::PistonCase;

constexpr auto lefrancois = [](const PistonCase& piston) { return piston.lefrancois(); };
constexpr auto pedro = [](const PistonCase& piston) { return piston.pedro(); };
constexpr auto pedro_order_5 = [](const PistonCase& piston) {
  return piston.pedro<PredictorP, PolynomialWeno<5>>();
};

template <std::invocable<PistonCase> Scheme>
void two_periods(benchmark::State& state, Scheme scheme) {
  const PistonCase piston;
  for ([[maybe_unused]] auto repetition : state) {
    auto system = scheme(piston);
    system.run({.cfl = 0.9, .end = 2.0 * piston.period()});
    state.counters["steps"] = static_cast<double>(system.steps());
  }
}

/// Coupled steps from the start. The schemes do the same work in a cell whatever its state.
template <std::invocable<PistonCase> Scheme>
void cell_step(benchmark::State& state, Scheme scheme) {
  auto system = scheme(PistonCase{.cells = static_cast<int>(state.range(0))});
  for ([[maybe_unused]] auto repetition : state) system.step(0.9 * system.fluid().courant_step());
  state.counters["per_cell"] = {
      static_cast<double>(state.range(0)),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

BENCHMARK_CAPTURE(two_periods, lefrancois, lefrancois)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(two_periods, pedro, pedro)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(two_periods, pedro_order_5, pedro_order_5)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(cell_step, lefrancois, lefrancois)->RangeMultiplier(10)->Range(100, 100000);
BENCHMARK_CAPTURE(cell_step, pedro, pedro)->RangeMultiplier(10)->Range(100, 100000);

}  // namespace
