// A piston on a spring closes a tube of gas: the case of Lefrançois & Boufflet 2010 and of Pedro,
// Banda & Sibanda 2015. Each scheme is four values.

#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <utility>

#include "couplet/analysis/indicators.hpp"
#include "couplet/coupling/staggered.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/tube/ader.hpp"
#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/fluid/tube/piston_analogy.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/structure/backward_difference.hpp"
#include "couplet/structure/esdirk.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"
#include "support/march.hpp"

namespace {

using namespace couplet;

struct RunOptions {
  COUPLET_PARAMETERS(RunOptions,
    (double, displacement, 0.2, rule::any, "m", "displacement from which the piston is released"),
    (std::string, scheme, "lefrancois", rule::any, "", "combination of fluid, integrator and coupler"),
    (double, periods, 2.0, rule::positive, "", "length of the run in natural periods"),
    (std::optional<double>, steps_per_period, {}, rule::positive, "",
     "number of steps in a natural period, instead of a CFL number"),
    (double, cfl, 0.9, rule::positive, "", "CFL number that sizes each step"),
    (std::optional<double>, tolerance, {}, rule::inside(0.0, 1.0), "",
     "relative error allowed in a step of an esdirk scheme, which then sizes the steps"))
};

/// One dimension is cheap, so every solve is tight enough to show the order of its scheme.
constexpr double tight = 1e-8;

struct Case {
  RunOptions run;
  SpringPistonParams piston;
  LineGridParams tube;
  TubeParams gas;
  ThetaParams theta;
  FlowSolverParams flow{.tolerance = tight};

  double period() const { return 2.0 * std::numbers::pi * sqrt(piston.mass / piston.stiffness); }

  /// A gas that has no waves of its own takes the step that sound at rest would allow.
  RunParams steps(const AnyFluid<1>& fluid) const {
    const double end = run.periods * period();
    if (run.tolerance) return {.end = end, .tolerance = run.tolerance};
    if (run.steps_per_period) return {.step = period() / *run.steps_per_period, .end = end};
    if (fluid.has_courant_step()) return {.cfl = run.cfl, .end = end};
    const double crossing = tube.length / tube.cells / sqrt(gas.gamma * gas.pressure / gas.density);
    return {.step = run.cfl * min(crossing, period() / 200.0), .end = end};
  }
};

constexpr auto piston_columns = [](const auto& system, Record& record) {
  record.add("time", system.time());
  system.structure().report(record);
  record.add("wall_pressure", system.load()[0] + system.fluid().wall().reference.pressure);
};

AnySystem<1> make_system(const Case& setup) {
  const auto grid = line_grid(setup.tube);
  const SpringPiston piston{setup.piston};
  const TubeParams& gas = setup.gas;
  const auto with = [&](Fluid auto fluid, Structure auto structure, AnySystemCoupler<1> coupler) {
    return AnySystem<1>{AnyFluid<1>{std::move(fluid)}, AnyStructure{std::move(structure)},
                        AnyMover{LinearStretch{grid}}, std::move(coupler)};
  };

  const std::string& scheme = setup.run.scheme;
  const Newmark newmark{piston};
  const auto iterated = make_coupler<1>({.scheme = "iterated"});
  const auto structure_first = make_coupler<1>({.scheme = "structure-first"});
  if (scheme == "adiabatic") return with(AdiabaticGas{grid, gas}, newmark, iterated);
  if (scheme == "analogy") return with(PistonAnalogy{grid, gas}, newmark, iterated);
  if (scheme == "lefrancois") return with(LaxWendroff<Ale>{grid, gas}, newmark, structure_first);
  if (scheme == "lagrangian") {
    return with(LaxWendroff<Lagrangian>{grid, gas}, newmark, structure_first);
  }
  if (scheme == "wrong-eulerian") {
    return with(LaxWendroff<WrongUncorrectedEulerian>{grid, gas}, newmark, structure_first);
  }
  if (scheme.starts_with("pedro")) {
    return with(Ader<>{grid, gas}, esdirk<5>(piston),
                scheme == "pedro" ? AnySystemCoupler<1>{Staggered<PredictorP>{}}
                                  : AnySystemCoupler<1>{Staggered<PredictorB>{}});
  }

  const auto euler = [&]<TimeStepper Stepper>(Stepper stepper) {
    return Euler<1, Stepper>{grid,
                             {.density = gas.density,
                              .pressure = gas.pressure,
                              .gamma = gas.gamma,
                              .solver = setup.flow},
                             {.walls = {"right"}, .fixed_walls = {"left"}},
                             stepper};
  };
  if (scheme == "conserving") {
    return with(euler(Theta{setup.theta}), newmark, make_coupler<1>({.scheme = scheme}));
  }
  if (scheme.starts_with("esdirk")) {
    return with(
        euler(Bdf2{}), newmark,
        make_coupler<1>({.scheme = scheme, .iteration = {.tolerance = setup.flow.tolerance}}));
  }
  const double joint = setup.flow.tolerance.value_or(tight);
  return with(euler(Bdf2{}), BackwardDifference{piston},
              make_coupler<1>({.scheme = scheme,
                               .monolithic = {.tolerance = joint},
                               .dual_time = {.tolerance = joint}}));
}

/// Writes the history of one of the three models over the first periods, for plot.py to compare.
template <Fluid F>
void compare(const examples::Driver& driver, Case setup, const std::string& file) {
  const auto path = driver.output(file);
  if (!path) return;
  setup.tube.cells = 200;
  setup.run = {.periods = min(setup.run.periods, 2.0), .cfl = 0.8};
  const auto grid = line_grid(setup.tube);
  try {
    AnySystem<1> system{
        AnyFluid<1>{F{grid, setup.gas}}, AnyStructure{Newmark{SpringPiston{setup.piston}}},
        AnyMover{LinearStretch{grid}}, make_coupler<1>({.scheme = "structure-first"})};
    system.run(setup.steps(system.fluid()), CsvHistory{*path, piston_columns});
  } catch (const SolverError&) {
    return;  // This model's curve ends where the model does.
  }
}

void simulate(const examples::Driver& driver, const Case& setup) {
  AnySystem<1> system = make_system(setup);
  Indicators indicators;
  const auto columns = [&](const auto& now, Record& record) {
    piston_columns(now, record);
    now.ledger().report(record);
    indicators.report(record);
  };
  examples::march(driver, system, setup.steps(system.fluid()), columns, indicators);

  const double energy_error = indicators.energy_error().value();
  driver.result("displacement", system.structure().state().position[0]);
  driver.result("mass_error", indicators.mass_error());
  driver.result("momentum_error", indicators.momentum_error());
  driver.result("energy_error", energy_error);
  driver.result("steps", static_cast<double>(system.steps()));
  driver.verdict(text(
      indicators.mass_error() > 1e-3 ? "NOT PHYSICAL, as the mass of gas changed; " : "",
      "the gas has gained ", -system.ledger().fluid_work().value(),
      " J, and the total energy drifted by at most ", 100.0 * energy_error, "% of the piston's"));
}

void refuse_idle_options(const examples::Driver& driver, const RunOptions& run) {
  const bool stagewise = run.scheme.starts_with("esdirk");
  if (!stagewise)
    driver.refuse_changed("tolerance", "only the esdirk schemes estimate their error");
  if (run.scheme != "conserving")
    driver.refuse_changed("theta", "only the conserving scheme has it");
  if (!stagewise && run.scheme != "conserving" && run.scheme != "monolithic" &&
      run.scheme != "dual-time") {
    driver.refuse_changed("solver-", "this scheme's fluid is explicit");
  }
  if (run.tolerance) driver.refuse_changed("steps-per-period", "--tolerance sizes the steps");
  if (run.tolerance || run.steps_per_period) {
    driver.refuse_changed("cfl", "another option sizes the steps");
  }
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"piston", "A piston on a spring that closes a tube of gas of unit area"};
  Case setup;
  driver.offer(setup.piston, {.without = {"initial_displacement"}});
  driver.offer(setup.run);
  driver.offer(setup.tube, {.group = "Tube"});
  driver.offer(setup.gas, {.group = "Tube"});
  driver.offer(setup.theta, {.group = "Implicit schemes"});
  driver.offer(setup.flow, {.group = "Implicit schemes",
                            .prefix = "solver",
                            .without = {"steady_orders", "most_steady_iterations",
                                        "absolute_tolerance", "krylov_dimension"}});
  driver.restrict("scheme", {"adiabatic", "analogy", "lefrancois", "lagrangian", "wrong-eulerian",
                             "pedro", "pedro-b", "conserving", "esdirk3", "esdirk4", "esdirk5",
                             "monolithic", "dual-time"});
  driver.offer_marching({.frames = 400});

  return driver.main(argc, argv, [&] {
    const auto require = [](bool holds, const std::string& rule) {
      if (!holds) throw InputError(rule);
    };
    require(setup.piston.stiffness > 0.0,
            "--stiffness must be above 0, but is 0; the run is timed in the spring's periods");
    require(setup.run.displacement > -setup.tube.length,
            text("--displacement must be above ", -setup.tube.length,
                 " m, where the piston "
                 "reaches the far wall, but is ",
                 setup.run.displacement, "; raise it"));
    refuse_idle_options(driver, setup.run);
    setup.piston.initial_displacement = setup.run.displacement;

    simulate(driver, setup);
    compare<AdiabaticGas>(driver, setup, "model_a.csv");
    compare<PistonAnalogy>(driver, setup, "model_b.csv");
    compare<LaxWendroff<Ale>>(driver, setup, "model_c.csv");
  });
}
