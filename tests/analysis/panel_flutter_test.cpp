#include <gtest/gtest.h>

#include <iostream>

#include "couplet/analysis/flutter.hpp"
#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/structure/modal_model.hpp"
#include "couplet/structure/natural_modes.hpp"
#include "couplet/structure/panel.hpp"
#include "support/sparse_beam.hpp"

namespace couplet::panel_flutter_test {
namespace {

/// With unit length, mass and stiffness, `lambda` is `mu / M` times the speed squared. The expected
/// values are exact ones, from transfer matrices.
template <StructuralModel Model>
void expect_onset(Model model, double mu_over_mach, double lambda, double frequency) {
  const PistonTheory stream{flat_wall(), {.mach = 2.0, .density = 2.0 * mu_over_mach}};
  AeroelasticProblem problem{stream, std::move(model)};
  const FlutterResult result =
      find_flutter(problem, {.lowest_speed = sqrt(200.0 / mu_over_mach), .speed_step = 0.1});
  ASSERT_EQ(result.onset, Onset::flutter) << result.reason;
  const double found = mu_over_mach * square(result.flutter->speed);
  std::cout << "panel onset " << found << " for " << lambda << '\n';
  EXPECT_NEAR(found, lambda, 0.005 * lambda);
  EXPECT_NEAR(result.flutter->frequency, frequency, 0.005 * frequency);
}

TEST(PanelFlutter, BeginsWhereTheExactTheorySays) {
  PanelParams unit{.thickness = 1.0,
                   .density = 1.0,
                   .youngs_modulus = 12.0,
                   .poisson_ratio = 0.0,
                   .elements = 6};
  expect_onset(Panel{unit}, 0.1, 355.0829, 32.67303);
  unit.edges = "clamped";
  expect_onset(Panel{unit}, 0.01, 638.5368, 52.39331);
}

TEST(PanelFlutter, BeginsThereInTheModesOfSparseMatricesToo) {
  const SparseModel beam(test::sparse_beam(100));
  expect_onset(ModalModel{natural_modes(beam, 8)}, 0.1, 355.0829, 32.67303);
}

}  // namespace
}  // namespace couplet::panel_flutter_test
