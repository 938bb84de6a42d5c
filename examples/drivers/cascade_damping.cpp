// The blades of a cascade are driven in a travelling wave: does the flow damp it? The defaults are
// the compressor of Leyland et al. 2000.

#include <algorithm>
#include <complex>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cascade/cascade.hpp"
#include "couplet/analysis/aerodynamic_damping.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/structure/travelling_wave.hpp"
#include "support/march.hpp"
#include "support/observers.hpp"
#include "support/verdict.hpp"

namespace {

using namespace couplet;
using examples::degree;

struct WaveOptions {
  COUPLET_PARAMETERS(WaveOptions,
    (double, reduced_frequency, 0.2, rule::positive, "", "frequency times chord over the inlet's speed"),
    (std::vector<double>, phase, {}, rule::any, "rad", "inter-blade phase angles, if not the twenty of the paper's row"),
    (std::string, method, "linear", rule::any, "", "way to find the loads"))
};

struct MarchingOptions {
  COUPLET_PARAMETERS(MarchingOptions,
    (std::optional<int>, passages, {}, rule::between(1, 1000), "",
     "number of passages, if not the fewest that are periodic, or one with a phase lag if those are over 5"),
    (bool, phase_lag, false, rule::any, "", "choice to close the row, of one passage by default, with a phase lag"),
    (double, amplitude, 0.01 * degree, rule::positive, "rad", "amplitude of the pitch"),
    (int, steps_per_period, 64, rule::at_least(8), "", "number of steps in a period"),
    (std::optional<int>, periods, {}, rule::at_least(3), "", "length of the run, if not until the moment settles"),
    (double, settling_tolerance, 3e-3, rule::inside(0.0, 1.0), "", "relative change of the moment in the run's last quarter at which it has settled"))
};

/// Per unit span and per radian.
struct Loads {
  std::complex<double> moment;
  std::optional<double> hysteresis_work{};  ///< in a period, per radian squared
  double unsettled = 0.0;  ///< the moment's relative change in the last quarter of a march
};

struct Case {
  WaveOptions wave;
  MarchingOptions marching;
  examples::VerifyParams check;
};

/// A march that only verifies another one writes and prints nothing.
Loads march(const examples::Driver& driver, const examples::CascadeCase& cascade,
            const MarchingOptions& options, double frequency, double phase, bool verifies) {
  const std::optional<int> fitting = passages_for(phase, 5);
  const bool lagged = options.phase_lag || (!options.passages && !fitting);
  const int passages = options.passages.value_or(lagged ? 1 : fitting.value_or(1));
  auto [fluid, mover] = cascade.row(
      passages, lagged ? std::optional{PhaseLagParams{frequency, passages * phase}} : std::nullopt);
  CoupledSystem system{std::move(fluid),
                       TravellingWave{{options.amplitude, frequency, phase, cascade.pitch_axis()}},
                       std::move(mover), StructureFirst{}};
  examples::Signal pitch{[](const auto& now) { return now.structure().state().position[0]; }};
  examples::Signal moment{[](const auto& now) { return now.structure_load()[0]; }};
  examples::Evaluations evaluations;
  const auto work = [&](int periods_ago) {
    const std::size_t count =
        pitch.times().size() - static_cast<std::size_t>(periods_ago) * options.steps_per_period;
    return cycle_work(std::span{pitch.times()}.first(count), std::span{pitch.values()}.first(count),
                      std::span{moment.values()}.first(count), frequency);
  };
  // A slow transient, or one that beats, shows only over a good part of the run.
  const auto change = [&] {
    double largest = 0.0;
    const auto last = work(0).response;
    for (int ago = 1; ago <= std::max(1.0, 0.25 * system.steps() / options.steps_per_period);
         ++ago) {
      largest = std::max(largest, abs(work(ago).response / last - 1.0));
    }
    return largest;
  };
  const auto unsettled = [&](const auto& now) {
    return options.periods || now.steps() % options.steps_per_period != 0 ||
           now.steps() < 4 * options.steps_per_period || change() > options.settling_tolerance;
  };
  const double period = system.structure().period();
  constexpr int most_periods = 300;
  const int periods = options.periods.value_or(most_periods);
  const auto columns = [&](const auto& now, Record& record) {
    now.report(record);
    record.add("moment",
               now.structure_load()[0] / (cascade.dynamic_pressure() * square(cascade.chord())));
  };
  const RunParams run{.step = period / options.steps_per_period, .end = periods * period};
  if (verifies) {
    system.run(run, pitch, moment, unsettled, Progress{});
  } else {
    examples::march(driver, system, run, columns, pitch, moment, evaluations, unsettled);
  }
  if (!options.periods && change() > options.settling_tolerance) {
    throw SolverError(text("the moment at ", phase / degree, " deg still changes by ", change(),
                           " after ", periods,
                           " periods; it is near an acoustic resonance, so use --method linear"));
  }
  if (!verifies) {
    driver.result("passages", passages);
    driver.result("periods", system.time() / period);
    driver.result("evaluations", evaluations.count());
  }
  return {work(0).response, work(0).hysteresis / square(work(0).amplitude), change()};
}

/// The paper's coefficient for the `work` of a period, but positive where the flow damps the wave.
double damping_of(const examples::CascadeCase& cascade, double work) {
  return -work / (std::numbers::pi * cascade.impact_pressure() * square(cascade.chord()));
}

Loads loads_of(const examples::Driver& driver, examples::CascadeCase& cascade, const Case& setup,
               double phase, bool verifies = false) {
  const double frequency = setup.wave.reduced_frequency * cascade.speed() / cascade.chord();
  return setup.wave.method == "linear"
             ? Loads{cascade.moment(frequency, phase)}
             : march(driver, cascade, setup.marching, frequency, phase, verifies);
}

/// The damping of one wave, with its error if there is a `finer` case, and what leaves its sign
/// open.
struct Damping {
  Estimate value;
  std::optional<Doubt> doubt{};
};

Damping judge(const examples::Driver& driver, examples::CascadeCase& cascade,
              examples::CascadeCase* finer, const Case& setup, double phase, const Loads& loads) {
  const auto damping_on = [&](const examples::CascadeCase& on, const Loads& found) {
    return damping_of(on, std::numbers::pi * found.moment.imag());
  };
  const double size = std::abs(damping_of(cascade, std::numbers::pi * abs(loads.moment)));
  Damping damping{{damping_on(cascade, loads)}};
  const auto allow_for = [&](double error, std::string_view cause, Remedy remedy) {
    if (damping.doubt || std::abs(damping.value.value) > error) return;
    damping.doubt = {text("the damping at ", examples::rounded(phase / degree), " deg is ",
                          examples::rounded(damping.value.value), ", and ", cause,
                          " may change it by ", examples::rounded(error)),
                     remedy};
  };
  const bool marches = setup.wave.method != "linear";
  const double unsettled = loads.unsettled * size;
  if (marches) allow_for(unsettled, "a longer run", Remedy::longer_run);
  if (finer == nullptr) {
    // A second-order scheme errs in the unsteady part of the load by about this share.
    const double share = square(2.0 * std::numbers::pi / setup.marching.steps_per_period) / 3.0;
    if (marches) allow_for(unsettled + share * size, "the step", Remedy::shorter_step);
    return damping;
  }
  damping.value.error = unsettled;
  if (marches) {
    Case halved = setup;
    halved.marching.steps_per_period *= 2;
    add_discretisation_error(damping.value,
                             damping_on(cascade, loads_of(driver, cascade, halved, phase, true)),
                             finer_step);
    allow_for(*damping.value.error, "the step", Remedy::shorter_step);
  }
  add_discretisation_error(
      damping.value, damping_on(*finer, loads_of(driver, *finer, setup, phase, true)), finer_grid);
  allow_for(*damping.value.error, "the grid", Remedy::finer_grid);
  return damping;
}

/// `finer` is null unless the damping is to be verified.
void sweep(const examples::Driver& driver, examples::CascadeCase& cascade,
           examples::CascadeCase* finer, const Case& setup) {
  const double unit = cascade.dynamic_pressure() * square(cascade.chord());
  std::string table = "phase_deg,moment_real,moment_imag,damping\n";
  std::string unstable;
  Verdict verdict;
  for (const double phase : setup.wave.phase) {
    const double phase_deg = std::round(1e9 * phase / degree) / 1e9;
    driver.result("phase_deg", phase_deg);
    const Loads loads = loads_of(driver, cascade, setup, phase);
    const auto [damping, doubt] = judge(driver, cascade, finer, setup, phase, loads);
    driver.result("moment_real", loads.moment.real() / unit);
    driver.result("moment_imag", loads.moment.imag() / unit);
    examples::print_estimate(driver, "damping", damping);
    if (loads.hysteresis_work)
      driver.result("damping_hysteresis", damping_of(cascade, *loads.hysteresis_work));
    table += examples::csv_row(
        {phase_deg, loads.moment.real() / unit, loads.moment.imag() / unit, damping.value});
    driver.write("damping.csv", table);
    if (doubt) verdict.doubts.push_back(*doubt);
    if (!doubt && damping.value < 0.0) unstable += text(unstable.empty() ? "" : ", ", phase_deg);
  }
  if (setup.wave.method == "linear") cascade.write_steady_fields();

  // One wave that is fed for certain decides it, whatever is open about the others.
  verdict.outcome = !unstable.empty()        ? Outcome::flutter
                    : verdict.doubts.empty() ? Outcome::stable
                                             : Outcome::undecided;
  if (verdict.outcome == Outcome::stable) verdict.withhold(cascade.flow_doubt());
  if (const auto doubt = cascade.grid_doubt(); doubt && finer == nullptr)
    verdict.doubts.push_back(*doubt);
  examples::print_verdict(
      driver, verdict,
      {unstable.empty() ? "the flow damps every wave that was tried"
                        : text("the flow feeds the waves at ", unstable, " deg"),
       {{Remedy::shorter_step, "raise --steps-per-period"},
        {Remedy::longer_run, "raise --periods"},
        {Remedy::finer_grid, cascade.finer_grid_advice()}}});
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"cascade_damping",
                          "The aerodynamic damping of a cascade in forced vibration"};
  Case setup;
  WaveOptions& wave = setup.wave;
  MarchingOptions& marching = setup.marching;
  driver.offer(wave);
  driver.offer(setup.check);
  driver.restrict("method", {"marching", "linear"});
  examples::CascadeCase cascade{driver};
  driver.offer(marching, {.group = "Marching"});
  driver.offer_marching({.frames = 0});

  return driver.main(argc, argv, [&] {
    for (int k = -9; k <= 10 && !driver.given("phase-deg"); ++k)
      wave.phase.push_back(18.0 * k * degree);
    if (wave.method == "linear") driver.refuse_changed("Marching", "the method is linear");
    if (wave.method != "linear") driver.refuse_changed("linear-", "the method is marching");
    if (marching.periods) driver.refuse_changed("settling-tolerance", "--periods ends the run");
    if (wave.method == "linear" || wave.phase.size() > 1) {
      for (const char* option : {"checkpoint", "resume"}) {
        driver.refuse_changed(option, "only a march at one phase angle has a checkpoint");
      }
    }
    cascade.load();
    if (!setup.check.verify) return sweep(driver, cascade, nullptr, setup);
    examples::CascadeCase finer = cascade.finer();
    sweep(driver, cascade, &finer, setup);
  });
}
