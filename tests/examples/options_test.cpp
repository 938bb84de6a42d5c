#include "support/options.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/io/output_file.hpp"
#include "fuzz/config.hpp"
#include "support/refusal.hpp"
#include "support/scratch_folder.hpp"

namespace options_test {
using namespace couplet;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Inner {
  COUPLET_PARAMETERS(Inner, (int, most_sweeps, 5, rule::at_least(1), "", "number of sweeps"))
};

struct Outer {
  COUPLET_PARAMETERS(Outer, (double, wall_mass, 2.0, rule::positive, "kg", "mass of the wall"),
                     (double, angle, 0.01, rule::between(-1, 1), "rad", "incidence"),
                     (std::optional<double>, speed, {}, rule::any, "m/s", "speed"),
                     (std::vector<double>, phases, {}, rule::any, "rad", "phase angles"),
                     (bool, frozen, false, rule::any, "", "switch"),
                     (std::string, scheme, "plain", rule::any, "", "scheme"),
                     (std::string, title, "", rule::any, "", "title"),
                     (double, hidden, 0.0, rule::any, "", "value that the program sets"),
                     (Inner, inner, {}, rule::any, "", "inner iteration"))
};

struct CommandLine {
  Outer params;
  examples::Options options{"program", "Summary"};
  std::optional<std::string> help;

  explicit CommandLine(const std::vector<const char*>& arguments) {
    options.offer(params, {.without = {"hidden"}});
    options.restrict("scheme", {"plain", "fancy"});
    help = options.parse(arguments);
  }
};

void expect_refused(const std::vector<const char*>& arguments, const std::string& words) {
  EXPECT_THAT([&] { CommandLine{arguments}; }, ThrowsMessage<InputError>(HasSubstr(words)));
}

TEST(Options, SetEveryKindOfField) {
  const CommandLine line{{"--wall-mass", "3e2", "--angle-deg", "-45", "--speed=+7", "--phases-deg",
                          "-90,180", "--frozen", "--scheme", "fancy", "--inner-most-sweeps", "9"}};
  constexpr double pi = std::numbers::pi;
  EXPECT_EQ(line.params.wall_mass, 300.0);
  EXPECT_EQ(line.params.angle, -pi / 4);
  EXPECT_EQ(line.params.speed, 7.0);
  EXPECT_THAT(line.params.phases, ElementsAre(-pi / 2, pi));
  EXPECT_TRUE(line.params.frozen);
  EXPECT_EQ(line.params.scheme, "fancy");
  EXPECT_EQ(line.params.inner.most_sweeps, 9);
  EXPECT_TRUE(line.options.given("speed"));
  EXPECT_FALSE(line.options.given("title"));
}

TEST(Options, HelpGivesMeaningUnitAndDefault) {
  const std::string help = CommandLine{{"--help"}}.help.value();
  EXPECT_THAT(help, HasSubstr("mass of the wall [kg] (default: 2)"));
  EXPECT_THAT(help, HasSubstr("incidence [deg] (default: 0.57295"));
  EXPECT_THAT(help, HasSubstr("plain, fancy"));
}

TEST(Options, RefuseBadValuesByName) {
  for (const char* word : {"nan", "inf", "-1", "0", "1,5", "2kg", "1e999", ""}) {
    expect_refused({"--wall-mass", word}, "--wall-mass");
  }
  expect_refused({"--angle-deg", "60"}, "at most 57.2958");
  expect_refused({"--phases-deg", "1,nan"}, "--phases-deg must be finite");
  expect_refused({"--inner-most-sweeps", "2.5"}, "whole number");
  expect_refused({"--scheme", "other"}, "one of plain, fancy");
  expect_refused({"--speed", "1", "--speed", "2"}, "--speed");
  expect_refused({"--hidden", "1"}, "--hidden");
  expect_refused({"stray"}, "stray");
}

TEST(Options, TheCommandLineOverridesTheFile) {
  const test::ScratchFolder folder;
  const auto file = folder / "case.toml";
  detail::replace_file(file, "wall_mass = 4  # kg\nspeed = 1\n[inner]\nmost-sweeps = 7\n");
  const CommandLine line{{"--config", file.c_str(), "--speed", "2"}};
  EXPECT_EQ(line.params.wall_mass, 4.0);
  EXPECT_EQ(line.params.speed, 2.0);
  EXPECT_EQ(line.params.inner.most_sweeps, 7);
}

TEST(Options, RefuseABadFile) {
  const test::ScratchFolder folder;
  const auto file = folder / "case.toml";
  expect_refused({"--config", file.c_str()}, "case.toml");
  detail::replace_file(file, "wall_mess = 4\n");
  expect_refused({"--config", file.c_str()}, "wall_mess");
  detail::replace_file(file, "title = \"open\n");
  expect_refused({"--config", file.c_str()}, "close its quotes");
  detail::replace_file(file, "wall_mass = nan\n");
  expect_refused({"--config", file.c_str()}, "case.toml:1: --wall-mass must be finite");
  detail::replace_file(file, "wall_mass = 1\ntitle = \"a\"\nwall-mass = 2\n");
  expect_refused({"--config", file.c_str()}, "comes twice");
}

TEST(Options, TheRecordReadsBackToTheLastBit) {
  const test::ScratchFolder folder;
  const auto file = folder / "options.toml";
  const CommandLine first{{"--wall-mass", "+.30000000000000004", "--phases-deg", "1.25,7",
                           "--frozen", "--title", "run #3, \"b\" \\ it's"}};
  detail::replace_file(file, first.options.toml());
  const CommandLine second{{"--config", file.c_str()}};
  EXPECT_EQ(second.params.wall_mass, 0.1 + 0.2);
  EXPECT_EQ(second.params.angle, 0.01);
  EXPECT_EQ(second.params.phases, first.params.phases);
  EXPECT_EQ(second.params.title, first.params.title);
  EXPECT_TRUE(second.params.frozen);
  EXPECT_FALSE(second.params.speed);
}

TEST(Config, KeepsTheFormsThatTheReleaseRead) {
  using test::fuzz::recorded;
  const std::pair<const char*, const char*> same[] = {
      {"speeds = 1 2", "speeds = [1, 2]"},
      {"speeds = 1, 2,", "speeds = [1, 2]"},
      {"speeds = '1,2'", "speeds = [1, 2]"},
      {"speeds = 1\nspeeds = 2", "speeds = [1, 2]"},
      {"frozen", "frozen = true"},
      {"frozen =", "frozen = true"},
      {"title = wing.su2", "title = 'wing.su2'"},
      {"'wall_mass' = ['3']", "wall-mass = 3"},
      {"[[sweeps]]\nmost = 2\n[DEFAULT]\nfrozen", "sweeps.most = 2\nfrozen"},
      {"; a remark\n--\nwall_mass = []\n[empty]", ""}};
  for (const auto& [loose, strict] : same) EXPECT_EQ(recorded(loose), recorded(strict)) << loose;
}

TEST(Config, IsReadOrRefusedHoweverItIsDamaged) {
  using test::fuzz::recorded;
  EXPECT_EQ(recorded("\xEF\xBB\xBFtitle = 'a'\r\n"), recorded("title = 'a'"));
  EXPECT_THAT(test::refusal([] { recorded("title = \1"); }), HasSubstr("control character"));
  EXPECT_THAT(test::refusal([] { recorded("title = 'a'7"); }), HasSubstr("one pair of quotes"));
  EXPECT_THAT(test::refusal([] { recorded("title = a ``'b'1"); }), HasSubstr("backtick"));
  EXPECT_THAT(recorded("title = '`a`'"), HasSubstr("`a`"));
  EXPECT_GT(test::fuzz::refusals(test::fuzz::config_target(), 300), 0);
}

}  // namespace options_test
