#include "couplet/runtime/parameter_set.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "support/refusal.hpp"
#include "support/text_files.hpp"

namespace parameter_set_test {
using namespace couplet;
using test::sample_file;
using testing::ElementsAre;
using testing::HasSubstr;

struct Solver {
  COUPLET_PARAMETERS(Solver, (int, most_sweeps, 5, rule::at_least(1), "", "number of sweeps"))
};

struct Stream {
  COUPLET_PARAMETERS(Stream,
    (double, mach, 0.8, rule::non_negative, "", "Mach number"),
    (double, angle, 0.01, rule::between(-1, 1), "rad", "incidence"),
    (std::optional<float>, speed, {}, rule::any, "m/s", "speed"),
    (std::vector<int>, modes, {1}, rule::positive, "", "modes"),
    (std::vector<std::string>, walls, {}, rule::any, "", "markers"),
    (bool, frozen, false, rule::any, "", "switch"),
    (std::string, mesh, "", rule::any, "", "file of the mesh"),
    (Solver, solver, {}, rule::any, "", "inner iteration"))
};

Stream stream_from(const std::string& contents) {
  return read_parameters<Stream>(sample_file(contents));
}

TEST(ParameterSet, AFileSetsTheFieldsThatItNames) {
  const Stream stream = read_parameters(sample_file("angle_deg = -45  # nose down\n"
                                                    "speed = +2.5e1\n"
                                                    "modes = [\n  2,  # bending\n  3,\n]\n"
                                                    "walls = ['a, b', \"c#\\\"\"]\n"
                                                    "frozen = true\n"
                                                    "mesh = 'C:\\grids\\wing.su2'\n"
                                                    "[solver]\nmost-sweeps = 9\n"),
                                        Stream{.mach = 0.3});
  EXPECT_EQ(stream.mach, 0.3);
  EXPECT_EQ(stream.angle, -std::numbers::pi / 4);
  EXPECT_EQ(stream.speed, 25.0F);
  EXPECT_THAT(stream.modes, ElementsAre(2, 3));
  EXPECT_THAT(stream.walls, ElementsAre("a, b", "c#\""));
  EXPECT_TRUE(stream.frozen);
  EXPECT_EQ(stream.mesh, "C:\\grids\\wing.su2");
  EXPECT_EQ(stream.solver.most_sweeps, 9);
}

TEST(ParameterSet, TablesFillSeveralStructs) {
  const auto path = sample_file(
      "coupling.most_sweeps = 2\n[stream]\nmach = 0.5\n"
      "[stream.solver]\nmost_sweeps = 3\n");
  Stream stream;
  Solver coupling;
  ParameterSet set;
  set.add(stream, "stream");
  set.add(coupling, "coupling");
  set.read(path);
  EXPECT_EQ(stream.mach, 0.5);
  EXPECT_EQ(stream.solver.most_sweeps, 3);
  EXPECT_EQ(coupling.most_sweeps, 2);
  EXPECT_TRUE(set["stream-mach"].given);
  EXPECT_FALSE(set["stream-angle-deg"].given);
  EXPECT_THROW(set.add(coupling, "coupling"), std::logic_error);
}

TEST(ParameterSet, AnErrorNamesTheFileAndTheLineAndChangesNothing) {
  const std::pair<const char*, const char*> faults[] = {
      {"mach = 0.2", "the key \"mach\" comes twice, first on line 1"},
      {"mac = 1", "unknown key \"mac\"; the keys are mach, angle-deg,"},
      {"angle = 1", "as angle-deg"},
      {"angle_deg = 60", "at most 57.2958"},
      {"speed = 2,5", "speed must be one value"},
      {"frozen = []", "frozen must be one value"},
      {"speed = nan", "speed must be finite"},
      {"speed = 1e60", "of ordinary size"},
      {"modes = [1, 3000000000]", "of ordinary size"},
      {"modes = [1, 2.5]", "a whole number"},
      {"modes = [1,\n25", "the array has no end"},
      {"frozen = yes", "true or false"},
      {"mesh = \"other\"", "one of coarse, fine"},
      {"mesh = \"C:\\grids\"", "cannot read the string"},
      {"mesh = \1", "control character"}};
  for (const auto& [line, words] : faults) {
    Stream stream;
    ParameterSet set;
    set.add(stream);
    set.restrict("mesh", {"coarse", "fine"});
    const auto path = sample_file(text("mach = 0.1\n\n", line, "\n"));
    const std::string message = test::refusal([&] { set.read(path); });
    EXPECT_TRUE(message.starts_with(path.string() + ":3: ")) << message;
    EXPECT_THAT(message, HasSubstr(words));
    EXPECT_EQ(stream.mach, 0.8);
  }
  EXPECT_THAT(test::refusal([] { read_parameters<Stream>("absent.toml"); }),
              HasSubstr("cannot read absent.toml"));
  EXPECT_THAT(test::refusal([] { read_parameters<Stream>("."); }), HasSubstr("cannot read ."));
}

TEST(ParameterSet, WhatIsWrittenReadsBack) {
  const Stream written{.mach = 0.1 + 0.2, .angle = 0.3, .modes = {}, .mesh = "a \"b\" \\ #"};
  const Stream read = stream_from(parameters_toml(written));
  EXPECT_EQ(read.mach, written.mach);
  EXPECT_DOUBLE_EQ(read.angle, written.angle);
  EXPECT_FALSE(read.speed);
  EXPECT_TRUE(read.modes.empty());
  EXPECT_EQ(read.mesh, written.mesh);
  EXPECT_EQ(stream_from(parameters_toml(Stream{})).angle, Stream{}.angle);
}

}  // namespace parameter_set_test
