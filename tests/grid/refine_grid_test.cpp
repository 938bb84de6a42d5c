#include "couplet/grid/refine_grid.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "couplet/analysis/coarse_grid.hpp"
#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/grid/detail/structured.hpp"
#include "couplet/grid/periodic.hpp"
#include "couplet/grid/split_cells.hpp"
#include "couplet/grid/wing_grid.hpp"
#include "support/refusal.hpp"
#include "support/solid_grids.hpp"

namespace refine_grid_test {

using namespace couplet;
using testing::HasSubstr;

template <int Dim, std::invocable<Point<Dim>> Map>
Grid<Dim> mapped(const Grid<Dim>& grid, const Map& map) {
  Vector points = grid.points();
  for (int node = 0; node < grid.node_count(); ++node)
    set_item(points, node, map(grid.point(node)));
  return {points, grid.cells(), grid.markers(), grid.block()};
}

template <int Dim>
double total_volume(const Grid<Dim>& grid) {
  double sum = 0.0;
  for (int c = 0; c < grid.cells().size(); ++c) {
    sum += cell_volume<Dim>(grid.points(), grid.cells().nodes(c));
  }
  return sum;
}

/// The greatest distance of a marker's nodes from the unit sphere, once x is divided by `stretch`.
/// A cap's corners are left out: an edge from border to border has only one-sided normals.
template <int Dim>
double distance_from_round(const Grid<Dim>& grid, const char* marker, double stretch) {
  double most = 0.0;
  for (const int node : grid.marker(marker).faces.connectivity()) {
    Point<Dim> point = grid.point(node);
    if (Dim == 3 && std::abs(point[1]) > 0.2) continue;
    point[0] /= stretch;
    most = std::max(most, std::abs(norm(point) - 1.0));
  }
  return most;
}

/// Eight layers outside an unevenly divided arc of the unit circle, stretched along x. The first is
/// some millionths high.
Grid<2> arc(int columns, double stretch, bool triangles) {
  return mapped(box_grid({.columns = columns, .rows = 8, .triangles = triangles}), [&](Point<2> p) {
    const double angle = p[0] + p[0] * p[0];
    return (1.0 + 1e-6 * std::expm1(14.0 * p[1])) * Point<2>{stretch * cos(angle), sin(angle)};
  });
}

/// Two layers outside a side of a cube that is blown up to the unit sphere, stretched along x.
Grid<3> cap(int count, double thickness, double stretch, Shape shape) {
  return mapped(
      cuboid_grid({.columns = count, .layers = count, .rows = 2}, shape), [&](Point<3> p) {
        const Point<3> ray{p[0] - 0.4, p[1] - 0.5, 1.0};
        return (1.0 + thickness * p[2]) / norm(ray) * Point<3>{stretch * ray[0], ray[1], ray[2]};
      });
}

TEST(RefineGrid, FollowsACircleExactlyAndAnEllipseToFourthOrderUnderThinCells) {
  for (const bool triangles : {false, true}) {
    const auto error = [&](int columns, double stretch) {
      const auto fine = refine_grid(arc(columns, stretch, triangles), {"bottom"});
      EXPECT_EQ(fine.cells().size(), 32 * columns * (triangles ? 2 : 1));
      return distance_from_round(fine, "bottom", stretch);
    };
    EXPECT_LT(error(8, 1.0), 1e-14);
    // The ends of an open curve have one neighbour, which costs an order there.
    EXPECT_GT(std::log2(error(32, 1.5) / error(64, 1.5)), 2.8);
  }
  const auto closed_error = [](int count) {
    const StructuredBlock block{count, 2, true};
    Vector points(4 * count);
    for (int node = 0; node < 2 * count; ++node) {
      const double angle = 2.0 * std::numbers::pi * node / count;
      set_item(points, node, (node < count ? 1 : 2) * Point<2>{1.5 * cos(angle), sin(angle)});
    }
    const auto ring = [&](const char* name, int j) {
      return detail::line_marker(name, count, [&](int i) { return block.node(i, j); });
    };
    const Grid<2> grid(points, detail::block_cells(block, false, 0),
                       {ring("in", 0), ring("out", 1)});
    return distance_from_round(refine_grid(grid, {"in"}), "in", 1.5);
  };
  EXPECT_NEAR(std::log2(closed_error(64) / closed_error(128)), 4.0, 0.1);
}

TEST(RefineGrid, FollowsASphereAndAnEllipsoidBeyondSecondOrder) {
  for (const Shape shape : {Shape::hexahedron, Shape::tetrahedron}) {
    for (const double stretch : {1.0, 1.5}) {
      const auto error = [&](int count) {
        const auto fine = refine_grid(cap(count, 0.2, stretch, shape), {"bottom"});
        return distance_from_round(fine, "bottom", stretch);
      };
      // Triangles follow the sphere to round-off.
      EXPECT_LT(error(8), std::pow(0.5, 2.6) * error(4) + 1e-14) << stretch;
    }
  }
}

TEST(RefineGrid, KeepsTheVolumeBetweenFlatWallsForEveryShape) {
  for (const Grid<3>& grid : test::solid_grids()) {
    const Grid<3> fine = refine_grid(grid, test::marker_names(grid), {.corner_angle = 0.3});
    EXPECT_NEAR(total_volume(fine), total_volume(grid), 1e-12);
    EXPECT_GE(fine.cells().size(), 8 * grid.cells().size());
    for (const Marker& marker : grid.markers()) {
      EXPECT_EQ(fine.marker(marker.name).faces.size(), 4 * marker.faces.size());
    }
  }
}

TEST(RefineGrid, KeepsASlightKinkBetweenStraightPieces) {
  const auto ramp = mapped(box_grid({.columns = 6, .rows = 2}), [](Point<2> p) {
    return Point<2>{p[0], p[1] + 0.1 * std::max(p[0] - 0.5, 0.0)};
  });
  EXPECT_NEAR(total_volume(refine_grid(ramp, {"bottom"})), 1.0, 1e-14);
}

TEST(RefineGrid, SplitsAQuadrilateralWithAReflexCorner) {
  const Grid<2> dart(Vector{{0.0, 0.0, 1.0, 0.9, 2.0, 0.0, 1.0, 1.0}},
                     {Shape::quadrilateral, std::array{0, 1, 2, 3}},
                     {{"rim", {Shape::segment, std::array{0, 1, 1, 2, 2, 3, 3, 0}}}});
  EXPECT_NEAR(total_volume(refine_grid(dart, {})), 0.1, 1e-14);
}

TEST(RefineGrid, KeepsAnAirfoilsBlockAndTrailingEdge) {
  for (const bool triangles : {false, true}) {
    const auto grid = airfoil_grid(naca("0012"), {.refine = 0.5, .triangles = triangles});
    const auto fine = refine_grid(grid, {"airfoil"});
    ASSERT_TRUE(fine.block());
    EXPECT_EQ(fine.block()->ni, 2 * grid.block()->ni);
    EXPECT_EQ(norm(fine.point(fine.block()->node(6, 4)) - grid.point(grid.block()->node(3, 2))), 0);
    for (int i = 0; i < fine.block()->ni; ++i) {
      const auto [x, y] = fine.point(i).entries;
      if (x < 0.02) continue;
      const double half_thickness =
          0.6 * (0.2969 * std::sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x))));
      EXPECT_NEAR(std::abs(y), half_thickness, 1e-5) << x;  // straight edges miss by 3e-4
    }
  }
}

TEST(RefineGrid, BendsThinSolidsAndKeepsPeriodicSidesMatched) {
  const auto floor = [](double x) { return 0.3 * x * x; };
  for (const Shape shape : {Shape::hexahedron, Shape::prism, Shape::tetrahedron}) {
    const auto grid =
        mapped(cuboid_grid({.columns = 4, .layers = 2, .rows = 8}, shape), [&](Point<3> p) {
          return Point<3>{p[0], p[1], floor(p[0]) + 1e-6 * std::expm1(13.0 * p[2])};
        });
    const auto fine = refine_grid(grid, {"bottom"});
    EXPECT_NEAR(norm(period_of(fine, {"front", "back"}) - Point<3>{0.0, 1.0, 0.0}), 0.0, 1e-12);
    for (const int node : fine.marker("bottom").faces.connectivity()) {
      if (std::abs(fine.point(node)[0] - 0.5) > 0.3) continue;  // the corners are one-sided
      // Straight edges miss by 5e-3, which is a thousand times the first cell's height.
      EXPECT_NEAR(fine.point(node)[2], floor(fine.point(node)[0]), 5e-4);
    }
  }
}

TEST(RefineGrid, GivesWayWhereTheCellsHaveNoRoom) {
  const auto grid = mapped(box_grid({.columns = 8, .rows = 2}), [](Point<2> p) {
    return Point<2>{p[0], 1e-6 * p[1] - p[0] * p[0]};  // its straight top is inside the bulges
  });
  EXPECT_NEAR(total_volume(refine_grid(grid, {"bottom"})) / total_volume(grid), 1.0, 0.5);
}

TEST(RefineGrid, RefusesAnUnknownWall) {
  EXPECT_THAT(test::refusal([] { refine_grid(box_grid(), {"wing"}); }), HasSubstr("\"wing\""));
}

TEST(CoarseGrid, IsDoubtedOnTheWallOrRoundItButNotByDefault) {
  const auto reason = [](const auto& grid, const char* marker) {
    return coarse_grid_doubt(grid, make_wall(grid, {marker})).value_or(Doubt{"none"}).reason;
  };
  EXPECT_EQ(reason(airfoil_grid(naca("0006")), "airfoil"), "none");
  EXPECT_EQ(reason(wing_grid(), "wing"), "none");
  for (const bool triangles : {false, true}) {
    const auto box = [&](int columns, int rows) {
      return reason(box_grid({.columns = columns, .rows = rows, .triangles = triangles}), "bottom");
    };
    EXPECT_THAT(box(16, 40), HasSubstr("on the wall, with 16 nodes"));
    EXPECT_THAT(box(32, 4), HasSubstr("round the wall, with 11.3 nodes"));
    EXPECT_EQ(box(32, 5), "none");
  }
}

}  // namespace refine_grid_test
