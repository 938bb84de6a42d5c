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
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/march.hpp"
#include "support/observers.hpp"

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
    (double, periods, 10.0, rule::positive, "", "length of the run, in natural periods"),
    (int, steps_per_period, 40, rule::at_least(4), "", "number of steps in a natural period"),
    (double, kick, 1e-4 * degree, rule::any, "rad", "swing that the first blade's speed at the start would give it alone"),
    (std::string, scheme, "iterated", rule::any, "", "combination of integrators and coupler"))
};

struct Case {
  RowOptions row;
  BladeRowParams blades;
  MarchingOptions marching;
  IterationParams coupling;
};

void report(const examples::Driver& driver, const std::vector<Wave>& waves,
            const std::optional<Wave>& dominant) {
  if (driver.output("waves.csv")) {
    std::string table = "phase_deg,growth_rate,frequency_hz,amplitude\n";
    for (const Wave& wave : waves) {
      table += examples::csv_row(
          {wave.phase / degree, wave.growth_rate, wave.frequency / turn, wave.amplitude});
    }
    driver.write("waves.csv", table);
  }
  if (!dominant)
    return driver.verdict("no verdict: the run is too short, or nothing set the row moving");
  const double phase_deg = std::round(1e9 * dominant->phase / degree) / 1e9;
  driver.result("growth_rate", dominant->growth_rate);
  driver.result("frequency_hz", dominant->frequency / turn);
  driver.result("phase_deg", phase_deg);
  const bool grows = dominant->growth_rate > 0.0;
  const bool swings = dominant->frequency > 0.1 * abs(dominant->growth_rate);
  driver.verdict(text(!grows   ? "stable"
                      : swings ? "flutter"
                               : "divergence",
                      ": the wave at ", rounded(phase_deg), " deg ", grows ? "doubles" : "halves",
                      " every ", rounded(std::numbers::ln2 / abs(dominant->growth_rate)), " s"));
}

/// Waves are those of a linear row, so they are fitted to the samples before the pitch has grown
/// both large and far beyond that of the first period.
Index count_small(const Matrix& history, Index period) {
  const Vector sizes = history.cwiseAbs().colwise().maxCoeff();
  const double limit =
      std::max(0.01 * degree, 30.0 * sizes.head(std::min(period, sizes.size())).maxCoeff());
  return std::ranges::find_if(sizes, [&](double size) { return size > limit; }) - sizes.begin();
}

void simulate(const examples::Driver& driver, const Case& setup, AnySystem<2> system) {
  examples::Signal pitch{
      [](const auto& now) -> const Vector& { return now.structure().state().position; }};
  examples::Evaluations evaluations;
  const double period = 1.0 / setup.row.frequency_hz;
  const double first_energy = system.structure().energy();
  examples::march(
      driver, system,
      {.step = period / setup.marching.steps_per_period, .end = setup.marching.periods * period},
      SystemColumns{}, pitch, evaluations);

  const Matrix history =
      Eigen::Map<const Matrix>(pitch.values().data(), setup.row.blades, std::ssize(pitch.times()));
  const Index small = count_small(history, setup.marching.steps_per_period);
  const std::vector<Wave> waves =
      travelling_waves(std::span{pitch.times()}.first(small), history.leftCols(small));
  report(driver, waves, dominant_wave(waves));
  driver.result("largest_pitch_deg", history.cwiseAbs().maxCoeff() / degree);
  if (first_energy > 0.0) driver.result("energy_gain", system.structure().energy() / first_energy);
  if (const auto defect = system.ledger().energy_defect()) driver.result("energy_defect", *defect);
  driver.result("steps", static_cast<double>(system.steps()));
  driver.result("evaluations", evaluations.count());
}

void simulate(const examples::Driver& driver, const examples::CascadeCase& cascade, Case setup) {
  BladeRowParams& blades = setup.blades;
  blades.preload = blades.span * cascade.steady_moment();
  // A blow on one blade starts every wave alike.
  if (blades.initial_pitch.empty() && blades.initial_pitch_rate.empty()) {
    blades.initial_pitch_rate.resize(setup.row.blades);
    blades.initial_pitch_rate[0] = setup.marching.kick * blades.frequency;
  } else {
    driver.refuse_changed("kick-deg", "the start is given blade by blade");
  }
  const std::string& scheme = setup.marching.scheme;
  if (scheme.starts_with("prediction") || scheme == "corrected")
    driver.refuse_changed("coupling-", "this scheme has no coupling iteration");
  auto row =
      cascade.row(setup.row.blades, {},
                  scheme == "conserving" ? std::optional{ThetaParams{}.theta} : std::nullopt);
  simulate(driver, setup,
           {std::move(row.fluid), AnyStructure{Newmark{BladeRow{blades}}}, std::move(row.mover),
            make_coupler<2>({.scheme = scheme, .iteration = setup.coupling})});
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"cascade_flutter", "A row of blades on torsional springs in a stream"};
  Case setup;
  driver.offer(setup.row);
  driver.restrict("method", {"marching", "linear"});
  driver.offer(setup.blades,
               {.group = "Blades", .without = {"frequency", "pitch_axis", "preload"}});
  examples::CascadeCase cascade{driver};
  driver.offer(setup.marching, {.group = "Marching"});
  driver.restrict("scheme",
                  {"prediction1", "prediction2", "corrected", "iterated", "conserving", "esdirk4"});
  driver.offer(setup.coupling, {.group = "Marching", .prefix = "coupling"});
  driver.offer_marching({.frames = 10});

  return driver.main(argc, argv, [&] {
    setup.blades.frequency = turn * setup.row.frequency_hz;
    setup.blades.pitch_axis = cascade.pitch_axis();
    const bool linear = setup.row.method == "linear";
    for (const char* option : {"Marching", "initial-", "checkpoint", "resume"}) {
      if (linear) driver.refuse_changed(option, "the method is linear");
    }
    if (!linear) driver.refuse_changed("linear-", "the method is marching");
    BladeRow{setup.blades}.size_for(setup.row.blades);
    cascade.load();
    if (!linear) return simulate(driver, cascade, setup);
    const std::vector<Wave> modes = row_modes(cascade, setup.row.blades, setup.blades);
    report(driver, modes, modes.front());
    cascade.write_steady_fields();
  });
}
