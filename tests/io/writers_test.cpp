#include <fcntl.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <sstream>

#include "couplet/grid/box.hpp"
#include "couplet/io/csv_history.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/progress.hpp"
#include "couplet/io/surface_pressure.hpp"
#include "couplet/io/vtu_series.hpp"
#include "couplet/io/write_su2.hpp"
#include "support/scratch_folder.hpp"
#include "support/still_gas.hpp"

namespace writers_test {
using namespace couplet;
using test::After;
using test::ScratchFolder;
using test::StillGas;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

/// Makes every file behave as if the disk were full after `bytes`.
class SmallDisk {
 public:
  explicit SmallDisk(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~SmallDisk() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  void (*handler_)(int);
  rlimit before_{};
};

TEST(CsvHistory, RowsAreExactAndOnDiskAtOnce) {
  const ScratchFolder folder;
  CsvHistory history{folder / "new/history.csv"};
  history(After{0, 0.1 + 0.2});
  history(After{1, -1e-300});
  EXPECT_EQ(folder.read("new/history.csv"), "time,x\n0,0.30000000000000004\n0.25,-1e-300\n");
}

TEST(CsvHistory, NamesStayText) {
  const ScratchFolder folder;
  CsvHistory{folder / "h.csv"}(After{.column = "=a,\"b\""});
  EXPECT_EQ(folder.read("h.csv"), "time,\"'=a,\"\"b\"\"\"\n0,1\n");
}

TEST(CsvHistory, AResumedRunReplacesTheRowsFromItsStart) {
  const ScratchFolder folder;
  detail::replace_file(folder / "h.csv", "time,x\n0,7\n0.25,7\n0.5,7\n0.7");
  CsvHistory history{folder / "h.csv"};
  history(After{1});
  history(After{2});
  history(After{2});  // as at the start of a second run
  EXPECT_EQ(folder.read("h.csv"), "time,x\n0,7\n0.25,1\n0.5,1\n");

  const After other{.count = 1, .column = "y"};
  EXPECT_THROW(CsvHistory{folder / "h.csv"}(other), OutputError);
  CsvHistory{folder / "h.csv"}(After{.column = "y"});
  EXPECT_EQ(folder.read("h.csv"), "time,y\n0,1\n");
}

TEST(CsvHistory, AResumedRunDropsATornRow) {
  const ScratchFolder folder;
  detail::replace_file(folder / "h.csv", "time,x\n0,7\n0.2");
  CsvHistory{folder / "h.csv"}(After{1});
  EXPECT_EQ(folder.read("h.csv"), "time,x\n0,7\n0.25,1\n");
}

TEST(CsvHistory, AFailureOnClosingIsAnError) {
  const ScratchFolder folder;
  // A file gets the lowest free descriptor. Closing that first makes the history's own close fail.
  const int descriptor = open("/dev/null", O_RDONLY);
  close(descriptor);
  CsvHistory history{folder / "h.csv"};
  history(After{0});
  ASSERT_EQ(close(descriptor), 0);
  EXPECT_THAT([&] { history.finish(After{0}); }, ThrowsMessage<OutputError>(HasSubstr("h.csv")));
}

TEST(OutputFile, AFullDiskIsAnErrorAndLeavesWholeFiles) {
  const ScratchFolder folder;
  CsvHistory history{folder / "h.csv"};
  history(After{0});
  detail::replace_file(folder / "table", "old");
  {
    const SmallDisk disk(14);
    EXPECT_THROW(history(After{1}), OutputError);
    EXPECT_THROW(detail::replace_file(folder / "table", std::string(20, 'x')), OutputError);
    EXPECT_THROW(write_su2(folder / "table", line_grid()), OutputError);
    EXPECT_THROW(write_vtu(folder / "table", StillGas{}), OutputError);
    EXPECT_THROW(write_surface_pressure(folder / "table", StillGas{}), OutputError);
  }
  EXPECT_EQ(folder.read("h.csv"), "time,x\n0,1\n");
  EXPECT_EQ(folder.read("table"), "old");
  EXPECT_FALSE(exists(folder / "table.partial"));
}

TEST(OutputFile, AFolderThatCannotBeMadeIsNamed) {
  const ScratchFolder folder;
  detail::replace_file(folder / "file", "");
  EXPECT_THAT([&] { CsvHistory{folder / "file/h.csv"}(After{}); },
              ThrowsMessage<OutputError>(HasSubstr("file/h.csv")));
}

TEST(Vtu, PadsVectorsAndEscapesNames) {
  const ScratchFolder folder;
  const auto grid = box_grid({.width = 1.0, .height = 1.0, .columns = 1, .rows = 1});
  Field field{"<a&\"b\">", 2, Field::Location::cells, Vector{{0.5, 4.0}}};
  write_vtu(folder / "box.vtu", grid, grid.points(), {field});
  EXPECT_THAT(
      folder.read("box.vtu"),
      HasSubstr("<CellData>\n<DataArray type=\"Float64\" Name=\"&#60;a&#38;&#34;b&#34;&#62;\""
                " NumberOfComponents=\"3\" format=\"ascii\">\n0.5 4 0\n"));
  field.location = Field::Location::nodes;
  EXPECT_THROW(write_vtu(folder / "box.vtu", grid, grid.points(), {field}), InputError);
}

TEST(Xml, HoldsOnlyValidCharacters) {
  const std::string valid = "\xC3\xA9\xE2\x82\xAC\xF0\x9F\x9B\xA9";
  EXPECT_EQ(detail::xml_attribute(valid), valid);
  EXPECT_EQ(detail::xml_attribute("entr\xE9s\x01\xC3"), "entr&#233;s&#xFFFD;&#195;");
  EXPECT_EQ(detail::xml_attribute("\xC0\x80\xED\xA0\x80"), "&#192;&#128;&#237;&#160;&#128;");
}

TEST(VtuSeries, WritesAtEachIntervalAndAtTheEndAndResumes) {
  const ScratchFolder folder;
  const auto run = [&](int first, int last) {
    VtuSeries series{folder / "f.pvd", {.interval = 0.75}};
    for (int step = first; step <= last; ++step) series(After{step});
    series.finish(After{last});
    std::vector<int> listed;
    for (int step = 0; step < 10; ++step) {
      const std::string file = detail::text("f_00000", step, ".vtu");
      const std::string entry = detail::text('"', 0.25 * step, "\" file=\"", file);
      const bool is_listed = folder.read("f.pvd").find(entry) != std::string::npos;
      EXPECT_EQ(exists(folder / file), is_listed) << file;
      if (is_listed) listed.push_back(step);
    }
    return listed;
  };
  EXPECT_THAT(run(0, 7), testing::ElementsAre(0, 3, 6, 7));
  EXPECT_THAT(run(4, 9), testing::ElementsAre(0, 3, 4, 6, 9));
  for (const char* name : {"f_000008_1.vtu", "f_000008_fine.vtu", "f_8.vtu"})
    replace_file(folder / name, "");
  EXPECT_THAT(run(0, 2), testing::ElementsAre(0, 2));
  EXPECT_FALSE(exists(folder / "f_000008_1.vtu"));
  EXPECT_TRUE(exists(folder / "f_000008_fine.vtu") && exists(folder / "f_8.vtu"));
}

TEST(VtuSeries, RefusesATimeOrAStepThatCannotBe) {
  const test::ScratchFolder folder;
  VtuSeries series{folder / "fields.pvd"};
  EXPECT_THROW(series.write(test::StillGas{}, std::nan(""), 0), InputError);
  EXPECT_THROW(series.write(test::StillGas{}, 0.0, -1), InputError);
}

TEST(SurfacePressure, ComesFromNodesOrCells) {
  const ScratchFolder folder;
  StillGas gas;
  write_surface_pressure(folder / "s.csv", gas);
  EXPECT_EQ(folder.read("s.csv"),
            "marker,node,x,pressure,pressure_coefficient\n\"'=right,\"\"end\"\"\",2,2,3,0.5\n");
  gas.values = {{"pressure", 1, Field::Location::cells, Vector{{1.0, 5.0}}}};
  write_surface_pressure(folder / "s.csv", gas);
  EXPECT_THAT(folder.read("s.csv"), testing::EndsWith(",2,2,5,1\n"));
}

std::string progress_over_a_hundred_steps(Progress::Style style) {
  struct {
    double end = 25.0;
  } run;
  std::ostringstream out;
  Progress progress{out, style};
  progress.begin(After{0}, run);
  for (int step = 0; step <= 100; ++step) progress(After{step});
  progress.finish(After{100});
  return out.str();
}

TEST(Progress, ALogGetsALineForEachTenth) {
  const std::string log = progress_over_a_hundred_steps(Progress::Style::lines);
  EXPECT_EQ(std::ranges::count(log, '\n'), 10);
  EXPECT_THAT(log, HasSubstr("30%  t = 7.5 s  step 30"));
  EXPECT_THAT(log, Not(HasSubstr("\r")));
}

TEST(Progress, ATerminalGetsOneLine) {
  const std::string shown = progress_over_a_hundred_steps(Progress::Style::bar);
  EXPECT_EQ(std::ranges::count(shown, '\n'), 1);
  EXPECT_THAT(shown, HasSubstr("###] 100%"));
}

}  // namespace writers_test
