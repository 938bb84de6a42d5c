// A panel with a supersonic stream on one side is released: does it flutter, and how far? Its
// length, mass and bending stiffness are 1, so times and frequencies are dimensionless.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "couplet/analysis/coarse_grid.hpp"
#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/runtime/make_fluid.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/panel.hpp"
#include "panel_flutter/channel.hpp"
#include "panel_flutter/swing.hpp"
#include "support/named_mover.hpp"
#include "support/verdict_march.hpp"

namespace {

using namespace couplet;

/// The places along the panel whose deflections are judged. The results are those of the first.
constexpr double probe = 0.75;
constexpr double second_probe = 0.3;

struct PanelOptions {
  COUPLET_PARAMETERS(PanelOptions,
    (double, lambda, 500.0, rule::positive, "", "density U^2 a^3 / (M D), with sqrt(M^2 - 1) for M in Euler flow"),
    (double, mu_over_mach, 0.1, rule::non_negative, "", "density a / (the panel's mass per area), over M"),
    (std::string, aerodynamics, "piston", rule::any, "", "model of the stream"),
    (double, mach, 2.0, rule::inside(1.0, 30.0), "", "Mach number, which first-order piston theory does not need"),
    (int, piston_terms, 1, rule::between(1, 3), "", "order of piston theory"),
    (double, thickness_ratio, 0.002, rule::inside(0.0, 0.1), "", "thickness over length, which a linear stream does not feel"),
    (double, initial_amplitude, 0.001, rule::any, "thicknesses", "deflection at the start"),
    (std::optional<double>, step, {}, rule::positive, "", "time step, if not 0.001 or the part of it that resolves the modes"),
    (std::optional<double>, end, {}, rule::non_negative, "", "end of the run, if not when the motion has settled"))
};

struct Case {
  PanelOptions options;
  PanelParams panel;
  examples::ChannelParams channel;
  examples::VerifyParams check;
  examples::AcceleratorParams accelerator;
  IterationParams coupling;
};

AnySystem<2> make_system(const Case& setup) {
  const PanelOptions& options = setup.options;
  const double mach = options.mach;
  const auto with = [&](AnyFluid<2> fluid, AnyMover mover) -> AnySystem<2> {
    return {std::move(fluid), AnyStructure{Newmark{Panel{setup.panel}}}, std::move(mover),
            make_coupler<2>({.accelerator = setup.accelerator.for_body(mach * options.mu_over_mach),
                             .iteration = setup.coupling})};
  };
  if (options.aerodynamics == "piston") {
    // No damping is the limit of a thin, fast stream.
    const double density = mach * std::max(options.mu_over_mach, 1e-24);
    const PistonTheory stream{flat_wall(),
                              {.mach = mach,
                               .speed = std::sqrt(options.lambda * mach / density),
                               .density = density,
                               .terms = options.piston_terms}};
    return with(AnyFluid<2>{stream}, AnyMover{});
  }
  const double beta = std::sqrt(square(mach) - 1.0);
  const double density = mach * options.mu_over_mach;
  const Grid<2> grid = examples::channel_grid(setup.channel, beta);
  const EulerParams stream{
      .mach = mach, .density = density, .speed = std::sqrt(options.lambda * beta / density)};
  return with(make_fluid(grid, stream, examples::channel_boundaries()),
              AnyMover{examples::NamedMover{grid, {.mover = "transfinite"}}});
}

/// The case with more elements and more cells.
Case finer(Case setup) {
  for (int* count : {&setup.panel.elements, &setup.channel.cells})
    *count = static_cast<int>(std::ceil(finer_grid.ratio * *count));
  return setup;
}

/// Reads the deflection of a panel, in thicknesses.
struct Gauge {
  Panel panel;
  double thickness;

  explicit Gauge(const Case& setup) : panel(setup.panel), thickness(setup.panel.thickness) {}

  double at(const Vector& coordinates, double fraction = probe) const {
    return panel.deflection(coordinates, fraction) / thickness;
  }

  Vector operator()(const AnySystem<2>& now) const {
    const Vector& position = now.structure().state().position;
    return Vector{{at(position), at(position, second_probe)}};
  }
};

void report(const examples::Driver& driver, const Case& setup,
            const Marched<AnySystem<2>>& marched) {
  using examples::rounded;
  const Verdict& verdict = marched.verdict;
  const AnySystem<2>& system = marched.system;
  const auto swing =
      examples::swing_before(marched.record.times, marched.record.signal(0), system.time());
  driver.result("amplitude", swing.amplitude);
  driver.result("frequency", swing.frequency);
  examples::print_estimate(driver, "growth_rate", verdict.growth_rate);
  if (const auto defect = system.ledger().energy_defect()) driver.result("energy_defect", *defect);
  driver.result("steps", static_cast<double>(system.steps()));

  std::string finding =
      text("the amplitude ", examples::doubling(verdict.growth_rate.value_or(Estimate{}).value),
           " units of time");
  if (verdict.outcome == Outcome::limit_cycle)
    finding = text("the amplitude stays near ", rounded(swing.amplitude), " thicknesses");
  if (verdict.outcome == Outcome::divergence)
    finding = text("the panel has buckled: it ends near ", rounded(swing.middle), " thicknesses");
  const bool has_grid = setup.options.aerodynamics == "euler";
  examples::print_verdict(
      driver, verdict,
      {finding,
       {{Remedy::shorter_step, text("give a --step below ", marched.step)},
        {Remedy::longer_run, text("give an --end beyond ", system.time())},
        {Remedy::finer_grid, has_grid ? "raise --cells and --elements" : "raise --elements"},
        {Remedy::other_disturbance, "change --initial-amplitude"}}});
}

/// Without `--end`, the run stops when the motion has settled, or when its patience runs out.
void simulate(const examples::Driver& driver, const Case& setup) {
  const PanelOptions& options = setup.options;
  const bool has_grid = options.aerodynamics == "euler";
  const Gauge gauge{setup};
  const VerdictMarchParams params{
      .step = options.step,
      .end = options.end,
      .first_step = 0.001,
      .first_end = has_grid ? 20.0 : 100.0,
      .most_shortening = 4.0,
      .most_extension = 1.0,
      .judge = {.natural_frequencies = wind_off_frequencies(gauge.panel)}};
  const auto columns = [&](const auto& now, Record& record) {
    record.add("time", now.time());
    record.add("deflection", gauge.at(now.structure().state().position));
    record.add("deflection_rate", gauge.at(now.structure().state().velocity));
    now.ledger().report(record);
  };
  const MarchRecord* record = nullptr;
  const auto unsettled = [&](const auto& now) {
    return options.end || now.steps() % 250 != 0 ||
           !examples::has_settled(record->times, record->signal(0));
  };
  auto recorded = examples::recorded_runs(driver, columns, unsettled);
  auto marched = march_to_verdict([&] { return make_system(setup); }, params, gauge,
                                  [&](AnySystem<2>& system, auto& watching) {
                                    record = &watching.watch.record();
                                    recorded(system, watching);
                                  });
  std::string rows = "x,deflection\n";
  for (int i = 0; i <= 100; ++i)
    rows += examples::csv_row(
        {i / 100.0, gauge.at(marched.system.structure().state().position, i / 100.0)});
  driver.write("panel.csv", rows);

  const auto again = [&](const Case& other) {
    return [&driver, other](const VerdictMarchParams& plan) {
      return march_to_verdict([&] { return make_system(other); }, plan, Gauge{other},
                              examples::verifying_runs(driver))
          .verdict;
    };
  };
  if (setup.check.verify) {
    verify_march(marched, params, again(setup), again(finer(setup)));
  } else if (has_grid) {
    const AnyFluid<2>& fluid = marched.system.fluid();
    marched.doubt_grid(coarse_grid_doubt(fluid.grid(), fluid.wall()));
  }
  report(driver, setup, marched);
}

/// Makes the panel's length, mass and stiffness 1, and refuses what the stream cannot take.
void prepare(const examples::Driver& driver, Case& setup) {
  const PanelOptions& options = setup.options;
  PanelParams& panel = setup.panel;
  panel.thickness = options.thickness_ratio;
  panel.density = 1.0 / panel.thickness;
  panel.youngs_modulus = 12.0 * (1.0 - square(panel.poisson_ratio)) / std::pow(panel.thickness, 3);
  panel.initial_deflection = options.initial_amplitude * panel.thickness;
  if (options.aerodynamics == "piston")
    return driver.refuse_changed("Euler flow", "piston theory has no grid");
  driver.refuse_changed("piston-terms", "the stream is Euler's");
  if (options.mu_over_mach == 0.0) {
    throw InputError("--mu-over-mach must be above 0 in Euler flow, but is 0; try 0.01");
  }
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"panel_flutter", "A panel with a supersonic stream on one side"};
  Case setup;
  driver.offer(setup.options);
  driver.offer(setup.check);
  driver.restrict("aerodynamics", {"piston", "euler"});
  driver.offer(setup.panel, {.group = "Panel",
                             .without = {"length", "thickness", "density", "youngs_modulus",
                                         "poisson_ratio", "initial_deflection"}});
  driver.restrict("edges", {"simple", "clamped"});
  driver.offer(setup.channel, {.group = "Euler flow"});
  setup.accelerator.offer_to(driver, "Coupling");
  driver.offer(setup.coupling, {.group = "Coupling", .prefix = "coupling"});
  driver.offer_marching();
  return driver.main(argc, argv, [&] {
    prepare(driver, setup);
    simulate(driver, setup);
  });
}
