#include "couplet/io/read_airfoil.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "support/refusal.hpp"
#include "support/text_files.hpp"

namespace read_airfoil_test {
using namespace couplet;
using test::replaced;
using testing::HasSubstr;
using Points = std::vector<Point<2>>;

constexpr int per_side = 9;

/// One surface of a cambered section, from the nose.
Points surface(double side, double base) {
  Points points;
  for (int k = 0; k < per_side; ++k) {
    const double x = 0.5 - 0.5 * cos(std::numbers::pi * k / (per_side - 1));
    points.push_back({x, (0.1 * x + side * 0.15 * sqrt(x)) * (1.0 - x) + side * base * x});
  }
  return points;
}

Points reversed(const Points& points) { return {points.rbegin(), points.rend()}; }

std::string rows(const Points& points, double scale = 1.0, const char* format = "%.6f %.6f\n") {
  std::string text;
  for (const Point<2>& point : points) {
    std::array<char, 80> line{};
    std::snprintf(line.data(), line.size(), format, scale * point[0], scale * point[1]);
    text += line.data();
  }
  return text;
}

Airfoil read(const std::string& text) { return read_airfoil(test::sample_file(text)); }
std::string refusal(const std::string& text) {
  return test::refusal([&] { read(text); });
}

/// The parameter is the half height of the trailing edge.
struct ReadAirfoil : testing::TestWithParam<double> {
  Points upper = surface(1.0, GetParam());
  Points lower = surface(-1.0, GetParam());
  Points loop = reversed(upper);
  std::string selig;

  ReadAirfoil() {
    loop.insert(loop.end(), lower.begin() + 1, lower.end());
    selig = rows(loop);
  }

  void expect_the_section(const std::string& text) const {
    SCOPED_TRACE(text);
    const Airfoil airfoil = read(text);
    EXPECT_EQ(airfoil.is_blunt(), GetParam() > 0.0);
    ASSERT_EQ(airfoil.points().size(), loop.size());
    for (std::size_t k = 0; k < loop.size(); ++k)
      EXPECT_LT(norm(airfoil.points()[k] - loop[k]), 1e-6);
  }
};

TEST_P(ReadAirfoil, TakesEveryOrder) {
  const std::string lednicer = rows(upper) + "\n" + rows(lower);
  for (const std::string& text :
       {selig, rows(reversed(loop)), "Title\n9. 9.\n\n" + lednicer, lednicer,
        rows(lower) + rows(upper), "Upper\n" + rows(upper) + "Lower surface\n" + rows(lower),
        rows(reversed(upper)) + rows(reversed(lower)), rows(upper) + rows(reversed(lower)),
        rows(reversed(upper)) + rows(lower), selig + rows({loop.front()})}) {
    expect_the_section(text);
  }
}

TEST_P(ReadAirfoil, TakesEverySpelling) {
  for (const std::string& text : test::resaved(selig)) expect_the_section(text);
  const std::string exponents = rows(loop, 1.0, "%+.6E %+.6E\n");
  for (const std::string& text :
       {exponents, replaced(exponents, "E", "D"), replaced(selig, ".", ","),
        replaced(selig, "0.", "."), rows(loop, 100.0),
        "9 9\n" + rows(upper, 100.0) + rows(lower, 100.0), replaced(selig, "\n", " 0.0\n")}) {
    expect_the_section(text);
  }
}

TEST_P(ReadAirfoil, PassesOverTitlesCountsAndRemarks) {
  for (const char* head : {"NACA 0012\n", "4412\n", "A wing\n17\n", "A wing\n-2.0 3.0 -2.5 3.5\n",
                           "x/c y/c\n", "X [mm] Y [mm]\n"}) {
    expect_the_section(head + selig);
  }
  expect_the_section(selig + "\nMeasured in 1985 on a model of 0.5 m chord\n");
  expect_the_section(selig + "Camber line,\nX(mm),Y(mm)\n0.0,0.0\n1.0,0.0\n");
  EXPECT_EQ(read("  My wing, mark 2 \n" + selig).name(), "My wing, mark 2");
  EXPECT_EQ(read("x,y\n" + selig).name(), "sample");
  EXPECT_EQ(read(std::string("a\0b\n", 4) + selig).name(), "a?b");
}

TEST_P(ReadAirfoil, PassesOverRemarksThatHoldNumbers) {
  for (const char* remark :
       {"The section is thickest at\n30% of the chord.\n", "12.5% thick\n", "12 % thick\n",
        "Thickness: 12.5%\n", "Measured in\n1985\n", "Between\n30 40 per cent of the chord\n",
        "12.5, 30% of the chord\n"}) {
    expect_the_section("Title\n" + selig + remark);
    expect_the_section("Title\n" + (remark + selig));
  }
  EXPECT_EQ(read("64 10 modified\n" + rows(loop, 100.0)).name(), "64 10 modified");
}

/// XFOIL reads the first two numbers of a line, and no more of it.
TEST_P(ReadAirfoil, TakesARowWithWordsAfterIt) {
  const std::string middle = rows({loop.begin() + 1, loop.end() - 1});
  for (const char* format :
       {"%.6f %.6f TE\n", "%.6f %.6f the trailing edge\n", "%.6f %.6f%%TE\n"}) {
    const std::string ends =
        rows({loop.front()}, 1, format) + middle + rows({loop.back()}, 1, format);
    for (const std::string& table : {ends, rows(loop, 1.0, format)}) {
      expect_the_section(table);
      expect_the_section("Title\n" + table);
      EXPECT_EQ(read(table).name(), "sample");
    }
  }
}

TEST_P(ReadAirfoil, TakesOneElementOnly) {
  for (const char* end : {"999.0 999.0\n", "9999.9 9999.9\n"}) {
    expect_the_section(selig + end);
    EXPECT_THAT(refusal(selig + end + rows(loop, 0.3)),
                HasSubstr("sample:18: this line starts another element"));
  }
}

TEST_P(ReadAirfoil, AsksForAHeadingOverAWiderTable) {
  const std::string table = rows(loop, 1.0, "%.6f %.6f 2.5\n");
  EXPECT_THAT(refusal("Title\n" + table),
              testing::ContainsRegex("sample:2: .*name all the table's columns.*x y z"));
  expect_the_section("Title\nx y z\n" + table);
}

TEST_P(ReadAirfoil, TakesTheColumnsThatAHeaderNames) {
  Points swapped = loop;
  for (Point<2>& point : swapped) point = {point[1], point[0]};
  expect_the_section("y,x\n" + rows(swapped));
  expect_the_section("tap,x,y,cp\n" + rows(loop, 1.0, "7,%.6f,%.6f,0.5\n"));
}

TEST_P(ReadAirfoil, NamesTheLineOfADamagedRow) {
  const auto with_row = [&](int k, const std::string& row) {
    return "Title\n" + rows({loop.begin(), loop.begin() + k}) + row + "\n" +
           rows({loop.begin() + k + 1, loop.end()});
  };
  for (const int k : {0, 5, 16}) {
    for (const char* row :
         {"n/a 0.001", "0.5 O.O1", "0.5", "nan 0.001", "#DIV/0!,0.001", "0.5 0.1 0.2"}) {
      EXPECT_THAT(refusal(with_row(k, row)),
                  HasSubstr(detail::text("sample:", k + 2, ": expected")))
          << row;
    }
  }
}

TEST_P(ReadAirfoil, RefusesAnIncompleteSection) {
  EXPECT_THAT(refusal("Title\n"), HasSubstr("sample:1: the file has no coordinates"));
  EXPECT_THAT(refusal(rows(upper)), HasSubstr("sample:9: the section"));
  for (const int kept : {11, 15, 16}) {
    EXPECT_THAT(refusal(rows({loop.begin(), loop.begin() + kept})), HasSubstr("complete it"))
        << kept;
  }
  EXPECT_THAT(refusal("Title\n9. 9.\n" + rows(upper) + rows({lower.begin(), lower.end() - 1})),
              HasSubstr("sample:2: the header announces 9 and 9 points, but the file has 17"));
}

INSTANTIATE_TEST_SUITE_P(SharpAndBlunt, ReadAirfoil, testing::Values(0.0, 0.002));

}  // namespace read_airfoil_test
