// The speed at which a section on springs starts to flutter, at each Mach number, and how each of
// its parameters moves that speed. Nothing marches: the flow is linearised about its steady state.

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "airfoil/airfoil.hpp"
#include "couplet/analysis/flutter.hpp"
#include "couplet/analysis/flutter_sensitivity.hpp"
#include "couplet/fluid/classical/theodorsen.hpp"
#include "couplet/io/output_file.hpp"
#include "couplet/structure/typical_section.hpp"

namespace {

using namespace couplet;
using examples::rounded;

struct SearchOptions {
  COUPLET_PARAMETERS(SearchOptions,
    (std::string, aerodynamics, "euler", rule::any, "", "model of the flow"),
    (std::vector<double>, mach, {}, rule::between(0.0, 30.0), "", "Mach numbers, if not 0.8 for euler; 0 is incompressible"),
    (std::optional<double>, lowest_speed, {}, rule::positive, "", "start of the search, over semichord times pitch frequency"),
    (double, highest_speed, 50.0, rule::positive, "", "end of the search, over semichord times pitch frequency"))
};

/// The section's parameters that a linear analysis has no use for.
const std::vector<std::string_view> unused{
    "initial_pitch",   "initial_plunge",   "initial_pitch_rate", "initial_plunge_rate",
    "pitch_free_play", "plunge_free_play", "reference_chord"};

/// Prints each point in the section's own units, and keeps the tables of `--out` up to date.
class Report {
 public:
  Report(const examples::Driver& driver, const TypicalSectionParams& section, double semichord)
      : driver_(driver), section_(section), semichord_(semichord) {}

  double speed_unit() const { return semichord_ * section_.pitch_frequency; }
  int failures() const { return failures_; }

  template <Aerodynamics A, MeshMover M>
  void operator()(AeroelasticProblem<A, TypicalSection, M>& problem, const BoundaryPoint& point) {
    const FlutterResult& result = point.result;
    driver_.result("mach", point.mach);
    std::string words = text("Mach ", point.mach, ": ", in_words(result));
    if (result.flutter) {
      print_flutter(result);
      try {
        print_derivatives(problem, result);
      } catch (const SolverError& error) {
        words += text("; ", error.what());
        ++failures_;
      }
    }
    if (const auto speed = divergence(result)) driver_.result("divergence_speed", *speed);
    driver_.result("linear_solves", static_cast<double>(problem.solves()));
    for (const ModeCrossing& crossing : result.crossings) {
      words += text("; modes ", crossing.first + 1, " and ", crossing.second + 1,
                    " cross in frequency near ", rounded(crossing.speed / speed_unit()));
    }
    if (point.mode_changed)
      words += "; another mode than before, so the boundary has a corner or a jump";
    driver_.verdict(words);
    if (result.onset == Onset::not_converged || result.onset == Onset::modes_cross) ++failures_;
    tabulate(point);
  }

 private:
  /// Beyond the range searched it says nothing about the real flow.
  std::optional<double> divergence(const FlutterResult& result) const {
    if (!result.divergence_speed || *result.divergence_speed > result.highest_speed)
      return std::nullopt;
    return *result.divergence_speed / speed_unit();
  }

  std::string in_words(const FlutterResult& result) const {
    const auto speed = [&](double value) { return rounded(value / speed_unit()); };
    switch (result.onset) {
      case Onset::flutter:
        return text("mode ", result.flutter->mode + 1, " flutters above the reduced velocity ",
                    speed(result.flutter->speed));
      case Onset::divergence:
        return text("the section diverges at the reduced velocity ",
                    speed(*result.divergence_speed), ", before any flutter");
      case Onset::none:
        return text("no flutter from the reduced velocity ", speed(result.lowest_speed), " to ",
                    speed(result.highest_speed));
      case Onset::already_unstable:
        return text("unstable already at the reduced velocity ", speed(result.lowest_speed),
                    ", where the search starts");
      default:
        return text("no result: ", result.reason);
    }
  }

  void print_flutter(const FlutterResult& result) const {
    const FlutterPoint& point = *result.flutter;
    driver_.result("flutter_speed", point.speed / speed_unit());
    driver_.result("flutter_frequency", point.frequency / section_.pitch_frequency);
    driver_.result("flutter_mode", static_cast<double>(point.mode + 1));
    // Plunge in semichords and pitch in radians, with the larger as 1.
    const Complex plunge = point.shape[TypicalSection::plunge] / semichord_;
    const Complex pitch = point.shape[TypicalSection::pitch];
    const double larger = max(abs(plunge), abs(pitch));
    driver_.result("mode_plunge", abs(plunge) / larger);
    driver_.result("mode_pitch", abs(pitch) / larger);
    driver_.result("mode_plunge_lead_deg", arg(plunge * conj(pitch)) / degree);
    driver_.result("static_pitch_deg", result.equilibrium[TypicalSection::pitch] / degree);
  }

  template <Aerodynamics A, MeshMover M>
  void print_derivatives(AeroelasticProblem<A, TypicalSection, M>& problem,
                         const FlutterResult& result) {
    FlutterSensitivity sensitivity{problem, result};
    for (const auto& field : real_fields(section_)) {
      if (std::ranges::count(unused, field.name) > 0) continue;
      // The unit of speed grows with the pitch frequency just as the flutter speed does.
      const double of_unit =
          field.name == "pitch_frequency" ? result.flutter->speed / *field.value : 0.0;
      driver_.result("d_flutter_speed_d_" + field.name,
                     (sensitivity.by(field.name).speed - of_unit) / speed_unit());
    }
  }

  static void add_row(std::string& table, std::initializer_list<std::optional<double>> cells) {
    for (const auto& cell : cells) table += (cell ? exact_text(*cell) : "") + ",";
    table.back() = '\n';
  }

  void tabulate(const BoundaryPoint& point) {
    const double frequency = section_.pitch_frequency;
    if (const auto& flutter = point.result.flutter) {
      add_row(boundary_, {point.mach, flutter->speed / speed_unit(), flutter->frequency / frequency,
                          flutter->mode + 1.0, divergence(point.result)});
    } else {
      add_row(boundary_, {point.mach, {}, {}, {}, divergence(point.result)});
    }
    for (const SweepPoint& at : point.result.sweep) {
      for (double mode = 1.0; const Complex value : at.eigenvalues) {
        add_row(sweep_, {point.mach, at.speed / speed_unit(), mode++, value.real() / frequency,
                         value.imag() / frequency});
      }
    }
    driver_.write("boundary.csv", boundary_);
    driver_.write("sweep.csv", sweep_);
  }

  static constexpr double degree = std::numbers::pi / 180.0;

  const examples::Driver& driver_;
  TypicalSectionParams section_;
  double semichord_;
  std::string boundary_ = "mach,flutter_speed,flutter_frequency,flutter_mode,divergence_speed\n";
  std::string sweep_ = "mach,speed,mode,growth_rate,frequency\n";
  int failures_ = 0;
};

struct Case {
  SearchOptions options;
  TypicalSectionParams section;
  FlutterParams search;
  LinearisedParams linear;
};

void search(const examples::Driver& driver, examples::AirfoilCase& airfoil, Case setup) {
  const bool classical = setup.options.aerodynamics == "theodorsen";
  std::vector<double>& machs = setup.options.mach;
  if (machs.empty()) machs = {classical ? 0.0 : 0.8};
  if (std::ranges::max(machs) == 0.0) driver.refuse_changed("gamma", "Mach 0 is incompressible");
  if (classical) {
    if (std::ranges::max(machs) > 0.0) {
      throw InputError(
          "Theodorsen's flow is incompressible, so --mach must be 0; leave it out, or use "
          "--aerodynamics euler");
    }
    for (const char* group : {"Mesh", "Generated grid", "Grid motion", "Flow solver"}) {
      driver.refuse_changed(group, "--aerodynamics theodorsen has no grid");
    }
  } else {
    airfoil.load();
  }
  const auto& lowest = setup.options.lowest_speed;
  if (lowest && *lowest >= setup.options.highest_speed) {
    throw InputError(text("--highest-speed must be above --lowest-speed, ", *lowest, ", but is ",
                          setup.options.highest_speed));
  }
  setup.section.reference_chord = airfoil.reference_chord();
  Report report{driver, setup.section,
                0.5 * (classical ? ThinAirfoilParams{}.chord : airfoil.chord().length)};
  setup.search.highest_speed = setup.options.highest_speed * report.speed_unit();
  if (lowest) setup.search.lowest_speed = *lowest * report.speed_unit();

  const TypicalSection section{setup.section};
  const EulerParams& stream = airfoil.stream();
  const auto problem_at = [&](double mach) {
    if (!classical) {
      return AeroelasticProblem{airfoil.aerodynamics(mach, setup.linear), section, airfoil.mover()};
    }
    const Theodorsen plate{{.density = stream.density, .angle = stream.angle}};
    return AeroelasticProblem{AnyAerodynamics{plate}, section, AnyMover{}};
  };
  flutter_boundary(machs, problem_at, setup.search, std::ref(report));
  if (report.failures() > 0) {
    throw SolverError(text("the results of ", report.failures(), " of ", machs.size(),
                           " Mach numbers are not complete"));
  }
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"flutter_boundary",
                          "The flutter speed of a section, and its derivatives"};
  Case setup;
  driver.offer(setup.options);
  driver.restrict("aerodynamics", {"euler", "theodorsen"});
  driver.offer(setup.search, {.without = {"lowest_speed", "highest_speed"}});
  driver.offer(setup.section, {.group = "Section", .without = unused});
  examples::AirfoilCase airfoil{driver, {}, {"mach", "speed", "pressure", "gust"}};
  airfoil.offer_movers();
  driver.offer(setup.linear, {.group = "Flow solver", .prefix = "linear"});
  return driver.main(argc, argv, [&] { search(driver, airfoil, setup); });
}
