// A row of blades on torsional springs is struck in a stream: does it flutter, and in which wave?
// The defaults are the compressor of Leyland et al. 2000.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cascade/cascade.hpp"
#include "couplet/analysis/row_modes.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/observers.hpp"
#include "support/verdict_march.hpp"

namespace {

using namespace couplet;
using examples::degree;
using examples::rounded;

constexpr double turn = 2.0 * std::numbers::pi;

struct RowOptions {
  COUPLET_PARAMETERS(RowOptions,
    (int, blades, 20, rule::between(1, 1000), "", "number of blades"),
    (double, frequency_hz, 92.3, rule::positive, "Hz", "natural frequency of a tuned blade"),
    (std::string, method, "marching", rule::any, "", "way to find the waves"))
};

struct MarchingOptions {
  COUPLET_PARAMETERS(MarchingOptions,
    (std::optional<double>, periods, {}, rule::positive, "", "length of the run in natural periods, if not 10 or the multiple of it that decides"),
    (std::optional<int>, steps_per_period, {}, rule::at_least(4), "", "number of steps in a natural period, if not 40 or the multiple of it that decides"),
    (double, kick, 1e-4 * degree, rule::any, "rad", "swing that the first blade's speed at the start would give it alone"),
    (std::string, scheme, "iterated", rule::any, "", "combination of integrators and coupler"))
};

struct Case {
  RowOptions row;
  BladeRowParams blades;
  MarchingOptions marching;
  examples::VerifyParams check;
  examples::AcceleratorParams accelerator;
  IterationParams coupling;
};

/// Prints the verdict, whose figures are those of one of the `waves`.
void report(const examples::Driver& driver, const examples::CascadeCase& cascade, const Case& setup,
            const std::vector<Wave>& waves, const std::optional<Wave>& leading, Verdict verdict) {
  if (driver.output("waves.csv")) {
    std::string table = "phase_deg,growth_rate,frequency_hz,amplitude\n";
    for (const Wave& wave : waves) {
      table += examples::csv_row(
          {wave.phase / degree, wave.growth_rate, wave.frequency / turn, wave.amplitude});
    }
    driver.write("waves.csv", table);
  }
  std::string finding = "the blades";
  examples::print_estimate(driver, "growth_rate", verdict.growth_rate);
  examples::print_estimate(driver, "frequency_hz", verdict.frequency, turn);
  if (leading) {
    const double phase_deg = std::round(1e9 * leading->phase / degree) / 1e9;
    driver.result("phase_deg", phase_deg);
    finding = text("the wave at ", rounded(phase_deg), " deg");
  }
  finding +=
      verdict.outcome == Outcome::limit_cycle
          ? " keeps its amplitude"
          : text(' ', examples::doubling(verdict.growth_rate.value_or(Estimate{}).value), " s");
  if (verdict.outcome == Outcome::stable) verdict.withhold(cascade.flow_doubt());
  if (const auto doubt = cascade.grid_doubt(); doubt && !setup.check.verify)
    verdict.doubts.push_back(*doubt);
  examples::print_verdict(driver, verdict,
                          {finding,
                           {{Remedy::shorter_step, "raise --steps-per-period"},
                            {Remedy::longer_run, "raise --periods, or use --method linear"},
                            {Remedy::finer_grid, cascade.finer_grid_advice()},
                            {Remedy::other_disturbance, "change --kick-deg"}}});
}

void find_modes(const examples::Driver& driver, examples::CascadeCase& cascade, const Case& setup) {
  const std::vector<Wave> modes = row_modes(cascade, setup.row.blades, setup.blades);
  Verdict verdict = verdict_of(modes.front());
  if (setup.check.verify) {
    examples::CascadeCase finer = cascade.finer();
    confirm(verdict, verdict_of(row_modes(finer, setup.row.blades, setup.blades).front()),
            finer_grid, Remedy::finer_grid);
  }
  report(driver, cascade, setup, modes, modes.front(), verdict);
  cascade.write_steady_fields();
}

/// Waves are those of a linear row, so they are fitted to the samples before the pitch has grown
/// both large and far beyond that of the first period.
MarchRecord while_small(MarchRecord record, double period) {
  const Index blades = record.signal_count();
  double limit = 0.01 * degree;
  for (Index i = 0; i < std::ssize(record.values); ++i) {
    const double size = std::abs(record.values[i]);
    if (record.times[i / blades] < (1.0 - 1e-9) * period) limit = std::max(limit, 30.0 * size);
    if (size <= limit) continue;
    record.times.resize(i / blades);
    record.values.resize(blades * std::ssize(record.times));
    record.failure.clear();
  }
  return record;
}

AnySystem<2> make_system(const examples::CascadeCase& cascade, const Case& setup) {
  BladeRowParams blades = setup.blades;
  blades.preload = blades.span * cascade.steady_moment();
  // The inertia of the fluid round a flat plate, over the blade's own.
  const double added_mass = std::numbers::pi * cascade.density() *
                            std::pow(0.5 * cascade.chord(), 4) *
                            (0.125 + square(2.0 * blades.pitch_axis - 1.0)) * blades.span *
                            square(blades.frequency) / blades.stiffness;
  const std::string& scheme = setup.marching.scheme;
  auto row =
      cascade.row(setup.row.blades, {},
                  scheme == "conserving" ? std::optional{ThetaParams{}.theta} : std::nullopt);
  return {std::move(row.fluid), AnyStructure{Newmark{BladeRow{blades}}}, std::move(row.mover),
          make_coupler<2>({.scheme = scheme,
                           .accelerator = setup.accelerator.for_body(added_mass),
                           .iteration = setup.coupling})};
}

void simulate(const examples::Driver& driver, const examples::CascadeCase& cascade,
              const Case& setup) {
  const double period = 1.0 / setup.row.frequency_hz;
  VerdictMarchParams params{.first_step = period / 40.0,
                            .first_end = 10.0 * period,
                            .most_shortening = 4.0,
                            .most_extension = 4.0,
                            .judge = {.natural_frequencies = {setup.blades.frequency}}};
  if (const auto steps = setup.marching.steps_per_period) params.step = period / *steps;
  if (const auto periods = setup.marching.periods) params.end = *periods * period;

  double first_energy = 0.0;
  const auto march = [&](const examples::CascadeCase& on, const VerdictMarchParams& plan,
                         auto runs) {
    const auto make = [&] {
      AnySystem<2> system = make_system(on, setup);
      first_energy = system.structure().energy();
      return system;
    };
    return march_to_verdict(make, plan, StructureCoordinates{}, runs,
                            [&](const MarchRecord& record, const JudgeParams& judge) {
                              return judge_row(while_small(record, period), judge);
                            });
  };
  examples::Evaluations evaluations;
  auto marched =
      march(cascade, params, examples::recorded_runs(driver, SystemColumns{}, evaluations));
  if (setup.check.verify) {
    const auto runs = examples::verifying_runs(driver);
    verify_march(
        marched, params, [&](const auto& again) { return march(cascade, again, runs).verdict; },
        [&](const auto& again) { return march(cascade.finer(), again, runs).verdict; });
  }

  const std::vector<Wave> waves = travelling_waves(while_small(marched.record, period));
  report(driver, cascade, setup, waves, wave_of(marched.verdict, waves), marched.verdict);
  const AnySystem<2>& system = marched.system;
  const auto [lowest, highest] = std::ranges::minmax(marched.record.values);
  driver.result("largest_pitch_deg", std::max(std::abs(lowest), std::abs(highest)) / degree);
  if (first_energy > 0.0) driver.result("energy_gain", system.structure().energy() / first_energy);
  if (const auto defect = system.ledger().energy_defect()) driver.result("energy_defect", *defect);
  driver.result("steps", static_cast<double>(system.steps()));
  driver.result("evaluations", evaluations.count());
}

/// Gives the blades their start, and refuses the options that this march would ignore.
void prepare_march(const examples::Driver& driver, Case& setup) {
  BladeRowParams& blades = setup.blades;
  // A blow on one blade starts every wave alike.
  if (blades.initial_pitch.empty() && blades.initial_pitch_rate.empty()) {
    blades.initial_pitch_rate.resize(setup.row.blades);
    blades.initial_pitch_rate[0] = setup.marching.kick * blades.frequency;
  } else {
    driver.refuse_changed("kick-deg", "the start is given blade by blade");
  }
  const std::string& scheme = setup.marching.scheme;
  if (!scheme.starts_with("prediction") && scheme != "corrected") return;
  for (const char* option : {"coupling-", "accelerator"})
    driver.refuse_changed(option, "this scheme has no coupling iteration");
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"cascade_flutter", "A row of blades on torsional springs in a stream"};
  Case setup;
  driver.offer(setup.row);
  driver.offer(setup.check);
  driver.restrict("method", {"marching", "linear"});
  driver.offer(setup.blades,
               {.group = "Blades", .without = {"frequency", "pitch_axis", "preload"}});
  examples::CascadeCase cascade{driver};
  driver.offer(setup.marching, {.group = "Marching"});
  driver.restrict("scheme",
                  {"prediction1", "prediction2", "corrected", "iterated", "conserving", "esdirk4"});
  setup.accelerator.offer_to(driver, "Marching");
  driver.offer(setup.coupling, {.group = "Marching", .prefix = "coupling"});
  driver.offer_marching({.frames = 10});

  return driver.main(argc, argv, [&] {
    setup.blades.frequency = turn * setup.row.frequency_hz;
    setup.blades.pitch_axis = cascade.pitch_axis();
    const bool linear = setup.row.method == "linear";
    // An older options.toml lists these two at their first values, whatever the method.
    if (linear && setup.marching.periods.value_or(10.0) == 10.0 &&
        setup.marching.steps_per_period.value_or(40) == 40) {
      for (const char* option : {"kick-deg", "scheme", "accelerator", "coupling-"})
        driver.refuse_changed(option, "the method is linear");
    } else if (linear) {
      driver.refuse_changed("Marching", "the method is linear");
    }
    for (const char* option : {"initial-", "checkpoint", "resume"}) {
      if (linear) driver.refuse_changed(option, "the method is linear");
    }
    if (!linear) driver.refuse_changed("linear-", "the method is marching");
    BladeRow{setup.blades}.size_for(setup.row.blades);
    cascade.load();
    if (linear) return find_modes(driver, cascade, setup);
    prepare_march(driver, setup);
    simulate(driver, cascade, setup);
  });
}
