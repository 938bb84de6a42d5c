// Every coupling scheme on one period of a smooth piston: error, energy defect, fluid evaluations
// and time against the step. work_precision.py draws the result.

#include <benchmark/benchmark.h>

#include <concepts>
#include <string>

#include "couplet/analysis/scheme_matrix.hpp"
#include "support/euler_piston.hpp"

namespace {

using namespace couplet;
using test::tight;

const test::EulerPiston smooth;
const double period = test::EulerPiston::period();

/// The piston's last state on the same grid, with an error in time at round-off.
const StructureState& converged() {
  static const StructureState state = [] {
    auto system = test::couple(smooth.trapezoidal(), tight<Stagewise<5>>());
    system.run({.step = period / 2048, .end = period});
    return system.structure().state();
  }();
  return state;
}

template <std::invocable Make>
void one_period(benchmark::State& state, const std::string& label, const Make& make) {
  const double step = period / static_cast<double>(state.range(0));
  const StructureState& exact = converged();
  state.SetLabel(label);
  for ([[maybe_unused]] auto repetition : state) {
    state.PauseTiming();
    auto system = make();
    state.ResumeTiming();
    try {
      const RunCost cost = measure_run(system, {.step = step, .end = period});
      state.counters = {{"step", step},
                        {"error", smooth.distance(system.structure().state(), exact)},
                        {"energy_defect", cost.energy_defect.value()},
                        {"evaluations", static_cast<double>(cost.evaluations.value())}};
    } catch (const SolverError& error) {
      state.SkipWithError(error.what());
      break;
    }
  }
}

bool register_schemes() {
  const auto add = [](const std::string& label, const auto& make) {
    using System = decltype(make());
    constexpr int order = std::remove_cvref_t<decltype(std::declval<System>().coupler())>::order;
    benchmark::RegisterBenchmark(label.c_str(),
                                 [=](benchmark::State& state) { one_period(state, label, make); })
        ->RangeMultiplier(4)
        ->Range(4, order > 3    ? 1024
                   : order == 3 ? 4096
                                : 1 << 18)
        ->Unit(benchmark::kMillisecond);
  };
  const auto movers = choices(choice(LinearStretch{smooth.grid()}));

  // To compare a policy of your own, add its choice.
  const SchemeMatrix matrix{choices(choice("trapezoidal", smooth.gas(Trapezoidal{}))),
                            choices(choice(Newmark{smooth.piston()})), movers,
                            choices(choice(StructureFirst{}), choice(Staggered<Prediction1>{}),
                                    choice(Staggered<Prediction2>{}), choice(Corrected{}),
                                    choice(Offset{}), choice(tight<Iterated<>>()),
                                    choice(tight<Conserving<>>()), choice(tight<Stagewise<3>>()),
                                    choice(tight<Stagewise<4>>()), choice(tight<Stagewise<5>>()))};
  matrix.for_each(add);

  SchemeMatrix{
      choices(choice("bdf2", smooth.gas(Bdf2{}))),
      choices(choice(BackwardDifference{smooth.piston()})), movers,
      choices(choice(tight<Iterated<>>()), choice(tight<Monolithic>()), choice(tight<DualTime>()))}
      .for_each(add);
  return true;
}

[[maybe_unused]] const bool registered = register_schemes();

}  // namespace
