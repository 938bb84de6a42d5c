#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "couplet/grid/detail/swept_volumes.hpp"
#include "couplet/grid/median_dual.hpp"
#include "couplet/grid/quality.hpp"
#include "couplet/grid/wing_grid.hpp"
#include "support/refusal.hpp"
#include "support/solid_grids.hpp"

namespace solid_grid_test {
using namespace couplet;
using std::numbers::pi;
using test::refusal;
using testing::HasSubstr;

double volume(const Grid<3>& grid, const Vector& points) {
  double sum = 0.0;
  for (int c = 0; c < grid.cells().size(); ++c)
    sum += cell_volume<3>(points, grid.cells().nodes(c));
  return sum;
}

/// By the divergence theorem, from a wall's triangles.
double enclosed(const Wall& wall) {
  double sum = 0.0;
  for (const WallPatch& patch : wall.patches) {
    const auto corner = [&](std::size_t k) { return item<3>(wall.points, patch.faces[k]); };
    for (std::size_t k = 0; k < patch.faces.size(); k += 3) {
      sum += dot(cross(corner(k), corner(k + 1)), corner(k + 2)) / 6.0;
    }
  }
  return sum;
}

TEST(SolidGrid, TurnsCellsAndFacesOfEitherHandOutwards) {
  const Grid<3> house = test::house();
  for (const Grid<3>& grid : {house, Grid<3>(-house.points(), house.cells(), house.markers())}) {
    EXPECT_NEAR(volume(grid, grid.points()), 2.5, 1e-14);
    EXPECT_NEAR(enclosed(make_wall(grid, {"floor", "shell"})), 2.5, 1e-14);
  }
}

TEST(SolidGrid, FillsABoxWithEachKindOfCell) {
  const std::array in_brick{6, 1, 2, 6};
  for (int k = 0; const Shape shape : test::solids) {
    const Grid<3> grid = cuboid_grid({2.0, 3.0, 5.0, 2, 3, 4}, shape);
    EXPECT_EQ(grid.cells().size(), 24 * in_brick[k++]);
    EXPECT_EQ(grid.cells().shape(7), shape);
    EXPECT_NEAR(volume(grid, grid.points()), 30.0, 1e-13);
    EXPECT_NEAR(enclosed(make_wall(grid, test::cuboid_sides)), 30.0, 1e-13);
    EXPECT_EQ(grid.point(grid.marker("back").faces.nodes(0)[0])[1], 3.0);
    EXPECT_EQ(grid.point(grid.marker("top").faces.nodes(0)[0])[2], 5.0);
  }
  EXPECT_THAT(refusal([] { cuboid_grid({}, Shape::triangle); }), HasSubstr("not a solid"));
}

TEST(SolidGrid, RefusesFlatCellsAndOpenBoundaries) {
  const Grid<3> house = test::house();
  Vector flat = house.points();
  flat[3 * 14 + 2] = 0.0;
  EXPECT_THAT(refusal([&] { Grid<3>(flat, house.cells(), house.markers()); }), HasSubstr("flat"));
  EXPECT_THAT(refusal([&] { Grid<3>(house.points(), house.cells(), {house.marker("shell")}); }),
              HasSubstr("Physical Surface"));
  Elements twice = house.cells();
  twice.add(Shape::prism, house.cells().nodes(1));
  EXPECT_THAT(refusal([&] { Grid<3>(house.points(), twice, house.markers()); }),
              HasSubstr("overlapping"));
}

TEST(SolidGrid, MeasuresQuality) {
  const Grid<3> grid = cuboid_grid({.columns = 1, .layers = 1, .rows = 1});
  Vector sheared = grid.points();
  for (int node = 0; node < 8; ++node) sheared[Index{3} * node] += grid.point(node)[2];
  const CellQuality quality = measure_quality(grid, sheared);
  EXPECT_NEAR(quality.least_volume_ratio, 1.0, 1e-14);
  EXPECT_NEAR(quality.least_angle, 0.25 * pi, 1e-14);
  EXPECT_NEAR(quality.greatest_angle, 0.75 * pi, 1e-14);
  EXPECT_EQ(measure_quality(grid, -sheared).inverted_cells, 1);
}

/// For each control volume, the sums of its faces' area vectors and of what they sweep.
Vector sum_faces(const detail::ControlVolumes<3>& volumes, const Vector& points,
                 const Vector& directions, double reach) {
  const auto corner = [&](int k) -> detail::MovingPoint<double, 3> {
    const auto nodes = static_cast<int>(points.size() / 3);
    std::vector<int> list{k};
    if (k >= nodes) list.assign(volumes.means[k - nodes].begin(), volumes.means[k - nodes].end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
    return {detail::mean_point<3>(points, list), detail::mean_point<3>(directions, list)};
  };
  Vector sums = Vector::Zero(Index{4} * volumes.size());
  const auto add = [&](const detail::ControlFace& face) {
    const auto [first, i, j, last] = face.corners;
    detail::Fan<double> fan({0.5 * (corner(i).position + corner(j).position),
                             0.5 * (corner(i).direction + corner(j).direction)},
                            corner(volumes.rims[first]), reach, 0.0);
    for (int k = first + 1; k < last; ++k) fan.add(corner(volumes.rims[k]));
    const auto nodes = static_cast<int>(points.size() / 3);
    const double ring = detail::is_ring(i, j, volumes.rims[first], nodes) ? 1.0 : 0.0;
    const auto [x, y, z] = fan.area_vector(ring).entries;
    const Point<4> both{x, y, z, fan.swept_volume(ring)};
    add_to_item(sums, face.left, both);
    if (face.right != face.left) add_to_item(sums, face.right, -both);
  };
  for (const auto& face : volumes.faces) add(face);
  for (const auto& pieces : volumes.boundaries) {
    for (const auto& piece : pieces) add(piece.face);
  }
  return sums;
}

TEST(SolidVolumes, CloseAndSweepExactlyWithWarpedFaces) {
  std::mt19937 random(1);
  for (const Grid<3>& grid : test::solid_grids()) {
    const Vector from = grid.points() + test::noise(grid.points().size(), 0.04, random);
    const Vector to = grid.points() + test::noise(grid.points().size(), 0.04, random);
    for (const auto& volumes : {MedianDual::build(grid), CellCentred::build(grid)}) {
      const auto sizes = [&](const Vector& points) -> Vector {
        return sum_faces(volumes, points, points, 0.0).reshaped(4, volumes.size()).row(3) / 3.0;
      };
      const Matrix step =
          sum_faces(volumes, 0.5 * (from + to), to - from, 0.5).reshaped(4, volumes.size());
      EXPECT_GT(sizes(to).minCoeff(), 0.0);
      EXPECT_NEAR(sizes(to).sum(), volume(grid, to), 1e-14);
      EXPECT_LT(step.topRows(3).norm(), 1e-14);
      EXPECT_LT((sizes(to) - sizes(from) - step.row(3).transpose()).norm(), 1e-14);
    }
  }
}

TEST(SolidVolumes, GiveEachNodeAQuarterOfATetrahedron) {
  std::mt19937 random(2);
  const Grid<3> grid = cuboid_grid({.columns = 2, .layers = 2, .rows = 2}, Shape::tetrahedron);
  const Vector points = grid.points() + test::noise(grid.points().size(), 0.1, random);
  Vector quarters = Vector::Zero(grid.node_count());
  for (int c = 0; c < grid.cells().size(); ++c) {
    const auto nodes = grid.cells().nodes(c);
    for (const int node : nodes) quarters[node] += 0.25 * cell_volume<3>(points, nodes);
  }
  const Matrix sums =
      sum_faces(MedianDual::build(grid), points, points, 0.0).reshaped(4, grid.node_count());
  EXPECT_LT((sums.row(3).transpose() / 3.0 - quarters).norm(), 1e-14);
}

TEST(SolidVolumes, DrawTheFanThroughTheMiddlesOfTetrahedraFromTheRingRoundTheirEdge) {
  using Corner = detail::MovingPoint<double, 3>;
  std::mt19937 random(3);
  const Vector positions = test::noise(18, 1.0, random);
  const Vector directions = test::noise(18, 1.0, random);
  const auto mean = [&](const std::vector<int>& nodes) -> Corner {
    return {detail::mean_point<3>(positions, nodes), detail::mean_point<3>(directions, nodes)};
  };
  detail::Fan<double> ring(mean({0, 1}), mean({2}), 0.5, 0.3);
  detail::Fan<double> middles(mean({0, 1}), mean({0, 1, 2}), 0.5, 0.3);
  for (int node = 3; node < 6; ++node) {
    ring.add(mean({node}));
    middles.add(mean({0, 1, node - 1, node}));
    middles.add(mean({0, 1, node}));
  }
  EXPECT_LT(norm(ring.area_vector(1.0) - middles.area_vector()), 1e-15);
  EXPECT_NEAR(ring.swept_volume(1.0), middles.swept_volume(), 1e-15);
}

TEST(SolidVolumes, PutAPyramidsCentroidAtAQuarterOfItsHeight) {
  const Grid<3> house = test::house();
  EXPECT_LT(norm(CellCentred::centres(house, house.points())[3] - Point<3>{1.5, 0.5, 0.125}),
            1e-15);
}

TEST(WingGrid, HasItsPlanformAndVolume) {
  // A four-digit section closed at its edge has the area 0.6809 t c^2, and the integral of its
  // ordinate squared is 0.1370 t^2 c^3: both from its polynomial.
  const WingGridParams wing{.semispan = 3.0, .root_chord = 2.0, .tip_chord = 1.0, .sweep = 0.5};
  const Grid<3> grid = wing_grid(naca("0012"), wing);
  const Wall wall = make_wall(grid, {"wing"});
  const double exact = 0.6809 * 0.12 * 7.0 + 0.5 * pi * 0.1370 * square(0.12);
  EXPECT_NEAR(-enclosed(wall), exact, 0.003 * exact);
  const Matrix points = wall.points.reshaped(3, wall.point_count());
  EXPECT_NEAR(points.row(0).minCoeff(), 0.0, 1e-9);
  EXPECT_NEAR(points.row(0).maxCoeff(), 0.5 + 3.0 * std::tan(0.5) + 0.75, 1e-9);
  EXPECT_NEAR(points.row(1).maxCoeff(), 3.06, 1e-3);
  for (const int node : grid.marker("symmetry").faces.connectivity())
    EXPECT_EQ(grid.point(node)[1], 0.0);
}

TEST(WingGrid, TakesCamberBluntEdgesAndForwardSweep) {
  for (const Airfoil& section : {naca("6409"), naca("2415", NacaEdge::blunt), naca_65a004()}) {
    for (const double refine : {0.25, 0.6}) {
      const Grid<3> grid = wing_grid(section, {.tip_chord = 0.1, .sweep = -0.5, .refine = refine});
      EXPECT_EQ(measure_quality(grid).inverted_cells, 0);
    }
  }
  EXPECT_THAT(refusal([] { wing_grid(naca("0012"), {.refine = 17.0}); }), HasSubstr("at most"));
}

TEST(WingGrid, HasTheAgardSection) {
  double thickest = 0.0;
  const Airfoil section = naca_65a004();
  for (const Point<2>& point : section.points()) thickest = max(thickest, 2.0 * point[1]);
  EXPECT_NEAR(thickest, 0.04, 5e-5);
  EXPECT_FALSE(section.is_blunt());
}

}  // namespace solid_grid_test
