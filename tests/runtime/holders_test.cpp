// The holders keep the laws of what they hold, and change no result and no checkpoint.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "couplet/conformance/aerodynamics.hpp"
#include "couplet/conformance/mover.hpp"
#include "couplet/conformance/structure.hpp"
#include "couplet/fluid/classical/theodorsen.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/runtime/make_fluid.hpp"
#include "couplet/runtime/make_mover.hpp"
#include "couplet/runtime/make_structure.hpp"
#include "support/all_couplers.hpp"
#include "support/kept_airfoil.hpp"
#include "support/linear_fluids.hpp"
#include "support/mover_rig.hpp"
#include "support/refusal.hpp"

namespace holders_test {
using namespace couplet;
using testing::HasSubstr;

AnySystem<1> linear_system(const CouplerChoiceParams& choice) {
  return {AnyFluid<1>{test::RelaxingGas{}}, AnyStructure{test::unit_oscillator()}, AnyMover{},
          make_coupler<1>(choice)};
}

TEST(AnyFluid, ConformsWithEachChoice) {
  for (const double mach : {0.0, 0.5}) {
    for (const FluidChoiceParams& choice : {FluidChoiceParams{}, {.theta = 0.6}}) {
      const auto make = [&] {
        return make_fluid(test::kept_airfoil(), {.mach = mach, .solver = test::tight_flow},
                          Boundaries::airfoil(), choice);
      };
      EXPECT_EQ(test::breaches_round_airfoil(make), "") << mach;
    }
  }
}

TEST(AnyFluid, HoldsAFluidOfTheLowestRung) {
  const auto path = [](double t) { return Motion{.wall = {Vector{{cos(t)}}, Vector{{-sin(t)}}}}; };
  const auto make = [] { return AnyFluid<1>{test::AddedMass{}}; };
  EXPECT_EQ(check_fluid(make, path, {.step = 0.01}).failures(), "");
  EXPECT_THAT(test::refusal([&] { make().fields(); }), HasSubstr("has no fields()"));

  AnySystem<1> system{make(), AnyStructure{test::unit_oscillator()}, AnyMover{}, make_coupler<1>()};
  system.run({.step = 0.1, .end = 0.5});
  EXPECT_FALSE(system.ledger().fluid_work());
  EXPECT_THAT(test::refusal([&] { system.run({.cfl = 1.0, .end = 1.0}); }), HasSubstr("cfl needs"));
  EXPECT_THAT(test::refusal([&] { system.run({.end = 1.0, .tolerance = 1e-3}); }),
              HasSubstr("tolerance needs"));
}

TEST(AnyStructure, ConformsWithEachIntegrator) {
  const Wall wall{.dimension = 1, .points = Vector{{1.0}}};
  const SpringPiston piston{{.mass = 1.0, .stiffness = 1.0, .initial_displacement = 0.1}};
  for (const std::string_view name : integrator_names) {
    const auto make = [&] { return make_structure(piston, {.integrator = std::string(name)}); };
    EXPECT_EQ(check_structure(make, wall, Vector{{1.0}}, {.step = 0.1}).failures(), "") << name;
  }
  EXPECT_THAT(test::refusal([&] { make_structure(piston, {.integrator = "euler"}); }),
              HasSubstr("must be one of newmark, hht"));
}

TEST(AnyCoupler, ConformsWithEachSchemeAndAccelerator) {
  const auto parts = [] {
    return Parts{AnyFluid<1>{test::RelaxingGas{}}, AnyStructure{test::unit_oscillator()},
                 AnyMover{}};
  };
  for (const std::string_view scheme : scheme_names) {
    for (const std::string_view accelerator : accelerator_names) {
      const auto coupler = make_coupler<1>({.scheme = std::string(scheme),
                                            .accelerator = std::string(accelerator),
                                            .iteration = {.tolerance = 1e-13},
                                            .monolithic = {.tolerance = 1e-10},
                                            .dual_time = {.tolerance = 1e-10}});
      EXPECT_EQ(check_coupler(coupler, parts, {.step = 0.1}).failures(), "") << scheme;
    }
  }
  EXPECT_THAT(test::refusal([] { make_coupler<1>({.scheme = "loose"}); }), HasSubstr("\"loose\""));
  EXPECT_THAT(test::refusal([] { make_coupler<1>({.accelerator = "x"}); }), HasSubstr("iqn-ils"));
}

TEST(AnySystem, GivesTheCheckpointOfTheSameStaticSystem) {
  const auto same = [](auto coupler, const std::string& scheme, const RunParams& run) {
    CoupledSystem fixed{test::RelaxingGas{}, test::unit_oscillator(), NoMesh{}, coupler};
    AnySystem<1> chosen = linear_system({.scheme = scheme});
    fixed.run(run);
    chosen.run(run);
    EXPECT_EQ(chosen.steps(), fixed.steps());
    EXPECT_NEAR(chosen.ledger().gap().value(), fixed.ledger().gap().value(), 1e-12);
    Archive archive{test::state_of(fixed)};
    chosen.checkpoint(archive);
    EXPECT_EQ(test::state_of(chosen), test::state_of(fixed));
  };
  same(Offset{}, "offset", {.step = 0.1, .end = 1.0});
  same(Stagewise<4>{}, "esdirk4", {.end = 3.0, .tolerance = 1e-5});
}

TEST(AnySystem, OpensAKeptCheckpointOfAStaticSystem) {
  const auto make = [](int edition) {
    const Grid<2> grid = test::kept_airfoil();
    return AnySystem<2>{
        make_fluid(grid, {.mach = 0.5, .solver = test::tight_flow, .edition = edition}),
        AnyStructure{Newmark{TypicalSection{{.initial_pitch = 0.05}}}}, make_mover(grid),
        make_coupler<2>({.iteration = {.tolerance = 1e-10}})};
  };
  test::expect_kept_checkpoint("flow-airfoil", make, 1e-3);
}

TEST(AnySystem, RefusesACouplerThatItsPartsCannotServe) {
  const auto conserve = [](const FluidChoiceParams& fluid) {
    const Grid<2> grid = test::kept_airfoil();
    AnySystem<2>{make_fluid(grid, {.mach = 0.5}, Boundaries::airfoil(), fluid),
                 AnyStructure{Newmark{TypicalSection{}}}, make_mover(grid),
                 make_coupler<2>({.scheme = "conserving"})};
  };
  EXPECT_THAT(test::refusal([&] { conserve({}); }), HasSubstr("needs a WorkConjugateFluid"));
  EXPECT_NO_THROW(conserve({.theta = 0.55}));
}

TEST(AnyMover, ConformsWithEachName) {
  const Grid<2> grid = airfoil_grid(naca("2412"), {.refine = 0.25});
  const test::MoverRig rig{grid, NoMesh{}};
  for (const std::string_view name : mover_names) {
    if (name == "none") continue;  // The laws are those of a grid that moves.
    const auto make = [&] { return make_mover(grid, {.mover = std::string(name)}); };
    EXPECT_EQ(check_mover(make, rig.wall(), 0.3 * rig.shapes()).failures(), "") << name;
  }
  EXPECT_TRUE(make_mover(grid).held<SpringAnalogy<2>>());
  EXPECT_FALSE(make_mover(grid).held<NoMesh>());
  EXPECT_THAT(test::refusal([&] { make_mover(grid, {.mover = "spring"}); }), HasSubstr("springs"));
}

TEST(AnyAerodynamics, ConformsWithAndWithoutAGrid) {
  const auto tilt = [](const Vector& points) {
    Vector shift = Vector::Zero(points.size());
    for (Index k = 0; k < points.size(); k += 2) shift[k + 1] = 1e-5 * points[k];
    return shift;
  };
  const auto breaches = [&](const std::function<AnyAerodynamics()>& make, const Vector& nodes) {
    const Motion shape{.wall = {tilt(make().wall().points)}, .grid = {tilt(nodes)}};
    return check_aerodynamics(make, shape, 0.5, {.tolerance = 1e-4}).failures();
  };
  const Grid<2> grid = test::kept_airfoil();
  for (const double mach : {0.0, 0.5}) {
    const auto make = [&] {
      return make_aerodynamics(grid, {.mach = mach, .solver = test::tight_flow},
                               Boundaries::airfoil(), {}, {.tolerance = 1e-9});
    };
    EXPECT_EQ(breaches(make, grid.points()), "") << mach;
  }
  EXPECT_EQ(breaches([] { return AnyAerodynamics{Theodorsen{}}; }, {}), "");
  EXPECT_THAT(test::refusal([] { AnyAerodynamics{Theodorsen{}}.harmonic_loads(1.0, {}, 0.5); }),
              HasSubstr("with a phase"));
}

}  // namespace holders_test
