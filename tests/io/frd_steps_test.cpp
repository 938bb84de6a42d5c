#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/io/read_modes.hpp"
#include "support/calculix_files.hpp"
#include "support/refusal.hpp"
#include "support/text_files.hpp"

namespace couplet::frd_steps_test {
namespace {

using Results = test::sample::FrdResults;
using test::replaced;
using test::sample::frd_of;
using ::testing::HasSubstr;

Modes modes_in(const std::string& contents, const ReadModesParams& params = {}) {
  static const test::ScratchFolder folder;
  std::ofstream(folder / "wing.frd", std::ios::binary) << contents;
  return read_modes(folder / "wing.frd", {}, {}, params);
}

std::string refusal_of(const std::vector<Results>& steps, const ReadModesParams& params = {}) {
  return test::refusal([&] { modes_in(frd_of(steps), params); });
}

void expect_hertz(const Modes& modes, const std::vector<double>& hertz) {
  ASSERT_EQ(modes.count(), std::ssize(hertz));
  for (Index k = 0; k < modes.count(); ++k) {
    EXPECT_NEAR(modes.frequencies()[k] / (2.0 * std::numbers::pi), hertz[k], 3e-7 * hertz[k]);
    EXPECT_EQ(modes.shapes.col(k) / (k + 1), (Vector{{0, 0, 0, 1, -2, 3, 0, 0, 0}}));
  }
}

const std::vector<double> unloaded{6.4, 30.1};
const std::vector<double> loaded{6.5, 30.2};
const Results preload{.step = 1, .values = {1.0}, .kind = Results::statics};

TEST(FrdSteps, AreKeptApartWhateverLiesBetween) {
  const std::vector<Results> between{{2, {}},
                                     {2, {1.0}, Results::statics},
                                     {2, {0.1, 0.2}, Results::dynamics},
                                     {2, {6.4, 30.3}, Results::complex},
                                     {1, {0.0, 6080.0}, Results::buckling},
                                     {2, {0.0, 1.0}}};
  for (const Results& other : between) {
    SCOPED_TRACE(other());
    const std::vector<Results> steps{{1, unloaded}, other, {3, loaded}};
    expect_hertz(modes_in(frd_of(steps), {.step = 1}), unloaded);
    expect_hertz(modes_in(frd_of(steps), {.step = 3}), loaded);
    expect_hertz(modes_in(frd_of({steps[0], other})), unloaded);
    const auto list = HasSubstr("step 1 (2 modes from 6.4 Hz), step 3 (2 modes from 6.5 Hz)");
    EXPECT_THAT(refusal_of(steps), list);
    EXPECT_THAT(refusal_of(steps, {.step = 2}), list);
  }
}

TEST(FrdSteps, AreNotJoinedThoughTheirFrequenciesRise) {
  EXPECT_THAT(refusal_of({{1, unloaded}, {2, {47.0, 79.0}}}), HasSubstr("different modes"));
}

TEST(FrdSteps, AreCountedInAFileThatDoesNotNumberThem) {
  const std::vector<Results> steps{{0, unloaded}, {0, loaded}};
  EXPECT_THAT(refusal_of(steps), HasSubstr("step 2 (2 modes from 6.5 Hz)"));
  expect_hertz(modes_in(frd_of(steps), {.step = 2}), loaded);
}

TEST(FrdSteps, WithTheSameModesAreOne) {
  Results again{.step = 2, .values = unloaded, .motion = {-1.0, 2.0, -3.0}};
  expect_hertz(modes_in(frd_of({{1, unloaded}, again})), unloaded);
  again.motion[0] = 1.0;
  EXPECT_THAT(refusal_of({{1, unloaded}, again}), HasSubstr("different modes"));
}

TEST(FrdSteps, OfOtherKindsGiveNoModes) {
  for (const int kind : {Results::statics, Results::dynamics, Results::complex, Results::buckling})
    EXPECT_THAT(refusal_of({{1, unloaded, kind}}), HasSubstr("holds no mode shapes"));
  for (const int diameter : {0, 2}) {
    EXPECT_THAT(refusal_of({{.values = unloaded, .nodal_diameter = diameter}}),
                HasSubstr("cyclic symmetry"));
  }
}

// Their frequencies are the time so far, plus 0, 1, 2 and so on.
TEST(FrdSteps, OfGreenFunctionsGiveNoModes) {
  const std::vector<std::vector<Results>> files{{{1, {0.0, 1.0}}},
                                                {{1, {0.0}}},
                                                {{2, {0.37, 1.37, 2.37}}},
                                                {{2, {1.0}}},
                                                {{1, {0.37}, Results::statics}, {2, {0.37}}}};
  for (const auto& steps : files) EXPECT_THAT(refusal_of(steps), HasSubstr("*GREEN"));
  expect_hertz(modes_in(frd_of({{1, {1.0, 2.0}}})), {1.0, 2.0});
  expect_hertz(modes_in(frd_of({preload, {2, {6.4}}})), {6.4});
}

TEST(FrdSteps, ShowABuckledStructureButNotAFreeOne) {
  EXPECT_THAT(refusal_of({preload, {2, {0.0, 98.2}}}), HasSubstr("mode 1 of step 2 deforms"));
  EXPECT_THAT(refusal_of({{2, {0.0, 98.2}}}), HasSubstr("buckled"));
  EXPECT_EQ(refusal_of({preload, {.step = 2, .values = {0.0, 0.0}, .rigid = true}}), "accepted");
  expect_hertz(modes_in(frd_of({{1, unloaded}, {3, {0.0, 98.2}}}), {.step = 1}), unloaded);
}

TEST(FrdSteps, MayHaveRotationsOrDecimalCommas) {
  for (const int components : {3, 6}) {
    const std::string file = frd_of({{.values = unloaded, .components = components}});
    expect_hertz(modes_in(file), unloaded);
    expect_hertz(modes_in(replaced(file, ".", ",")), unloaded);
    EXPECT_THAT(test::refusal([&] { modes_in(replaced(file, " 1.00000E+00-2", "-2")); }),
                HasSubstr(text("expected ", components, " numbers")));
  }
}

TEST(FrdSteps, GiveSevenDigitsOfAFrequencyBelowOneHertz) {
  expect_hertz(modes_in(frd_of({{1, {0.1234564, 30.1}}}), {.count = 1}), {0.1234564});
}

TEST(FrdSteps, AreRefusedForOtherFiles) {
  EXPECT_THAT(test::refusal([] { read_modes("wing.csv", {1.0}, {1.0}, {.step = 1}); }),
              HasSubstr("only a .frd has steps"));
  EXPECT_THAT(test::refusal([] { read_modes("wing.inp"); }), HasSubstr("a deck holds no modes"));
}

}  // namespace
}  // namespace couplet::frd_steps_test
