#include <gtest/gtest.h>

#include <numbers>

#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/structure/modal_model.hpp"
#include "couplet/structure/natural_modes.hpp"
#include "support/all_couplers.hpp"
#include "support/sparse_beam.hpp"

namespace couplet::coupled_panel_test {
namespace {

/// Below the onset of flutter: `lambda` is 200.
PistonTheory stream() {
  return PistonTheory(flat_wall({.segments = 25}), {.mach = 2.0, .speed = 40.0, .density = 0.25});
}

SparseModel sparse() {
  SparseModelData data = test::sparse_beam(16);
  data.initial_position = Vector::LinSpaced(15, 1.0, 15.0);
  data.initial_position = 1e-3 * (std::numbers::pi / 16.0 * data.initial_position).array().sin();
  return SparseModel(data);
}

/// The same beam and start, in all its modes.
ModalModel modal() {
  const Modes modes = natural_modes(sparse(), 15);
  return ModalModel{modes, {.initial_modes = {1e-3 / modes.shapes(2 * 8 + 1, 0)}}};
}

TEST(CoupledPanel, MovesAlikeInSparseMatricesAndInModes) {
  CoupledSystem direct{stream(), Newmark{sparse()}, NoMesh{}, test::tight<Conserving<>>()};
  CoupledSystem reduced{stream(), Newmark{modal()}, NoMesh{}, test::tight<Conserving<>>()};
  direct.run({.step = 2e-3, .end = 0.2});
  reduced.run({.step = 2e-3, .end = 0.2});
  const Vector& wall = reduced.motion().wall.displacement;
  EXPECT_LT((direct.motion().wall.displacement - wall).norm(), 1e-7 * wall.norm());
  EXPECT_LT(direct.ledger().energy_defect().value(), 1e-10);
  EXPECT_LT(reduced.ledger().energy_defect().value(), 1e-10);
}

TEST(CoupledPanel, KeepsTheOrderOfATableau) {
  const Modes modes = natural_modes(sparse(), 2);
  const auto end_with = [&](double step) {
    CoupledSystem system{stream(), Newmark{ModalModel{modes, {.initial_modes = {1e-3}}}}, NoMesh{},
                         test::tight<Stagewise<4>>()};
    system.run({.step = step, .end = 0.2});
    EXPECT_LT(system.ledger().energy_defect().value(), 1e-10);
    return system.structure().state().position;
  };
  const Vector middle = end_with(4e-3);
  EXPECT_NEAR(std::log2((end_with(8e-3) - middle).norm() / (middle - end_with(2e-3)).norm()), 4.0,
              0.1);
}

TEST(CoupledPanel, ResumesBitForBit) {
  const auto make = [] {
    return CoupledSystem{stream(), Newmark{sparse()}, NoMesh{}, test::tight<Conserving<>>()};
  };
  EXPECT_EQ(check_system(make, {.step = 2e-3}).failures(), "");
}

}  // namespace
}  // namespace couplet::coupled_panel_test
