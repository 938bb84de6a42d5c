// The loads on one mesh in each format, and the exports of real meshers.

#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>
#include <map>
#include <numbers>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/cuboid.hpp"
#include "couplet/io/read_grid.hpp"
#include "couplet/io/write_su2.hpp"
#include "support/as_gmsh.hpp"
#include "support/scratch_folder.hpp"

#ifdef COUPLET_HAS_CGNS
#include "support/cgns_files.hpp"
#endif

namespace cgns_test {
using namespace couplet;

#ifndef COUPLET_HAS_CGNS

TEST(CgnsLoads, AreThoseOfOtherFormats) {
  GTEST_SKIP() << "install libcgns-dev, and configure with -DCOUPLET_USE_CGNS=ON";
}

#else

using Path = std::filesystem::path;
using test::CgnsWriter;

/// A steady flow, in which files are compared by their loads.
template <int Dim>
struct Flow {
  EulerParams gas;
  Boundaries markers;

  /// The force on the walls, and then its first moments along each axis.
  Matrix loads(const Path& file) const {
    EulerParams converged = gas;
    converged.solver.steady_orders = 12.0;
    Euler<Dim> fluid{read_grid<Dim>(file), converged, markers};
    fluid.start({});
    Matrix sums = Matrix::Zero(Dim, Dim + 1);
    for (Index k = 0; k < fluid.load().size(); ++k) {
      sums(k % Dim, 0) += fluid.load()[k];
      for (int d = 0; d < Dim; ++d)
        sums(k % Dim, d + 1) += fluid.load()[k] * fluid.wall().points[k - k % Dim + d];
    }
    return sums;
  }

  void expect_same_loads(const std::vector<Path>& files) const {
    const Matrix first = loads(files.front());
    for (const Path& file : std::span(files).subspan(1)) {
      const double gap = (loads(file) - first).norm() / first.norm();
      std::cout << Dim << "D, " << file.filename() << " against " << files.front().filename()
                << ": " << gap << '\n';
      EXPECT_LT(gap, 1e-9) << file;
    }
  }
};

template <int Dim>
std::vector<Path> in_each_format(const test::ScratchFolder& folder, const Grid<Dim>& grid) {
  write_su2(folder / "su2", grid);
  std::ofstream(folder / "gmsh") << test::as_gmsh(grid);
  CgnsWriter(folder / "adf", Dim).zone("zone", grid, test::Listing::vertex_list);
  CgnsWriter(folder / "hdf5", Dim, CG_FILE_HDF5).zone("zone", grid, test::Listing::family);
  return {folder / "su2", folder / "gmsh", folder / "adf", folder / "hdf5"};
}

TEST(CgnsLoads, AreThoseOfOtherFormatsRoundAnAirfoil) {
  const test::ScratchFolder folder;
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.5});
  const StructuredBlock layout = grid.block().value();
  {
    CgnsWriter file(folder / "blocks", 2);
    const int half = layout.ni / 2;
    for (const int first : {0, half}) {
      const int ni = (first == 0 ? half : layout.ni - half) + 1;
      file.block<2>(text("from ", first), {ni, layout.nj, 1},
                    [&](int i, int j, int) { return grid.point(layout.node(first + i, j)); });
      file.condition("airfoil", {1, 1, ni, 1});
      file.condition("farfield", {1, layout.nj, ni, layout.nj});
    }
  }
  std::vector<Path> files = in_each_format(folder, grid);
  files.push_back(folder / "blocks");
  Flow<2>{{.mach = 0.8, .angle = 0.02}, Boundaries::airfoil()}.expect_same_loads(files);
}

/// A point of a box of 3 by 1 by 1, whose floor has a bump that is higher at the back.
Point<3> over_a_bump(Point<3> point) {
  point[2] +=
      0.05 * (1.0 + point[1]) * (1.0 - point[2]) * square(sin(std::numbers::pi * point[0] / 3));
  return point;
}

Grid<3> channel(Shape cells) {
  const Grid<3> box = cuboid_grid({3.0, 1.0, 1.0, 12, 4, 4}, cells);
  Vector points = box.points();
  for (int node = 0; node < box.node_count(); ++node)
    set_item(points, node, over_a_bump(box.point(node)));
  return {points, box.cells(), box.markers()};
}

TEST(CgnsLoads, AreThoseOfOtherFormatsInAChannel) {
  const test::ScratchFolder folder;
  {
    CgnsWriter file(folder / "blocks", 3, CG_FILE_HDF5);
    for (const int side : {-1, 1}) {
      // Each block's i runs outwards from the seam, so one of them is left-handed.
      file.block<3>(text("side ", side), {7, 5, 5}, [&](int i, int j, int k) {
        return over_a_bump({1.5 + 0.25 * side * i, 0.25 * j, 0.25 * k});
      });
      file.condition(side < 0 ? "left" : "right", {7, 1, 1, 7, 5, 5});
      file.condition("front", {1, 1, 1, 7, 1, 5});
      file.condition("back", {1, 5, 1, 7, 5, 5});
      file.condition("bottom", {1, 1, 1, 7, 5, 1});
      file.condition("top", {1, 1, 5, 7, 5, 5});
      file.connection("seam", {1, 1, 1, 1, 5, 5}, text("side ", -side), {1, 1, 1, 1, 5, 5},
                      {-1, 2, 3});
    }
  }
  const Flow<3> flow{{.mach = 0.5},
                     {.walls = {"bottom"},
                      .fixed_walls = {"front", "back"},
                      .far_fields = {"left", "right", "top"}}};
  for (const Shape cells : {Shape::hexahedron, Shape::tetrahedron, Shape::prism, Shape::pyramid}) {
    std::vector<Path> files = in_each_format(folder, channel(cells));
    if (cells == Shape::hexahedron) files.push_back(folder / "blocks");
    flow.expect_same_loads(files);
  }
}

class CgnsExports : public testing::Test {
 protected:
  void SetUp() override {
    const char* const data = std::getenv("COUPLET_DATA");
    if (data == nullptr) GTEST_SKIP() << "set COUPLET_DATA to a folder that holds cgns/";
    folder = Path(data) / "cgns";
  }

  /// The numbers of nodes, of cells, and of each marker's faces.
  using Counts = std::map<std::string, int>;

  template <int Dim>
  Counts counts(const char* file) const {
    const Grid<Dim> grid = read_grid<Dim>(folder / file);
    Counts found{{"nodes", grid.node_count()}, {"cells", grid.cells().size()}};
    for (const Marker& marker : grid.markers()) found[marker.name] = marker.faces.size();
    return found;
  }

  Path folder;
};

// The counts are those of the files' own headers of zones and sections.
TEST_F(CgnsExports, AreReadWithTheNamesOfTheirBoundaries) {
  // clang-format off
  const Counts wedge{{"nodes", 3750}, {"cells", 3626},
                     {"inlet", 49}, {"lower", 74}, {"outlet", 49}, {"upper", 74}};
  const Counts flame{{"nodes", 15461}, {"cells", 15000}, {"wall", 90}, {"inlet", 40},
                     {"outlet", 40}, {"symmetry", 400}, {"symmetry_2-part-fluid", 350}};
  const Counts bend{{"nodes", 1259}, {"cells", 1288}, {"INLET", 35}, {"OUTLET", 25},
                    {"SYMMETRY", 210}, {"WALL1", 101}, {"WALL2", 249}};
  // clang-format on
  EXPECT_EQ(counts<2>("wedge_adf.cgns"), wedge);
  EXPECT_EQ(counts<2>("wedge_hdf5.cgns"), wedge);
  EXPECT_EQ(counts<2>("flame.cgns"), flame);
  EXPECT_EQ(counts<3>("bend.cgns"), bend);
}

TEST_F(CgnsExports, GiveOneWedgeTheSameLoads) {
  const Flow<2> flow{
      {.mach = 2.0},
      {.walls = {"lower"}, .fixed_walls = {"upper"}, .far_fields = {"inlet", "outlet"}}};
  flow.expect_same_loads(
      {folder / "wedge.su2", folder / "wedge_adf.cgns", folder / "wedge_hdf5.cgns"});
}

#endif

}  // namespace cgns_test
