// An airfoil on springs is released in a stream: does it flutter? The defaults are the NACA 0012 of
// Leyland et al. 2000. Each scheme is a fluid, an integrator and a coupler.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "airfoil/airfoil.hpp"
#include "couplet/analysis/growth_rate.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/structure/backward_difference.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/march.hpp"
#include "support/observers.hpp"

namespace {

using namespace couplet;
using examples::rounded;

constexpr double degree = std::numbers::pi / 180.0;

struct RunOptions {
  COUPLET_PARAMETERS(RunOptions,
    (double, reduced_velocity, 5.477, rule::positive, "", "speed over semichord times pitch frequency"),
    (std::optional<double>, step, {}, rule::positive, "s", "time step, if not 0.15 / pitch frequency"),
    (std::optional<double>, end, {}, rule::non_negative, "s", "end of the run, if not 60 / pitch frequency"),
    (std::string, scheme, "iterated", rule::any, "", "combination of integrators and coupler"),
    (std::optional<double>, theta, {}, rule::between(0.5, 1.0), "",
     "weight of a theta scheme for the fluid in place of BDF2; conserving takes 0.55"))
};

struct Case {
  RunOptions run;
  TypicalSectionParams section{.initial_pitch = 0.01};
  IterationParams coupling;
  DualTimeParams dual_time;
};

double largest(std::span<const double> values) {
  double size = 0.0;
  for (const double value : values) size = std::max(size, std::abs(value));
  return size;
}

/// Half the range of `values` over the last period.
double last_amplitude(std::span<const double> times, std::span<const double> values,
                      double frequency) {
  const double start = times.back() - 2.0 * std::numbers::pi / frequency;
  const auto first = std::ranges::lower_bound(times, start) - times.begin();
  const auto [low, high] = std::ranges::minmax(values.subspan(first));
  return 0.5 * (high - low);
}

std::string in_words(const Mode& mode, std::span<const double> pitch) {
  const double time = rounded(std::numbers::ln2 / std::abs(mode.growth_rate));
  if (mode.frequency == 0.0) {
    return mode.growth_rate > 0.0
               ? text("divergence: the pitch doubles every ", time, " s")
               : "no oscillation: the pitch only settles, or the run is too short";
  }
  // Less than 0.2% in a cycle.
  if (std::abs(mode.growth_rate) < 3e-4 * mode.frequency) {
    const bool has_grown = mode.amplitude > 2.0 * largest(pitch.first(pitch.size() / 10));
    return text(has_grown ? "limit cycle" : "neutral", ": the amplitude stays near ",
                rounded(mode.amplitude / degree), " deg");
  }
  if (mode.growth_rate > 0.0) return text("flutter: the amplitude doubles every ", time, " s");
  // A section that has diverged comes to rest too, but far from where it began.
  const bool offset = std::abs(pitch.back()) > 5.0 * mode.amplitude + std::abs(pitch.front());
  return text("stable: the amplitude halves every ", time, " s",
              offset ? text(", about a pitch of ", rounded(pitch.back() / degree), " deg") : "");
}

AnySystem<2> make_system(const examples::Driver& driver, const examples::AirfoilCase& airfoil,
                         const Case& setup) {
  const std::string& scheme = setup.run.scheme;
  if (scheme == "esdirk4") driver.refuse_changed("theta", "esdirk4 has its own tableau");
  if (scheme != "dual-time") driver.refuse_changed("dual-time-", "the scheme is not dual-time");
  if (scheme != "iterated" && scheme != "conserving" && scheme != "esdirk4")
    driver.refuse_changed("coupling-", "this scheme has no coupling iteration");

  std::optional<double> theta = setup.run.theta;
  if (scheme == "conserving" && !theta) theta = ThetaParams{}.theta;
  const TypicalSection section{setup.section};
  return {airfoil.fluid(theta),
          scheme == "dual-time" ? AnyStructure{BackwardDifference{section}}
                                : AnyStructure{Newmark{section}},
          airfoil.mover(),
          make_coupler<2>(
              {.scheme = scheme, .iteration = setup.coupling, .dual_time = setup.dual_time})};
}

void simulate(const examples::Driver& driver, const examples::AirfoilCase& airfoil,
              const Case& setup) {
  const double frequency = setup.section.pitch_frequency;
  const RunParams steps{.step = setup.run.step.value_or(0.15 / frequency),
                        .end = setup.run.end.value_or(60.0 / frequency)};
  AnySystem<2> system = make_system(driver, airfoil, setup);
  examples::Signal pitch{
      [](const auto& now) { return now.structure().state().position[TypicalSection::pitch]; }};
  examples::Evaluations evaluations;
  examples::march(driver, system, steps, airfoil.columns(), pitch, evaluations);
  airfoil.write_surface(system.fluid());

  const std::span values{pitch.values()};
  auto mode = least_damped_mode(pitch.times(), values);
  if (mode) {
    if (mode->frequency > 0.0)
      mode->amplitude = last_amplitude(pitch.times(), values, mode->frequency);
    driver.result("growth_rate", mode->growth_rate);
    driver.result("frequency", mode->frequency);
    driver.result("final_amplitude_deg", mode->amplitude / degree);
  }
  driver.result("largest_pitch_deg", largest(values) / degree);
  if (const auto defect = system.ledger().energy_defect()) driver.result("energy_defect", *defect);
  driver.result("steps", static_cast<double>(system.steps()));
  driver.result("evaluations", evaluations.count());
  driver.verdict(mode ? in_words(*mode, values)
                      : "no verdict: the run is too short, or nothing set the section moving");
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"airfoil_flutter",
                          "An airfoil on a plunge and a pitch spring in a stream"};
  Case setup;
  driver.offer(setup.run);
  driver.offer(setup.section, {.group = "Section", .without = {"reference_chord"}});
  driver.restrict("scheme", {"prediction1", "prediction2", "corrected", "iterated", "conserving",
                             "esdirk4", "dual-time"});
  examples::AirfoilCase airfoil{driver, {.mach = 0.8}, {"speed", "pressure"}};
  airfoil.offer_motion();
  driver.offer(setup.coupling, {.group = "Coupling", .prefix = "coupling"});
  driver.offer(setup.dual_time, {.group = "Coupling", .prefix = "dual-time"});

  return driver.main(argc, argv, [&] {
    airfoil.load();
    setup.section.reference_chord = airfoil.reference_chord();
    const double semichord = 0.5 * airfoil.chord().length;
    airfoil.set_speed(setup.run.reduced_velocity * semichord * setup.section.pitch_frequency);
    simulate(driver, airfoil, setup);
  });
}
