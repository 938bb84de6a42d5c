// Moves a section's flutter speed to a target with the least change to its design. The gradient
// comes with the flutter point, so each step costs one search.

#include <array>
#include <cmath>
#include <string_view>

#include "couplet/analysis/flutter.hpp"
#include "couplet/analysis/flutter_sensitivity.hpp"
#include "couplet/fluid/classical/theodorsen.hpp"
#include "couplet/structure/typical_section.hpp"
#include "support/driver.hpp"

namespace {

using namespace couplet;

struct TargetParams {
  COUPLET_PARAMETERS(TargetParams,
    (double, target, 2.6, rule::positive, "", "flutter speed wanted, over semichord times pitch frequency"),
    (double, tolerance, 1e-5, rule::between(1e-6, 1.0), "", "relative error allowed in that speed"))
};

/// A parameter that may change, and a change of it that costs as much as any other's.
struct Variable {
  std::string_view name;
  double TypicalSectionParams::*field;
  double scale;
};

constexpr std::array variables{
    Variable{"mass_ratio", &TypicalSectionParams::mass_ratio, 5.0},
    Variable{"static_unbalance", &TypicalSectionParams::static_unbalance, 0.05},
    Variable{"frequency_ratio", &TypicalSectionParams::frequency_ratio, 0.1}};

void design(const examples::Driver& driver, const TargetParams& goal) {
  TypicalSectionParams section{.mass_ratio = 20.0,
                               .elastic_axis = -0.2,
                               .static_unbalance = 0.1,
                               .gyration_squared = 0.24,
                               .frequency_ratio = 0.4};
  constexpr int most_steps = 50;
  for (int step = 0; step < most_steps; ++step) {
    AeroelasticProblem problem{Theodorsen{}, TypicalSection{section}};
    const FlutterResult result = find_flutter(problem);
    if (result.onset != Onset::flutter) {
      throw SolverError(text("after ", step, " steps flutter is no longer the first instability; ",
                             "choose a target nearer the start"));
    }
    const double unit = problem.model().semichord() * section.pitch_frequency;
    const double speed = result.flutter->speed / unit;
    driver.verdict(text("step ", step, ": flutter at ", speed));
    if (std::abs(speed - goal.target) <= goal.tolerance * goal.target) {
      driver.result("flutter_speed", speed);
      for (const Variable& variable : variables)
        driver.result(variable.name, section.*variable.field);
      driver.result("steps", step);
      return;
    }

    // Newton's step of least length, in units of the scales.
    FlutterSensitivity sensitivity{problem, result};
    Eigen::Vector3d gradient;
    for (int i = 0; i < gradient.size(); ++i) {
      gradient[i] = sensitivity.by(variables[i].name).speed / unit * variables[i].scale;
    }
    Eigen::Vector3d change = (goal.target - speed) / gradient.squaredNorm() * gradient;
    change /= max(1.0, change.norm());
    for (int i = 0; i < change.size(); ++i) {
      double& value = section.*variables[i].field;
      value += change[i] * variables[i].scale;
    }
    if (section.mass_ratio <= 0.0 || section.frequency_ratio <= 0.0 ||
        square(section.static_unbalance) >= section.gyration_squared) {
      break;
    }
  }
  throw SolverError(
      "no section within reach has that flutter speed; choose a target nearer the start");
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"flutter_target",
                          "Moves a section's flutter speed to a target by its gradient"};
  TargetParams goal;
  driver.offer(goal);
  return driver.main(argc, argv, [&] { design(driver, goal); });
}
