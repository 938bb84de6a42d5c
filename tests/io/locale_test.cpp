#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <clocale>
#include <locale>
#include <sstream>

#include "couplet/io/detail/frd_reader.hpp"
#include "couplet/io/progress.hpp"
#include "couplet/io/surface_pressure.hpp"
#include "fuzz/readers.hpp"
#include "fuzz/resumed_output.hpp"
#include "support/refusal.hpp"

namespace locale_test {
using namespace couplet;
using test::sample_file;
namespace sample = test::sample;

/// What each reader makes of a sample, and what each writer writes, with numbers over a thousand.
std::vector<std::string> everything() {
  std::vector<std::string> found;
  const auto add = [&](const Matrix& values) {
    std::string& numbers = found.emplace_back();
    for (const double value : values.reshaped()) numbers += exact_text(value) + ' ';
  };
  add(read_grid<2>(sample_file(test::replaced(sample::su2, "NPOIN", "npoin"))).points());
  add(read_grid<2>(sample_file(sample::Gmsh{4}())).points());
  add(read_modes(sample_file("X_POSITION y dz1\n1.5 2.5 1234.5\n"), {1.0}, {1.0}).shapes);
  add(detail::read_frd(sample_file(sample::frd)).shapes);
  add(read_matrix_market(sample_file(test::replaced(sample::matrix, "Matrix", "MATRIX"))));
  found.push_back(exact_text(read_airfoil(sample_file(sample::airfoil)).points()[1][1]));
  found.push_back(test::refusal([] { line_grid({.length = -1234.5}); }));
  found.push_back(test::refusal([] { line_grid({.cells = -1234}); }));

  const test::ScratchFolder folder;
  const Grid<1> grid = line_grid({.length = 1234.5, .cells = 1001});
  write_su2(folder / "su2", grid);
  write_vtu(folder / "vtu", grid, grid.points(), {});
  write_surface_pressure(folder / "surface", test::StillGas{});
  std::ostringstream log;
  for (const int step : {5001, 5002}) {  // The second resumes the first.
    const test::After system{step, 1234.5};
    CsvHistory{folder / "history"}(system);
    VtuSeries{folder / "pvd"}(system);
    Progress(log, Progress::Style::lines)(system);
  }
  found.push_back(log.str());
  for (const char* file : {"su2", "vtu", "surface", "history", "pvd"})
    found.push_back(folder.read(file));
  return found;
}

// Turkish writes 1.234,5, and the small letter of its I has no dot.
TEST(Locale, ChangesNothingThatIsReadOrWritten) {
  const std::vector<std::string> expected = everything();
  const test::ScratchFolder folder;
  const std::string build = "localedef -i tr_TR -f ISO-8859-9 '" + (folder / "tr").string() + "'";
  if (std::system(build.c_str()) != 0) GTEST_SKIP() << "install the package locales";
  ::setenv("LOCPATH", (folder / "").c_str(), 1);
  const std::locale before = std::locale::global(std::locale("tr"));
  std::ostringstream number;
  number << 1234.5;
  EXPECT_EQ(number.str(), "1.234,5");
  EXPECT_STREQ(std::localeconv()->decimal_point, ",");
  EXPECT_NO_THROW(EXPECT_EQ(everything(), expected));
  std::locale::global(before);
  ::unsetenv("LOCPATH");
}

}  // namespace locale_test
