// A checkpoint of format version 1 for each kind of flow in two and three dimensions.

#include "support/kept_checkpoints.hpp"

#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/grid/passage_grid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/blade_row.hpp"
#include "couplet/structure/travelling_wave.hpp"
#include "support/drum.hpp"
#include "support/kept_airfoil.hpp"

namespace kept_checkpoints_test {
using namespace couplet;
using test::tight_flow;

TEST(KeptCheckpoints, OfAnAirfoil) {
  test::expect_kept_section("flow-airfoil", [](int edition) {
    return Euler<2>{test::kept_airfoil(), {.mach = 0.5, .solver = tight_flow, .edition = edition}};
  });
}

TEST(KeptCheckpoints, OfASlowGasWithAFarVortex) {
  Boundaries boundaries = Boundaries::airfoil();
  boundaries.vortex_correction = true;
  const auto make = [&](int edition) {
    return Euler<2>{
        test::kept_airfoil(), {.mach = 0.2, .solver = tight_flow, .edition = edition}, boundaries};
  };
  test::expect_kept_section("flow-second-edition", make, 2);
}

TEST(Checkpoints, OfAnotherEditionBringWhatWasFoundFromTheirSteadyFlow) {
  const Grid<2> grid = passage_grid(FlatPlate{}, {.stagger = 0.0, .refine = 0.2});
  const auto make = [&](int edition, double change) {
    const DuctParams duct{.back_pressure = change * 101000.0, .contraction = change * 1.05};
    return CoupledSystem{
        Euler<2>{grid, {.mach = 0.5, .edition = edition}, Boundaries::cascade(grid, duct)},
        Newmark{BladeRow{{.preload = change}}}, SpringAnalogy{grid}, StructureFirst{}};
  };
  auto old = make(1, 1.0);
  old.run({.step = 2e-4, .end = 4e-4});
  auto rebuilt = make(2, 1.01);
  Archive archive{detail::state_of(old)};
  rebuilt.checkpoint(archive);
  EXPECT_TRUE(detail::state_of(rebuilt) == detail::state_of(old));
  auto another_case = make(1, 1.01);
  archive.begin_loading();
  EXPECT_THROW(another_case.checkpoint(archive), InputError);
}

Grid<2> kept_passage() {
  return test::kept_grid("passage", [] {
    return passage_grid(
        FlatPlate{},
        {.stagger = 0.0, .inlet_distance = 0.5, .outlet_distance = 0.5, .refine = 0.2});
  });
}

TEST(KeptCheckpoints, OfABladeRow) {
  const Grid<2> grid = kept_passage();
  const auto make = [&](int edition) {
    return CoupledSystem{Euler<2>{grid,
                                  {.mach = 0.5, .solver = tight_flow, .edition = edition},
                                  Boundaries::cascade(grid)},
                         Newmark{BladeRow{{.span = 1e-4, .initial_pitch = {0.02}}}},
                         SpringAnalogy{grid}, StructureFirst{}};
  };
  test::expect_kept_checkpoint("flow-row", make, 2e-4);
}

TEST(KeptCheckpoints, OfAPassageWithAPhaseLag) {
  const Grid<2> grid = kept_passage();
  Boundaries boundaries = Boundaries::cascade(grid);
  boundaries.phase_lag = {.frequency = 2000.0, .phase = 1.0, .harmonics = 1};
  const auto make = [&](int edition) {
    return CoupledSystem{
        Euler<2>{grid, {.mach = 0.5, .solver = tight_flow, .edition = edition}, boundaries},
        TravellingWave{{.pitch_amplitude = 0.02, .frequency = 2000.0, .phase = 1.0}},
        SpringAnalogy{grid}, StructureFirst{}};
  };
  test::expect_kept_checkpoint("flow-passage", make, 2e-4);
}

TEST(KeptCheckpoints, OfASolidFlow) {
  const auto make = [] { return test::drum({.columns = 2, .layers = 2, .rows = 2}, tight_flow); };
  test::expect_kept_checkpoint("flow-solid", make, 0.25);
}

}  // namespace kept_checkpoints_test
