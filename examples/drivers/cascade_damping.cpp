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
};

Loads march(const examples::Driver& driver, const examples::CascadeCase& cascade,
            const MarchingOptions& options, double frequency, double phase) {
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
  examples::march(driver, system,
                  {.step = period / options.steps_per_period, .end = periods * period}, columns,
                  pitch, moment, evaluations, unsettled);
  if (!options.periods && change() > options.settling_tolerance) {
    throw SolverError(text("the moment at ", phase / degree, " deg still changes by ", change(),
                           " after ", periods,
                           " periods; it is near an acoustic resonance, so use --method linear"));
  }
  driver.result("passages", passages);
  driver.result("periods", system.time() / period);
  driver.result("evaluations", evaluations.count());
  return {work(0).response, work(0).hysteresis / square(work(0).amplitude)};
}

void sweep(const examples::Driver& driver, examples::CascadeCase& cascade, const WaveOptions& wave,
           const MarchingOptions& marching) {
  const double frequency = wave.reduced_frequency * cascade.speed() / cascade.chord();
  const double unit = cascade.dynamic_pressure() * square(cascade.chord());
  // The paper's coefficient, but positive where the flow damps the wave.
  const auto damping_of = [&](double work) {
    return -work / (std::numbers::pi * cascade.impact_pressure() * square(cascade.chord()));
  };
  std::string table = "phase_deg,moment_real,moment_imag,damping\n";
  std::string unstable;
  for (const double phase : wave.phase) {
    const double phase_deg = std::round(1e9 * phase / degree) / 1e9;
    driver.result("phase_deg", phase_deg);
    const Loads loads = wave.method == "linear"
                            ? Loads{cascade.moment(frequency, phase)}
                            : march(driver, cascade, marching, frequency, phase);
    const double damping = damping_of(std::numbers::pi * loads.moment.imag());
    driver.result("moment_real", loads.moment.real() / unit);
    driver.result("moment_imag", loads.moment.imag() / unit);
    driver.result("damping", damping);
    if (loads.hysteresis_work)
      driver.result("damping_hysteresis", damping_of(*loads.hysteresis_work));
    table += examples::csv_row(
        {phase_deg, loads.moment.real() / unit, loads.moment.imag() / unit, damping});
    driver.write("damping.csv", table);
    if (damping < 0.0) unstable += text(unstable.empty() ? "" : ", ", phase_deg);
  }
  if (wave.method == "linear") cascade.write_steady_fields();
  driver.verdict(unstable.empty()
                     ? "stable: the flow damps every wave that was tried"
                     : text("flutter: the flow feeds the waves at ", unstable, " deg"));
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"cascade_damping",
                          "The aerodynamic damping of a cascade in forced vibration"};
  WaveOptions wave;
  MarchingOptions marching;
  driver.offer(wave);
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
    sweep(driver, cascade, wave, marching);
  });
}
