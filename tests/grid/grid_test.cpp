#include "couplet/grid/grid.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/grid/detail/edge_graph.hpp"
#include "couplet/grid/quality.hpp"
#include "support/refusal.hpp"

namespace grid_test {
using namespace couplet;
using std::numbers::pi;
using test::refusal;
using testing::ElementsAre;
using testing::HasSubstr;

/// A host program's arrays for the unit square, as two triangles.
struct Square {
  std::vector<double> points{0, 0, 1, 0, 1, 1, 0, 1};
  std::vector<int> triangles{0, 1, 2, 0, 2, 3};
  std::vector<int> floor{0, 1};
  std::vector<int> rest{1, 2, 2, 3, 3, 0};
  std::string rest_name = "rest";
  std::optional<StructuredBlock> block{};

  Grid<2> operator()() const {
    return Grid<2>::from_arrays(
        points, {Shape::triangle, triangles},
        {{"floor", {Shape::segment, floor}}, {rest_name, {Shape::segment, rest}}}, block);
  }
};

/// By Green's theorem: positive only if the domain is on the left of the faces.
double area_inside_markers(const Grid<2>& grid) {
  double area = 0.0;
  for (const Marker& marker : grid.markers()) {
    for (int f = 0; f < marker.faces.size(); ++f) {
      area +=
          0.5 * cross(grid.point(marker.faces.nodes(f)[0]), grid.point(marker.faces.nodes(f)[1]));
    }
  }
  return area;
}

TEST(Grid, IsBuiltFromAHostsArrays) {
  const std::vector<double> xy{0, 0, 1, 0, 1, 1, 0, 1};
  const std::vector<int> triangles{0, 1, 2, 0, 2, 3};
  const std::vector<int> sides{0, 1, 1, 2, 2, 3, 3, 0};
  const auto grid =
      Grid<2>::from_arrays(xy, {Shape::triangle, triangles}, {{"wall", {Shape::segment, sides}}});
  EXPECT_EQ(grid.cells().size(), 2);
  EXPECT_THAT(grid.point(3).entries, ElementsAre(0.0, 1.0));
  EXPECT_EQ(grid.marker("wall").faces.size(), 4);
}

TEST(Grid, TurnsCellsAndFacesOfEitherOrientation) {
  const Grid<2> turned =
      Square{.triangles = {0, 2, 1, 0, 2, 3}, .floor = {1, 0}, .rest = {1, 2, 3, 2, 0, 3}}();
  EXPECT_EQ(turned.cells(), Square{}().cells());
  EXPECT_EQ(turned.fingerprint(), Square{}().fingerprint());
  EXPECT_EQ(area_inside_markers(turned), 1.0);
}

TEST(Grid, DropsUnusedNodesAndRemembersTheHostsNumbers) {
  const Grid<2> grid = Square{.points = {0, 0, 1, 0, 9, 9, 1, 1, 0, 1},
                              .triangles = {0, 1, 3, 0, 3, 4},
                              .rest = {1, 3, 3, 4, 4, 0}}();
  EXPECT_EQ(grid.fingerprint(), Square{}().fingerprint());
  EXPECT_EQ(grid.source_node(2), 3);
}

TEST(Grid, CopiesShareTheirDataAndTheFingerprintSeesAnyChange) {
  const std::vector<Grid<2>> copies(2, Square{}());
  EXPECT_EQ(copies[0].points().data(), copies[1].points().data());
  for (const Square& other :
       {Square{.points = {0, 0, 1, 0, 1, 1, 0, 1 + 1e-15}}, Square{.triangles = {0, 1, 3, 1, 2, 3}},
        Square{.rest_name = "lid"}}) {
    EXPECT_NE(other().fingerprint(), copies[0].fingerprint());
  }
}

TEST(Grid, RefusesWhatIsNoGrid) {
  const std::vector<std::pair<Square, std::string>> cases{
      {{.points = {0, 0, 1, 0, 1, 1, 0}}, "2 coordinates for each node"},
      {{.points = {0, 0, 1, 0, 1, std::nan(""), 0, 1}}, "node 2 has nan"},
      {{.points = {0, 0, 1, 0, 2, 0, 0, 1}}, "cell 0 near (1, 0) is flat"},
      {{.points = {0, 0, 1, 0, 1, 1, 2, 1}}, "overlapping cells"},
      {{.triangles = {}}, "needs cells"},
      {{.triangles = {0, 1, 2, 0, 2}}, "has 3 nodes"},
      {{.triangles = {1, 2, 3, 1, 3, 4}}, "number them from zero"},
      {{.triangles = {0, 1, 1, 0, 2, 3}}, "node 1 twice"},
      {{.floor = {1, 3}}, "belongs to no cell"},
      {{.floor = {0, 1, 0, 2}}, "lies between two cells"},
      {{.floor = {0, 1, 1, 2}}, "and again on \"rest\""},
      {{.rest = {1, 2, 2, 3}}, "near (0, 0.5) is on the boundary but on no marker"},
      {{.rest_name = "floor"}, "name of its own"},
      {{.block = StructuredBlock{3, 2}}, "structured block of 3 by 2"}};
  for (const auto& [square, message] : cases) EXPECT_THAT(refusal(square), HasSubstr(message));
}

TEST(Grid, AMissingMarkerListsThosePresent) {
  EXPECT_THAT(refusal([] { Square{}().marker("wing"); }),
              HasSubstr(R"(no boundary marker "wing"; use one of those present: "floor", "rest")"));
}

TEST(Box, CellsAndMarkersTileIt) {
  for (const bool triangles : {false, true}) {
    const Grid<2> box =
        box_grid({.width = 3, .height = 2, .columns = 4, .rows = 5, .triangles = triangles});
    ASSERT_EQ(box.cells().size(), triangles ? 40 : 20);
    for (int c = 0; c < box.cells().size(); ++c) {
      EXPECT_NEAR(cell_volume<2>(box.points(), box.cells().nodes(c)), 6.0 / box.cells().size(),
                  1e-15);
    }
    EXPECT_NEAR(area_inside_markers(box), 6.0, 1e-14);
    EXPECT_THAT(box.point(box.block()->node(4, 5)).entries, ElementsAre(3.0, 2.0));
  }
  EXPECT_THAT(refusal([] { box_grid({.columns = 100000, .rows = 100000}); }), HasSubstr("at most"));
  EXPECT_THAT(refusal([] { line_grid({.cells = 0}); }), HasSubstr("cells must be"));
}

TEST(Wall, MarkersShareTheirCommonNode) {
  const Grid<2> box = box_grid({.columns = 2, .rows = 1});
  const Wall wall = make_wall(box, {"bottom", "right"});
  EXPECT_THAT(wall.nodes, ElementsAre(0, 1, 2, 5));
  EXPECT_THAT(wall.patches[1].faces, ElementsAre(2, 3));
  EXPECT_THAT(make_wall(line_grid({.length = 2.0}), {"right"}).points, ElementsAre(2.0));
  EXPECT_THAT(refusal([&] { make_wall(box, {"top", "top"}); }), HasSubstr("twice"));
}

TEST(PathDistances, AreTheTaxicabMetricOnSquares) {
  const Grid<2> box = box_grid({.width = 2.0, .columns = 4, .rows = 3});
  const auto distances = detail::path_distances(box, detail::edge_graph(box), {0});
  for (int node = 0; node < box.node_count(); ++node) {
    EXPECT_NEAR(distances[node], box.point(node)[0] + box.point(node)[1], 1e-15);
  }
}

TEST(Quality, MeasuresShearSqueezeAndInversion) {
  const Grid<2> box = box_grid({.columns = 2, .rows = 1});
  Vector moved = box.points();
  for (const int top : {3, 4, 5}) moved[2 * top] += 1.0;
  for (const int right : {2, 5}) moved[2 * right] -= 0.25;
  const CellQuality sheared = measure_quality(box, moved);
  EXPECT_EQ(sheared.inverted_cells, 0);
  EXPECT_EQ(sheared.most_squeezed_cell, 1);
  EXPECT_DOUBLE_EQ(sheared.least_volume_ratio, 0.5);
  EXPECT_DOUBLE_EQ(sheared.least_angle, 0.25 * pi);
  EXPECT_DOUBLE_EQ(sheared.greatest_angle, 0.75 * pi);

  // A bow tie whose net area is still positive.
  moved[4] = 0.4;
  EXPECT_GT(measure_quality(box, moved).least_volume_ratio, 0.0);
  EXPECT_EQ(measure_quality(box, moved).inverted_cells, 1);
  EXPECT_THAT(refusal([&] { measure_quality(box, Vector(3)); }), HasSubstr("needs 12 coordinates"));
}

}  // namespace grid_test
