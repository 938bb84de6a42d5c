// A panel with a supersonic stream on one side is released: does it flutter, and how far? Its
// length, mass and bending stiffness are 1, so times and frequencies are dimensionless.

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/runtime/make_fluid.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/panel.hpp"
#include "panel_flutter/channel.hpp"
#include "panel_flutter/swing.hpp"
#include "support/march.hpp"
#include "support/named_mover.hpp"
#include "support/observers.hpp"

namespace {

using namespace couplet;

constexpr double probe = 0.75;

struct PanelOptions {
  COUPLET_PARAMETERS(PanelOptions,
    (double, lambda, 500.0, rule::positive, "", "density U^2 a^3 / (M D), with sqrt(M^2 - 1) for M in Euler flow"),
    (double, mu_over_mach, 0.1, rule::non_negative, "", "density a / (the panel's mass per area), over M"),
    (std::string, aerodynamics, "piston", rule::any, "", "model of the stream"),
    (double, mach, 2.0, rule::inside(1.0, 30.0), "", "Mach number, which first-order piston theory does not need"),
    (int, piston_terms, 1, rule::between(1, 3), "", "order of piston theory"),
    (double, thickness_ratio, 0.002, rule::inside(0.0, 0.1), "", "thickness over length, which a linear stream does not feel"),
    (double, initial_amplitude, 0.001, rule::any, "thicknesses", "deflection at the start"),
    (double, step, 0.001, rule::positive, "", "time step"),
    (std::optional<double>, end, {}, rule::non_negative, "", "end of the run, if not when the motion has settled"))
};

struct Case {
  PanelOptions options;
  PanelParams panel;
  examples::ChannelParams channel;
  IterationParams coupling;
};

/// Without `--end`, the run stops when the motion has settled, or at the time `patience`.
void simulate(const examples::Driver& driver, const Case& setup, AnyFluid<2> fluid, AnyMover mover,
              double patience) {
  const PanelOptions& options = setup.options;
  const Panel panel{setup.panel};
  AnySystem<2> system{std::move(fluid), AnyStructure{Newmark{panel}}, std::move(mover),
                      make_coupler<2>({.iteration = setup.coupling})};
  const auto thicknesses = [&](const Vector& q, double fraction = probe) {
    return panel.deflection(q, fraction) / options.thickness_ratio;
  };
  examples::Signal signal{
      [&](const auto& now) { return thicknesses(now.structure().state().position); }};
  const auto columns = [&](const auto& now, Record& record) {
    record.add("time", now.time());
    record.add("deflection", thicknesses(now.structure().state().position));
    record.add("deflection_rate", thicknesses(now.structure().state().velocity));
    now.ledger().report(record);
  };
  const auto unsettled = [&](const auto& now) {
    return options.end || now.steps() % 250 != 0 ||
           !examples::has_settled(signal.times(), signal.values());
  };
  examples::march(driver, system, {.step = options.step, .end = options.end.value_or(patience)},
                  columns, signal, unsettled);
  if (const auto path = driver.output("panel.csv")) {
    std::string rows = "x,deflection\n";
    for (int i = 0; i <= 100; ++i)
      rows += examples::csv_row(
          {i / 100.0, thicknesses(system.structure().state().position, i / 100.0)});
    replace_file(*path, rows);
  }

  const auto swing = examples::swing_before(signal.times(), signal.values(), system.time());
  const auto mode = least_damped_mode(signal.times(), signal.values(), {.skip = 0.5});
  driver.result("amplitude", swing.amplitude);
  driver.result("frequency", swing.frequency);
  if (mode) driver.result("growth_rate", mode->growth_rate);
  if (const auto defect = system.ledger().energy_defect()) driver.result("energy_defect", *defect);
  driver.result("steps", static_cast<double>(system.steps()));
  driver.verdict(examples::in_words(signal.times(), signal.values(),
                                    mode ? std::optional(mode->growth_rate) : std::nullopt));
}

void simulate(const examples::Driver& driver, Case& setup) {
  const PanelOptions& options = setup.options;
  PanelParams& panel = setup.panel;
  panel.thickness = options.thickness_ratio;
  panel.density = 1.0 / panel.thickness;
  panel.youngs_modulus = 12.0 * (1.0 - square(panel.poisson_ratio)) / std::pow(panel.thickness, 3);
  panel.initial_deflection = options.initial_amplitude * panel.thickness;

  const double mach = options.mach;
  if (options.aerodynamics == "piston") {
    driver.refuse_changed("Euler flow", "piston theory has no grid");
    // No damping is the limit of a thin, fast stream.
    const double density = mach * std::max(options.mu_over_mach, 1e-24);
    const PistonTheory stream{flat_wall(),
                              {.mach = mach,
                               .speed = std::sqrt(options.lambda * mach / density),
                               .density = density,
                               .terms = options.piston_terms}};
    return simulate(driver, setup, AnyFluid<2>{stream}, AnyMover{}, 100.0);
  }
  driver.refuse_changed("piston-terms", "the stream is Euler's");
  if (options.mu_over_mach == 0.0) {
    throw InputError("--mu-over-mach must be above 0 in Euler flow, but is 0; try 0.01");
  }
  const double beta = std::sqrt(square(mach) - 1.0);
  const double density = mach * options.mu_over_mach;
  const Grid<2> grid = examples::channel_grid(setup.channel, beta);
  const EulerParams stream{
      .mach = mach, .density = density, .speed = std::sqrt(options.lambda * beta / density)};
  simulate(driver, setup, make_fluid(grid, stream, examples::channel_boundaries()),
           AnyMover{examples::NamedMover{grid, {.mover = "transfinite"}}}, 20.0);
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"panel_flutter", "A panel with a supersonic stream on one side"};
  Case setup;
  driver.offer(setup.options);
  driver.restrict("aerodynamics", {"piston", "euler"});
  driver.offer(setup.panel, {.group = "Panel",
                             .without = {"length", "thickness", "density", "youngs_modulus",
                                         "poisson_ratio", "initial_deflection"}});
  driver.restrict("edges", {"simple", "clamped"});
  driver.offer(setup.channel, {.group = "Euler flow"});
  driver.offer(setup.coupling, {.group = "Coupling", .prefix = "coupling"});
  driver.offer_marching();
  return driver.main(argc, argv, [&] { simulate(driver, setup); });
}
