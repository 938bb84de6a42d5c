// A new coupling scheme is checked, and then raced against three of the library's on the piston.

#include <cstdio>
#include <string_view>

#include "couplet/analysis/scheme_matrix.hpp"
#include "couplet/conformance/coupler.hpp"
#include "couplet/coupling/corrected.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

using namespace couplet;

/// The structure predicts under the old load. Then fluid and structure each take the step twice.
struct TwoPasses {
  static constexpr std::string_view name = "TwoPasses";
  static constexpr int order = 2;
  static constexpr Needs needs{};
  StepLoad load{};

  template <Fluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    load.start = load.end = parts.committed.load;
    parts.structure.try_step(step, load);
    for (int pass = 0; pass < 2; ++pass) {
      parts.follow_structure(step);
      parts.try_fluid(step);
      parts.read_step_load(load);
      parts.structure.try_step(step, load);
    }
  }
};

int main() try {
  const Conformance report = check_coupler(TwoPasses{});
  if (!report.passed()) throw Error(report.failures());

  const auto grid = line_grid({.cells = 100});
  const SpringPiston piston{{.initial_displacement = 0.2}};
  const SchemeMatrix matrix{choices(choice("gas", LaxWendroff<>{grid})),
                            choices(choice(Newmark{piston})), choices(choice(LinearStretch{grid})),
                            choices(choice(StructureFirst{}), choice(Corrected{}),
                                    choice(Iterated<>{}), choice(TwoPasses{}))};
  matrix.for_each([](const std::string& label, const auto& make) {
    auto system = make();
    const RunCost cost = measure_run(system, {.step = 1e-5, .end = 0.012566371});
    std::printf("%-40s displacement %.4f m, %.2f solves a step, energy defect %.1e\n",
                label.c_str(), system.structure().state().position[0],
                static_cast<double>(cost.evaluations.value()) / static_cast<double>(cost.steps),
                cost.energy_defect.value());
  });
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
