#include <gmock/gmock.h>

#include <numbers>

#include "couplet/grid/box.hpp"
#include "couplet/grid/naca.hpp"
#include "couplet/grid/passage_grid.hpp"
#include "couplet/grid/passage_row.hpp"
#include "couplet/grid/quality.hpp"
#include "support/refusal.hpp"

namespace passage_test {

using namespace couplet;
using test::refusal;
using testing::AllOf;
using testing::HasSubstr;

double area_of(const Grid<2>& grid) {
  double area = 0.0;
  for (int cell = 0; cell < grid.cells().size(); ++cell) {
    area += cell_volume<2>(grid.points(), grid.cells().nodes(cell));
  }
  return area;
}

TEST(PassageGrid, FillsAPitchWithGoodTrianglesAtAnyStagger) {
  for (const double stagger : {-0.9, 0.0, 0.7}) {
    for (const double pitch : {0.4, 1.5}) {
      const PassageGridParams params{
          .chord = 2.0, .pitch_to_chord = pitch, .stagger = stagger, .refine = 0.5};
      const Grid<2> plates = passage_grid(FlatPlate{}, params);
      EXPECT_NEAR(area_of(plates), 4.0 * pitch * (2.0 + std::cos(stagger)), 1e-12);
      for (const Grid<2>& grid : {plates, passage_grid(naca("6410", NacaEdge::blunt), params)}) {
        EXPECT_GT(measure_quality(grid).least_angle, 0.15);
        EXPECT_LT(norm(period_of(grid) - Point<2>{0.0, 2.0 * pitch}), 1e-12);
      }
    }
  }
}

TEST(PassageGrid, LeavesOutTheAreaOfItsBlade) {
  const PassageGridParams params{.chord = 1.0, .stagger = 0.0};
  // The integral of a closed four-digit thickness is 0.68088 of the greatest.
  EXPECT_NEAR(
      area_of(passage_grid(FlatPlate{}, params)) - area_of(passage_grid(naca("0012"), params)),
      0.12 * 0.68088, 1e-4);
}

TEST(PassageGrid, RefusesBladesThatTouch) {
  EXPECT_THAT(refusal([] { passage_grid(naca("0020"), {.pitch_to_chord = 0.19, .stagger = 0.0}); }),
              AllOf(HasSubstr("blades touch"), HasSubstr("above 0.204"), HasSubstr("0.19")));
}

TEST(PassageRow, HasAMarkerForEachBladeAndThePeriodOfThemAll) {
  const Grid<2> passage = passage_grid(naca("3506"), {.refine = 0.3});
  const Grid<2> row = repeat_passage(passage, 3);
  EXPECT_NEAR(area_of(row), 3.0 * area_of(passage), 1e-15);
  EXPECT_EQ(row.marker("blade_2").faces.size(), passage.marker("blade").faces.size());
  EXPECT_LT(norm(period_of(row) - 3.0 * period_of(passage)), 1e-14);
}

TEST(PeriodicSides, MustMatch) {
  const Grid<2> box = box_grid({.columns = 4, .rows = 3});
  EXPECT_THAT(refusal([&] {
                period_of(box, {"left", "top"});
              }),
              HasSubstr("numbers of faces differ"));
  Vector points = box.points();
  points[2] += 0.01;
  EXPECT_THAT(refusal([&] {
                period_of(Grid<2>(points, box.cells(), box.markers()), {"bottom", "top"});
              }),
              AllOf(HasSubstr("'bottom' and 'top' must match"), HasSubstr("has no partner")));
}

}  // namespace passage_test
