#include "couplet/grid/airfoil_grid.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <complex>
#include <numbers>

#include "couplet/grid/detail/contour_spline.hpp"
#include "couplet/grid/quality.hpp"
#include "support/refusal.hpp"
#include "support/section_wall.hpp"

namespace airfoil_grid_test {
using namespace couplet;
using std::numbers::pi;
using test::refusal;
using testing::HasSubstr;

double section_area(const Grid<2>& grid) {
  double area = 0.0;
  for (int i = 0; i < grid.block()->ni; ++i) {
    area += 0.5 * cross(grid.point(i), grid.point(grid.block()->node(i + 1, 0)));
  }
  return area;
}

double distance_to_wall_node(const Grid<2>& grid, const Point<2>& x) {
  double least = 1e300;
  for (int i = 0; i < grid.block()->ni; ++i) least = min(least, norm(grid.point(i) - x));
  return least;
}

/// Joukowski's cambered section, for a circle through `w = 1`.
Complex joukowski(Complex unit_circle) {
  const Complex centre{-0.1, 0.08};
  const Complex w = centre + (1.0 - centre) * unit_circle;
  return w + 1.0 / w;
}

std::vector<Point<2>> sampled(Complex (*map)(Complex), int intervals) {
  std::vector<Point<2>> points;
  for (int k = 0; k <= intervals; ++k) {
    const Complex z = map(std::polar(1.0, 2.0 * pi * k / intervals));
    points.push_back({z.real(), z.imag()});
  }
  return points;
}

/// The largest distance of a node from the exact image of a polar grid, over its radius.
double error_from(Complex (*map)(Complex), const Grid<2>& grid) {
  const StructuredBlock block = *grid.block();
  double error = 0.0;
  for (int j = 0; j < block.nj; ++j) {
    const double x = grid.point(block.node(0, j))[0];
    const double radius = detail::bisect(1.0, 1e3, [&](double r) { return map(r).real() < x; });
    for (int i = 1; i < block.ni; ++i) {
      const Point<2> node = grid.point(block.node(i, j));
      const double s = 2.0 * pi * i / block.ni;
      const double angle = s + AirfoilGridParams{}.nose_crowding * sin(s);
      const Complex exact = map(std::polar(j == 0 ? 1.0 : radius, angle));
      error = max(error, std::abs(Complex(node[0], node[1]) - exact) / radius);
    }
  }
  return error;
}

TEST(AirfoilGrid, IsTheExactConformalMapOfACuspedSectionAndOfAnEllipse) {
  const auto ellipse = [](Complex w) { return w + 0.6 / w; };
  for (const auto map : {&joukowski, +ellipse}) {
    EXPECT_LT(error_from(map, airfoil_grid(Airfoil(sampled(map, 400)), {.refine = 0.25})), 1e-4);
  }
}

TEST(AirfoilGrid, EnclosesTheNacaAreaAtSecondOrder) {
  // The integral of the thickness formula, with the closed edge's last coefficient.
  const double exact = 1.2 * (0.2969 * 2 / 3 - 0.1260 / 2 - 0.3516 / 3 + 0.2843 / 4 - 0.1036 / 5);
  const auto error = [&](double refine) {
    return exact - section_area(airfoil_grid(naca("0012"), {.refine = refine}));
  };
  EXPECT_NEAR(std::log2(error(0.5) / error(1.0)), 2.0, 0.05);
}

TEST(AirfoilGrid, DoublingRefineNestsTheGrids) {
  const Grid<2> coarse = airfoil_grid(naca("2412"), {.refine = 0.25});
  const Grid<2> fine = airfoil_grid(naca("2412"), {.refine = 0.5});
  ASSERT_EQ(fine.cells().size(), 4 * coarse.cells().size());
  for (int node = 0; node < coarse.node_count(); ++node) {
    const int same = fine.block()->node(2 * (node % 32), 2 * (node / 32));
    EXPECT_LT(norm(fine.point(same) - coarse.point(node)), 1e-11);
  }
}

TEST(AirfoilGrid, ASymmetricSectionGetsASymmetricGridOutToTheFarField) {
  for (const NacaEdge edge : {NacaEdge::closed, NacaEdge::blunt}) {
    const Grid<2> grid = airfoil_grid(naca("0012", edge), {.farfield_radius = 50.0});
    const StructuredBlock block = *grid.block();
    for (int node = 0; node < grid.node_count(); ++node) {
      const Point<2> x = grid.point(node);
      const Point<2> mirror = grid.point(block.node(-(node % block.ni), node / block.ni));
      ASSERT_LT(norm(x - Point<2>{mirror[0], -mirror[1]}), 1e-7 * (1.0 + norm(x))) << node;
    }
    for (const int node : grid.marker("farfield").faces.connectivity()) {
      EXPECT_NEAR(norm(grid.point(node) - Point<2>{0.5, 0.0}), 50.0, 0.05);
    }
  }
}

TEST(AirfoilGrid, FollowsTheSectionsUnitFrameAndDirection) {
  const test::SectionPlacement place{.scale = 250.0, .angle = 2.0, .origin = {-30.0, 400.0}};
  const Airfoil section = naca("4415", NacaEdge::blunt);
  std::vector<Point<2>> points;
  for (const Point<2>& point : section.points()) points.insert(points.begin(), place(point));
  const Grid<2> plain = airfoil_grid(section, {.refine = 0.5});
  const Grid<2> placed = airfoil_grid(Airfoil(points), {.refine = 0.5});
  ASSERT_EQ(placed.cells(), plain.cells());
  for (int node = 0; node < plain.node_count(); ++node) {
    ASSERT_LT(norm(placed.point(node) - place(plain.point(node))), 1e-6 * place.scale);
  }
}

TEST(AirfoilGrid, HasNodesOnTheCornersOfTheTrailingEdge) {
  // Abbott and von Doenhoff's ordinate, and Vassberg and Jameson's extended chord.
  const Grid<2> blunt = airfoil_grid(naca("0012", NacaEdge::blunt));
  for (const double y : {0.00126, -0.00126})
    EXPECT_LT(distance_to_wall_node(blunt, {1.0, y}), 1e-12);
  EXPECT_NEAR(airfoil_grid(naca("0012", NacaEdge::extended)).point(0)[0], 1.00893, 1e-5);
}

TEST(AirfoilGrid, ThinThickAndCamberedSectionsHaveConvexCells) {
  for (const char* digits : {"0001", "0003", "0040", "NACA 2412", "naca-6409", "9412"}) {
    for (const NacaEdge edge : {NacaEdge::closed, NacaEdge::blunt}) {
      const CellQuality quality = measure_quality(airfoil_grid(naca(digits, edge)));
      EXPECT_GT(quality.least_angle, pi / 6.0) << digits;
      EXPECT_LT(quality.greatest_angle, 1.01 * pi) << digits;
    }
  }
}

TEST(AirfoilGrid, TrianglesSplitTheSameNodes) {
  const Grid<2> quads = airfoil_grid(naca("0012"), {.refine = 0.25});
  const Grid<2> triangles = airfoil_grid(naca("0012"), {.refine = 0.25, .triangles = true});
  EXPECT_EQ(triangles.points(), quads.points());
  EXPECT_EQ(triangles.cells().size(), 2 * quads.cells().size());
}

TEST(ContourSpline, FollowsACircleAtThirdOrderOrBetter) {
  const auto error = [](int intervals) {
    std::vector<Complex> points;
    for (int k = 0; k <= intervals; ++k) points.push_back(std::polar(1.0, 3.0 * k / intervals));
    const detail::ContourSpline spline(points);
    double largest = 0.0;
    for (int k = 0; k < 999; ++k)
      largest = max(largest, abs(std::abs(spline.at(spline.length() * k / 999)) - 1.0));
    return largest;
  };
  EXPECT_GT(std::log2(error(16) / error(32)), 2.9);
}

TEST(AirfoilGrid, RefusesWhatItCannotGrid) {
  for (const char* digits : {"12", "0000", "2012", "23012", "00l2"}) {
    EXPECT_THAT(refusal([&] { naca(digits); }), HasSubstr("needs four digits")) << digits;
  }
  EXPECT_THAT(refusal([] { airfoil_grid(naca("0012"), {.farfield_radius = 1.0}); }),
              HasSubstr("farfield_radius must be"));
  EXPECT_THAT(refusal([] { airfoil_grid(naca("0012"), {.refine = 1e4}); }), HasSubstr("at most"));

  const auto refusal_of = [](const std::vector<Point<2>>& points) {
    return refusal([&] { airfoil_grid(Airfoil(points)); });
  };
  const std::vector<Point<2>> whole = sampled(joukowski, 60);
  EXPECT_THAT(refusal_of({whole.begin(), whole.begin() + 4}), HasSubstr("at least 7"));
  EXPECT_THAT(refusal_of({whole.begin(), whole.begin() + 45}), HasSubstr("start and end"));
  EXPECT_THAT(refusal_of(sampled([](Complex w) { return w + 1.0 / w; }, 60)),
              HasSubstr("no thickness"));
  std::vector<Point<2>> knotted = whole;
  std::swap(knotted[14], knotted[16]);
  EXPECT_THAT(refusal_of(knotted), HasSubstr("doubles back on itself near ("));
}

}  // namespace airfoil_grid_test
