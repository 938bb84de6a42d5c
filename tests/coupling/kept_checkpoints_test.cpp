// A checkpoint of format version 1 for each kind of system with a line of cells, or no grid.

#include "support/kept_checkpoints.hpp"

#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/fluid/classical/wagner.hpp"
#include "couplet/fluid/tube/adiabatic_gas.hpp"
#include "couplet/fluid/tube/piston_analogy.hpp"
#include "couplet/motion/dynamic_springs.hpp"
#include "couplet/structure/bodies.hpp"
#include "couplet/structure/flapped_section.hpp"
#include "couplet/structure/hht.hpp"
#include "couplet/structure/modal_model.hpp"
#include "couplet/structure/panel.hpp"
#include "couplet/structure/prescribed.hpp"
#include "support/euler_piston.hpp"
#include "support/section_wall.hpp"
#include "support/sparse_beam.hpp"

namespace kept_checkpoints_test {
using namespace couplet;
using test::tight;

template <Fluid F, Structure S, MeshMover M, Coupler C>
void expect_kept(const std::string& name, double step, const F& fluid, const S& structure,
                 const M& mover, const C& coupler) {
  test::expect_kept_checkpoint(
      name,
      [&] {
        return CoupledSystem{fluid, structure, mover, coupler};
      },
      step);
}

const test::EulerPiston setup{.cells = 8};

TEST(KeptCheckpoints, OfTheTube) {
  const Grid<1> grid = setup.grid();
  const SpringPiston piston = setup.piston();
  const LinearStretch stretch{grid};
  expect_kept("adiabatic", 1e-4, AdiabaticGas{grid}, Newmark{piston}, stretch, tight<Iterated<>>());
  expect_kept("analogy", 1e-4, PistonAnalogy{grid}, Hht{piston}, NoMesh{}, Offset{});
  expect_kept("lax-wendroff", 1e-4, LaxWendroff<>{grid}, Newmark{piston},
              DynamicSprings{grid, {.damping = 1e-4}}, StructureFirst{});
  expect_kept("ader", 1e-4, Ader<>{grid}, esdirk<4>(piston), stretch, Staggered<>{});
  expect_kept("subcycled", 2e-4, Subcycled{LaxWendroff<>{grid}, {.substeps = 2}}, Newmark{piston},
              stretch, Corrected{});
}

TEST(KeptCheckpoints, OfTheFlowInALine) {
  const Newmark piston{setup.piston()};
  const BackwardDifference backward{setup.piston()};
  const LinearStretch stretch{setup.grid()};
  expect_kept("flow-conserving", 1e-4, setup.gas(Theta{}), piston, stretch, Conserving<>{});
  expect_kept("flow-stagewise", 1e-4, setup.gas(Trapezoidal{}), piston, stretch,
              tight<Stagewise<4>>());
  expect_kept("flow-monolithic", 1e-4, setup.gas(Bdf2{}), backward, stretch, tight<Monolithic>());
  expect_kept("flow-dual-time", 1e-4, setup.gas(Bdf2{}), backward, stretch, tight<DualTime>());
}

TEST(KeptCheckpoints, OfThinAirfoils) {
  const FlappedSection section{{.section = {.initial_pitch = 0.01}}};
  expect_kept("flapped-section", 1e-3, Wagner{}, Newmark{section}, NoMesh{}, Corrected{});
  expect_kept("harmonic-section", 1e-3, Wagner{}, HarmonicSection{{.pitch_amplitude = 0.01}},
              NoMesh{}, StructureFirst{});
}

TEST(KeptCheckpoints, OfBodies) {
  Wall wall;
  test::add_outline(wall, "wing", test::section_outline());
  test::add_outline(wall, "tail", test::section_outline(), {.scale = 0.4, .origin = {3.0, 0.5}});
  const TypicalSection section{{.initial_pitch = 0.01}};
  expect_kept("bodies", 1e-3, PistonTheory{wall},
              Newmark{Bodies<TypicalSection>{{"wing", section}, {"tail", section}}}, NoMesh{},
              Corrected{});
}

TEST(KeptCheckpoints, OfPanels) {
  const PistonTheory stream{flat_wall({.segments = 8}),
                            {.mach = 2.0, .speed = 40.0, .density = 0.25}};
  SparseModelData beam = test::sparse_beam(8);
  beam.initial_velocity = Vector::Ones(7);
  const Modes arch{2, Vector{{0.0, 0.0, 0.5, 0.0, 1.0, 0.0}}, Vector::Unit(6, 3), Vector{{0.5}},
                   Vector{{50.0}}};
  expect_kept("sparse", 1e-3, stream, Newmark{SparseModel{beam}}, NoMesh{}, Conserving<>{});
  expect_kept("modal", 1e-3, stream, Newmark{ModalModel{arch, {.initial_modes = {1e-3}}}}, NoMesh{},
              Conserving<>{});
  expect_kept("panel", 1e-3, stream, Newmark{Panel{{.elements = 4, .initial_deflection = 1e-3}}},
              NoMesh{}, Corrected{});
}

}  // namespace kept_checkpoints_test
