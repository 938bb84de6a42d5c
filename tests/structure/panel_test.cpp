#include "couplet/structure/panel.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/analysis/detail/linearised_model.hpp"
#include "couplet/numerics/detail/symmetric_eigen.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/refusal.hpp"

namespace couplet::panel_test {
namespace {

using std::numbers::pi;
using ::testing::HasSubstr;

/// Times `length^2 sqrt(m / D)`.
double lowest_frequency(const PanelParams& params) {
  const Panel panel(params);
  const Index size = panel.mass().rows();
  const Matrix stiffness = detail::linearise(panel, Vector::Zero(size)).stiffness;
  const double value =
      detail::ritz_pairs(stiffness, panel.mass(), Matrix::Identity(size, size)).values[0];
  return square(params.length) *
         sqrt(value * params.density * params.thickness / panel.bending_stiffness());
}

TEST(Panel, HasABeamsFrequenciesToFourthOrder) {
  for (const auto& [edges, exact] :
       {std::pair{"simple", pi * pi}, {"clamped", square(4.730040745)}}) {
    const double coarse = lowest_frequency({.length = 0.3, .edges = edges, .elements = 6}) - exact;
    const double fine = lowest_frequency({.length = 0.3, .edges = edges, .elements = 12}) - exact;
    EXPECT_NEAR(std::log2(coarse / fine), 4.0, 0.05);
    EXPECT_LT(fine, 2e-5 * exact);
  }
  const double euler_load = pi * pi * Panel().bending_stiffness();
  EXPECT_NEAR(lowest_frequency({.tension = -0.75 * euler_load}), 0.5 * pi * pi, 1e-4);
}

// One arch obeys Duffing's equation, `a'' + w^2 (a + 3 a^3) = 0` in thicknesses. From rest at 1 it
// is flat after `K(3/8) / (2 w)`, where the elliptic integral is 1.7605688.
TEST(Panel, StiffensAsDuffingsOscillatorAndKeepsItsEnergy) {
  const PanelParams params{.length = 0.5, .elements = 8, .initial_deflection = 0.002};
  Newmark structure{Panel{params}};
  const double linear =
      square(pi / 0.5) * sqrt(structure.model().bending_stiffness() / (2700.0 * 0.002));
  const double step = 1.7605688 / (2.0 * linear) / 100.0;
  const double energy = structure.energy();
  const Vector none = Vector::Zero(structure.state().position.size());
  for (int n = 0; n < 100; ++n) {
    structure.try_step(Step::from(n * step, step), {none, none});
    structure.commit();
  }
  EXPECT_NEAR(structure.model().deflection(structure.state().position, 0.5) / 0.002, 0.0, 3e-4);
  EXPECT_NEAR(structure.energy() / energy, 1.0, 3e-4);
}

TEST(Panel, RefusesAnotherWallOrEdge) {
  EXPECT_THAT(test::refusal([] { Panel({.edges = "free"}); }), HasSubstr("clamped"));
  EXPECT_THAT(test::refusal([] {
                Panel().attach({2, Vector{{0.0, 0.0, 2.0, 0.0}}});
              }),
              HasSubstr("2 m long"));
}

}  // namespace
}  // namespace couplet::panel_test
