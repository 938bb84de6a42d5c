#include "couplet/coupled_system.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "couplet/coupling/conserving.hpp"
#include "couplet/coupling/corrected.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/coupling/offset.hpp"
#include "couplet/coupling/staggered.hpp"
#include "couplet/fluid/classical/piston_theory.hpp"
#include "support/linear_fluids.hpp"

namespace coupled_system_test {
using namespace couplet;
using couplet::test::AddedMass;
using couplet::test::BareOscillator;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

static_assert(Couplable<AddedMass, BareOscillator, NoMesh, Iterated<>>);
static_assert(Couplable<AddedMass, BareOscillator, NoMesh, Corrected>);
static_assert(!Couplable<AddedMass, BareOscillator, NoMesh, Offset>);
static_assert(detail::unmet_needs<Staggered<>, AddedMass, BareOscillator> ==
              Needs{.kinematic_structure = true});
static_assert(detail::unmet_needs<Conserving<>, AddedMass, BareOscillator> ==
              Needs{.work_conjugate_structure = true, .work_conjugate_fluid = true});

auto oscillator(const AddedMass& fluid = {.stiffness = 3.0}) {
  return CoupledSystem{fluid, BareOscillator{1.0, 1.0}, NoMesh{}, Iterated<>{}};
}

TEST(CoupledSystem, CouplesSolversOnTheLowestRung) {
  auto system = oscillator();
  system.run({.step = 1e-3, .end = 2.0});
  EXPECT_NEAR(system.structure().position(), std::cos(2.0 * 2.0), 1e-5);
  EXPECT_NEAR(system.load()[0], -3.0 * system.motion().wall.displacement[0], 1e-15);
}

TEST(CoupledSystem, LedgerIsEmptyWhereASideCannotReport) {
  auto system = oscillator();
  system.step(0.1);
  EXPECT_FALSE(system.ledger().fluid_work());
  EXPECT_FALSE(system.ledger().structure_work());
  EXPECT_FALSE(system.ledger().energy_defect());
  Record record;
  system.report(record);
  ASSERT_EQ(record.size(), 1U);
  EXPECT_EQ(record.name(0), "time");
}

TEST(CoupledSystem, FixedStepsAreMultiplesOfTheStep) {
  auto system = oscillator();
  system.run({.step = 0.1, .end = 100.0}, [](const auto& now) {
    ASSERT_EQ(now.time(), static_cast<double>(now.steps()) * 0.1);
  });
  EXPECT_EQ(system.steps(), 1000);
  EXPECT_EQ(system.last_step().size, 0.1);
}

TEST(CoupledSystem, LandsOnTheEndWithoutASliver) {
  for (const double end : {0.3, 1.0000001, 1.04, 1.07, 0.02}) {
    auto system = oscillator();
    system.run({.step = 0.1, .end = end}, [&](const auto& now) {
      if (now.steps() == 0) return;
      EXPECT_GE(now.last_step().size, std::min(end, 0.05));
      EXPECT_LE(now.last_step().size, 0.1);
    });
    EXPECT_EQ(system.time(), end);
  }
}

TEST(CoupledSystem, UnequalStepsDoNotDrift) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> sizes(0.01, 0.02);
  detail::Clock clock;
  long double sum = 0.0L;
  for (int i = 0; i < 100000; ++i) {
    const double size = sizes(random);
    clock = clock.after(size);
    sum += size;
  }
  EXPECT_DOUBLE_EQ(clock.time(), static_cast<double>(sum));
}

struct Diary {
  std::string events{};
  void begin(const auto& /*system*/, const RunParams& /*params*/) { events += 'b'; }
  void operator()(const auto& /*system*/) { events += '.'; }
  void finish(const auto& /*system*/) { events += 'f'; }
};

TEST(CoupledSystem, AnObserverStopsTheRunAfterAllHaveSeenIt) {
  auto system = oscillator();
  Diary diary;
  system.run(
      {.step = 0.1, .end = 1.0}, [](const auto& now) { return now.steps() < 2; }, diary);
  EXPECT_EQ(diary.events, "b...f");
}

TEST(CoupledSystem, AnErrorNamesTheTimeAndLosesNothing) {
  auto system = oscillator({.stiffness = 3.0, .fails_at = 0.25});
  auto twin = oscillator();
  Diary diary;
  const auto run = [&] { system.run({.step = 0.1, .end = 1.0}, diary); };
  EXPECT_THAT(run, ThrowsMessage<SolverError>(AllOf(HasSubstr("t = 0.3 s"), HasSubstr("not finite"),
                                                    HasSubstr("state at t = 0.2 s is intact"))));
  EXPECT_EQ(diary.events, "b...f");
  twin.run({.step = 0.1, .end = 0.2});
  EXPECT_EQ(system.load(), twin.load());
  system.step(0.01);
  twin.step(0.01);
  EXPECT_NEAR(system.structure().position(), twin.structure().position(), 1e-9);
}

TEST(CoupledSystem, RefusesRunsThatMakeNoSense) {
  auto system = oscillator();
  system.step(1.0);
  const auto refuses = [&](const RunParams& params, const char* words) {
    EXPECT_THAT([&] { system.run(params); }, ThrowsMessage<InputError>(HasSubstr(words)));
  };
  refuses({.step = 0.1}, "end must be at least 0 s, but is missing");
  refuses({.end = 2.0}, "give step, cfl or tolerance");
  refuses({.step = -1.0, .end = 2.0}, "step must be");
  refuses({.step = 0.1, .cfl = 1.0, .end = 2.0}, "both given");
  refuses({.cfl = 1.0, .end = 2.0}, "courant_step");
  refuses({.end = 2.0, .tolerance = 1e-3}, "Stagewise");
  refuses({.step = 0.1, .end = 0.5}, "later end");
  EXPECT_THROW(system.step(std::nan("")), InputError);
  EXPECT_THROW(system.step(1e-20), SolverError);
}

TEST(CoupledSystem, RefusesAStructureThatDoesNotFitTheFluidsWall) {
  const auto couple = [] {
    CoupledSystem{PistonTheory{flat_wall({.segments = 4})}, BareOscillator{1.0, 1.0}, NoMesh{},
                  Corrected{}};
  };
  EXPECT_THAT(couple, ThrowsMessage<InputError>(HasSubstr("10 numbers from the start, but has 1")));
}

}  // namespace coupled_system_test
