#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "couplet/conformance/fluid.hpp"
#include "support/all_couplers.hpp"

namespace subcycled_test {
using namespace couplet;
using test::RelaxingGas;

/// Notes what it is asked to do, and fails in the substep that ends after `fails_at`.
struct Witness {
  std::vector<std::pair<Step, Motion>>* calls;
  double fails_at = 1e9;
  int commits = 0;
  Vector force = Vector::Zero(1);

  void try_step(const Step& step, const Motion& motion) {
    if (step.end > fails_at) throw SolverError("failed");
    calls->emplace_back(step, motion);
    force[0] = step.end;
  }
  const Vector& load() const { return force; }
  void commit() { ++commits; }
  void checkpoint(Archive& archive) {
    archive.field("commits", commits);
    archive.field("force", force);
  }
};

/// A wall and a grid node at `t^3`.
Motion cubic(double t) {
  const Vector position = Vector::Constant(1, t * t * t);
  const Vector velocity = Vector::Constant(1, 3.0 * t * t);
  return {.wall = {position, velocity}, .grid = {position, velocity}};
}

TEST(Subcycled, SubstepsFollowThePathAndLandExactlyOnTheEnd) {
  for (const int count : {1, 2, 7}) {
    std::vector<std::pair<Step, Motion>> calls;
    Subcycled fluid{Witness{&calls}, {.substeps = count}};
    const Step step = Step::from(0.1, 0.7);
    fluid.start(cubic(step.start));
    fluid.try_step(step, cubic(step.end));

    ASSERT_EQ(std::ssize(calls), count);
    double time = step.start;
    for (const auto& [substep, motion] : calls) {
      EXPECT_EQ(substep.start, std::exchange(time, substep.end));
      EXPECT_EQ(substep.size, step.size / count);
      EXPECT_NEAR(motion.wall.displacement[0], cubic(time).wall.displacement[0], 1e-15);
      EXPECT_NEAR(motion.grid.velocity[0], cubic(time).grid.velocity[0], 1e-14);
    }
    EXPECT_EQ(time, step.end);
    EXPECT_EQ(calls.back().second.wall.displacement, cubic(step.end).wall.displacement);
  }
}

TEST(Subcycled, ReturnsTheMeanLoadAndCommitsOnlyWhenTold) {
  std::vector<std::pair<Step, Motion>> calls;
  Subcycled fluid{Witness{&calls, 1.5}, {.substeps = 4}};
  fluid.start(cubic(0.0));
  EXPECT_THROW(fluid.try_step(Step::from(0.0, 2.0), cubic(2.0)), SolverError);
  fluid.try_step(Step::from(0.0, 1.0), cubic(1.0));
  EXPECT_EQ(fluid.fluid().commits, 0);
  EXPECT_EQ(fluid.load()[0], 1.0);
  EXPECT_EQ(fluid.mean_load()[0], 0.5);
  fluid.commit();
  EXPECT_EQ(fluid.fluid().commits, 4);
}

TEST(Subcycled, ACflNumberSetsTheCount) {
  Subcycled fluid{RelaxingGas{}, {.cfl = 0.5}};
  fluid.start(cubic(0.0));
  fluid.try_step(Step::from(0.0, 3.25 * fluid.fluid().courant_step()), cubic(0.1));
  EXPECT_EQ(fluid.evaluations(), 7);
  EXPECT_THAT([] { Subcycled(Witness{nullptr}, {.cfl = 0.5}); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("give substeps")));
}

template <Coupler C>
class SubcycledWith : public ::testing::Test {};
using Couplers = ::testing::Types<StructureFirst, Staggered<>, Corrected, Offset, Iterated<>>;
TYPED_TEST_SUITE(SubcycledWith, Couplers, );

TYPED_TEST(SubcycledWith, AnyCountConvergesToTheExactAnswer) {
  for (const int count : {1, 2, 7}) {
    const auto error = [&](int steps) {
      CoupledSystem system{Subcycled{RelaxingGas{}, {.substeps = count}}, test::unit_oscillator(),
                           NoMesh{}, test::tight<TypeParam>()};
      system.run({.step = 4.0 / steps, .end = 4.0});
      const Eigen::Vector3d exact = RelaxingGas{}.exact(4.0);
      const StructureState& state = system.structure().state();
      return std::hypot(state.position[0] - exact[0], state.velocity[0] - exact[1]);
    };
    EXPECT_GE(std::log2(error(64) / error(128)), TypeParam::order - 0.3) << count;
  }
}

TEST(Subcycled, ConservesEnergyAlongStraightPaths) {
  static_assert(!WorkConjugateFluid<Subcycled<RelaxingGas, CubicPath>>);
  CoupledSystem system{Subcycled{RelaxingGas{}, {.substeps = 7}, LinearPath{}},
                       test::unit_oscillator(), NoMesh{}, Conserving<>{}};
  system.run({.step = 0.5, .end = 20.0});
  EXPECT_LE(system.ledger().energy_defect().value(), 1e-12);
}

TEST(Subcycled, Conforms) {
  const auto path = [](double t) { return Motion{.wall = {Vector{{sin(t)}}, Vector{{cos(t)}}}}; };
  const auto fluid = [] { return Subcycled{RelaxingGas{}, {.substeps = 3}}; };
  const auto system = [&] {
    return CoupledSystem{fluid(), test::unit_oscillator(), NoMesh{}, Iterated<>{}};
  };
  EXPECT_EQ(check_fluid([] { return RelaxingGas{}; }, path, {.step = 0.1}).failures(), "");
  EXPECT_EQ(check_fluid(fluid, path, {.step = 0.1}).failures(), "");
  EXPECT_EQ(check_system(system, {.step = 0.1}).failures(), "");
}

}  // namespace subcycled_test
