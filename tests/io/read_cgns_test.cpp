#include "couplet/io/read_cgns.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <map>
#include <numbers>

#include "couplet/io/detail/child_process.hpp"
#include "couplet/io/read_grid.hpp"
#include "fuzz/cgns.hpp"
#include "support/refusal.hpp"
#include "support/solid_grids.hpp"

namespace read_cgns_test {
using namespace couplet;
using testing::AllOf;
using testing::HasSubstr;

#ifndef COUPLET_HAS_CGNS

TEST(Cgns, IsRefusedWithTheNameOfItsSwitch) {
  for (const char* start : {"\x89HDF\r\n\x1A\n",
                            "\xC0\xA8\xA3\xA9"
                            "ADF Database Version B02012>"}) {
    EXPECT_THAT(test::refusal([&] { read_grid<3>(test::sample_file(start)); }),
                AllOf(HasSubstr("sample: "), HasSubstr("-DCOUPLET_USE_CGNS=ON")));
  }
}

#else

namespace cg = test::cg;
using test::CgnsEditor;
using test::CgnsWriter;
using test::Listing;

/// The corners of the cells and of each marker's faces, whatever their numbers and their order.
template <int Dim>
auto geometry(const Grid<Dim>& grid) {
  using Corners = std::set<std::array<double, Dim> >;
  std::map<std::string, std::multiset<Corners> > parts;
  const auto add = [&](const std::string& name, const Elements& elements) {
    for (int e = 0; e < elements.size(); ++e) {
      Corners corners;
      for (const int node : elements.nodes(e)) corners.insert(grid.point(node).entries);
      parts[name].insert(corners);
    }
  };
  add("", grid.cells());
  for (const Marker& marker : grid.markers()) add(marker.name, marker.faces);
  return std::pair(grid.node_count(), parts);
}

/// The number of faces on each marker.
using Sizes = std::map<std::string, int>;

template <int Dim>
Sizes sizes(const Grid<Dim>& grid) {
  Sizes faces;
  for (const Marker& marker : grid.markers()) faces[marker.name] = marker.faces.size();
  return faces;
}

class Cgns : public testing::Test {
 protected:
  template <int Dim>
  std::string refusal() const {
    return test::refusal([&] { read_grid<Dim>(path); });
  }

  /// Writes `box` as the zone "/Base/box", or as the blocks "west" and "east", to be changed.
  CgnsEditor zone(Listing listing = Listing::face_range) const {
    CgnsWriter(path, 2).zone("box", box, listing);
    return CgnsEditor(path);
  }
  CgnsEditor blocks() const {
    test::write_two_plane_blocks({path, 2});
    return CgnsEditor(path);
  }

  void expect_the_box() const { EXPECT_EQ(geometry(read_grid<2>(path)), geometry(box)); }
  void expect_refusal(const std::string& place, const std::string& cause) const {
    EXPECT_THAT(refusal<2>(), AllOf(testing::StartsWith(path.string() + ": " + place),
                                    HasSubstr(cause), HasSubstr("; ")));
  }

  test::ScratchFolder folder;
  std::filesystem::path path = folder / "mesh";
  Grid<2> box = box_grid({.width = 4.0, .height = 2.0, .columns = 4, .rows = 2});
};

TEST_F(Cgns, GivesTheGridThatWasWrittenHoweverItsBoundariesAreListed) {
  const Grid<2> plane{Vector{{0, 0, 1, 0, 1, 1, 0, 1, 2, 0.5}},
                      [] {
                        Elements cells(Shape::quadrilateral, std::array{0, 1, 2, 3});
                        cells.add(Shape::triangle, {1, 4, 2});
                        return cells;
                      }(),
                      {{"wall", {Shape::segment, std::array{0, 1, 1, 4}}},
                       {"far", {Shape::segment, std::array{4, 2, 2, 3, 3, 0}}}}};
  const auto expect_same = [&]<int Dim>(const Grid<Dim>& grid, int format, Listing listing) {
    CgnsWriter(path, Dim, format).zone("zone", grid, listing);
    const Grid<Dim> read = read_grid<Dim>(path);
    EXPECT_EQ(geometry(read), geometry(grid));
    // A list of vertices gives the faces no order.
    if (listing != Listing::vertex_list) {
      EXPECT_EQ(read.fingerprint(), grid.fingerprint());
    }
  };
  for (const int format : {CG_FILE_ADF, CG_FILE_HDF5}) {
    for (const Listing listing : {Listing::face_range, Listing::face_list, Listing::vertex_list,
                                  Listing::family, Listing::sections_alone}) {
      SCOPED_TRACE(text("format ", format, ", listing ", static_cast<int>(listing)));
      expect_same(plane, format, listing);
      expect_same(cuboid_grid({.columns = 2, .layers = 2, .rows = 2}, Shape::tetrahedron), format,
                  listing);
      // Every vertex of the house's floor is on its shell too.
      expect_same(test::house(), format, listing);
    }
    expect_same(line_grid({.cells = 3}), format, Listing::vertex_list);
  }
}

// The floor is a chessboard, and both its colours list all the vertices of its middle square.
TEST_F(Cgns, SettlesByTheSectionsWhatVerticesLeaveOpen) {
  const Grid<3> slab = cuboid_grid({.columns = 3, .layers = 3, .rows = 1});
  std::vector<Marker> markers{{"white", slab.marker("top").faces}, {"black"}};
  const Elements& floor = slab.marker("bottom").faces;
  for (int f = 0; f < floor.size(); ++f)
    markers[1 - f % 2].faces.add(floor.shape(f), floor.nodes(f));
  for (const char* side : {"left", "right", "front", "back"}) markers.push_back(slab.marker(side));
  const Grid<3> grid{slab.points(), slab.cells(), markers};
  CgnsWriter(path, 3).zone("slab", grid, Listing::vertex_list);
  EXPECT_EQ(geometry(read_grid<3>(path)), geometry(grid));
}

TEST_F(Cgns, JoinsBlocksWhateverWayTheirIndicesRun) {
  for (const int format : {CG_FILE_ADF, CG_FILE_HDF5}) {
    test::write_two_plane_blocks({path, 2, format});
    expect_the_box();
    test::write_two_solid_blocks({path, 3, format});
    EXPECT_EQ(geometry(read_grid<3>(path)), geometry(cuboid_grid({4.0, 2.0, 2.0, 4, 2, 2})));
  }
  blocks().remove("/Base/west/ZoneGridConnectivity");
  expect_the_box();
  blocks().remove("/Base/west/ZoneGridConnectivity").remove("/Base/east/ZoneGridConnectivity");
  expect_the_box();
}

TEST_F(Cgns, JoinsAnUnstructuredZoneToABlock) {
  {
    CgnsWriter file(path, 2);
    file.zone("west", box_grid({2.0, 2.0, 2, 2, true}), Listing::sections_alone);
    file.vertex_connection({3, 6, 9}, "east");
    file.block<2>("east", {2, 3, 1}, [](int i, int j, int) { return Point<2>{2.0 + i, 1.0 * j}; });
    file.condition("outlet", {2, 1, 2, 3});
    file.condition("bottom", {1, 1, 2, 1});
    file.condition("top", {1, 3, 2, 3});
  }
  const Grid<2> grid = read_grid<2>(path);
  EXPECT_EQ(grid.node_count(), 12);
  EXPECT_EQ(sizes(grid), (Sizes{{"left", 2}, {"outlet", 2}, {"bottom", 3}, {"top", 3}}));
}

// The line j = 1 of a parabolic grid runs in along the wake and round a flat plate, and out again.
TEST_F(Cgns, JoinsTheWakeOfACGridButNotTheSidesOfItsPlate) {
  {
    CgnsWriter file(path, 2);
    file.block<2>("c", {9, 3, 1}, [](int i, int j, int) {
      return Point<2>{square(i - 4.0) - square(1.0 * j), 2.0 * (i - 4.0) * j};
    });
    file.condition("plate", {3, 1, 7, 1});
    file.condition("far", {1, 3, 9, 3});
    file.condition("below", {1, 1, 1, 3});
    file.condition("above", {9, 1, 9, 3});
    file.connection("wake", {1, 1, 3, 1}, "c", {9, 1, 7, 1}, {-1, -2});
  }
  const Grid<2> grid = read_grid<2>(path);
  EXPECT_EQ(grid.node_count(), 27 - 3);
  EXPECT_EQ(sizes(grid), (Sizes{{"plate", 4}, {"far", 8}, {"below", 2}, {"above", 2}}));
}

// The seam is closed only to round-off, and the side on the axis has no area and no condition.
TEST_F(Cgns, ClosesABlockRoundItsAxis) {
  {
    CgnsWriter file(path, 3);
    file.block<3>("pipe", {3, 7, 2}, [](int i, int j, int k) {
      const double angle = j * std::numbers::pi / 3.0;
      return Point<3>{i * cos(angle), i * sin(angle), 1.0 * k};
    });
    file.condition("wall", {3, 1, 1, 3, 7, 2});
    file.condition("inlet", {1, 1, 1, 3, 7, 1});
    file.condition("outlet", {1, 1, 2, 3, 7, 2});
    file.connection("seam", {1, 1, 1, 3, 1, 2}, "pipe", {1, 7, 1, 3, 7, 2});
  }
  const Grid<3> grid = read_grid<3>(path);
  EXPECT_EQ(grid.node_count(), 2 * 13);
  EXPECT_EQ(grid.cells().shape(0), Shape::prism);
  EXPECT_EQ(sizes(grid), (Sizes{{"wall", 6}, {"inlet", 12}, {"outlet", 12}}));
}

TEST_F(Cgns, MakesMarkersOfPeriodicSides) {
  {
    CgnsWriter file(path, 2);
    file.block<2>("row", {3, 2, 1}, [](int i, int j, int) { return Point<2>{1.0 * i, 1.0 * j}; });
    file.condition("inlet", {1, 1, 1, 2});
    file.condition("outlet", {3, 1, 3, 2});
    file.connection("lower", {1, 1, 3, 1}, "row", {1, 2, 3, 2});
    file.make_periodic({0, 1});
    file.connection("upper", {1, 2, 3, 2}, "row", {1, 1, 3, 1});
    file.make_periodic({0, -1});
  }
  const Grid<2> grid = read_grid<2>(path);
  EXPECT_EQ(sizes(grid),
            (Sizes{{"inlet", 1}, {"outlet", 1}, {"periodic+y", 2}, {"periodic-y", 2}}));
  EXPECT_EQ(grid.point(grid.marker("periodic+y").faces.nodes(0)[0])[1], 0.0);

  const std::string angle =
      "/Base/row/ZoneGridConnectivity/lower/GridConnectivityProperty/Periodic/RotationAngle";
  CgnsEditor(path).at(angle).floats({0.1F, 0});
  expect_refusal(angle, "periodic by a rotation");
}

TEST_F(Cgns, ConvertsLengthsToMetres) {
  const auto units = [](std::string length) {
    length.resize(4 * 32, ' ');
    return std::string(32, ' ') + length;
  };
  const auto width = [&] { return read_grid<2>(path).points().maxCoeff(); };
  zone().add("/Base/units", "DimensionalUnits_t").words(units("Millimeter"));
  EXPECT_DOUBLE_EQ(width(), 0.004);
  CgnsEditor(path).add("/Base/box/units", "DimensionalUnits_t").words(units("Inch"));
  EXPECT_DOUBLE_EQ(width(), 0.1016);
  CgnsEditor(path).add("/Base/class", "DataClass_t").words("NormalizedByUnknownDimensional");
  EXPECT_DOUBLE_EQ(width(), 4.0);
  CgnsEditor(path)
      .at("/Base/class")
      .words("NormalizedByDimensional")
      .add("/Base/box/GridCoordinates/CoordinateX/conversion", "DataConversion_t")
      .floats({2, 2});
  EXPECT_DOUBLE_EQ(width(), 0.254);
  CgnsEditor(path).at("/Base/box/units").words(units("UserDefined"));
  expect_refusal("/Base/box/units", "\"UserDefined\", whose size is unknown");
}

TEST_F(Cgns, TakesTheFormsOfOtherVersionsAndMeshers) {
  zone().at("/CGNSLibraryVersion").floats({9.0F});
  expect_the_box();
  zone()
      .at("/Base/box/GridCoordinates/CoordinateY")
      .floats({0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2})
      .add("/Base/box/GridCoordinates/CoordinateZ", "DataArray_t")
      .floats(std::vector(15, 7.0F));
  expect_the_box();
  zone()
      .remove("/Base/box/ZoneBC/left")
      .add("/Base/box/ZoneBC/left", "BC_t")
      .add("/Base/box/ZoneBC/left/ElementRange", "IndexRange_t")
      .integers({9, 10});
  expect_the_box();
  // Ansys puts the type of a condition after the name of its section.
  zone(Listing::sections_alone)
      .add("/Base/box/ZoneBC", "ZoneBC_t")
      .add("/Base/box/ZoneBC/left-velocity-inlet", "BC_t")
      .add("/Base/box/ZoneBC/left-velocity-inlet/PointList", "IndexArray_t")
      .integers({1, 6, 11});
  expect_the_box();
  // Gmsh puts the family of each surface in that of its physical name.
  zone(Listing::family)
      .at("/Base/box/ZoneBC/patch 9/FamilyName")
      .words("L_4")
      .add("/Base/L_4", "Family_t")
      .add("/Base/L_4/left", "FamilyName_t")
      .words("left");
  expect_the_box();
  // It also writes conditions on cells, and on nothing.
  zone().at("/Base/box/ZoneBC/left/GridLocation").words("CellCenter");
  for (const auto& [name, first, last] : {std::tuple{"fluid", 1, 8}, std::tuple{"none", 11, 10}}) {
    const std::string condition = text("/Base/box/ZoneBC/", name);
    CgnsEditor(path)
        .add(condition, "BC_t")
        .add(condition + "/ElementRange", "IndexRange_t")
        .integers({first, last});
  }
  expect_the_box();

  // In version 3.0 alone, the code of a hexahedron was 18.
  const Grid<3> cube = cuboid_grid({.columns = 1, .layers = 1, .rows = 1});
  CgnsWriter(path, 3).zone("cube", cube);
  CgnsEditor(path)
      .at("/CGNSLibraryVersion")
      .floats({3.0F})
      .at("/Base/cube/cells")
      .integers({18, 0});
  EXPECT_EQ(read_grid<3>(path).fingerprint(), cube.fingerprint());
}

TEST_F(Cgns, FollowsLinksToTheGridButNotToSolutions) {
  const char* const coordinates = "/Base/box/GridCoordinates";
  for (const int format : {CG_FILE_ADF, CG_FILE_HDF5}) {
    CgnsWriter(folder / "other", 2, format).zone("box", box);
    CgnsWriter(path, 2, format).zone("box", box);
    CgnsEditor(path)
        .remove(coordinates)
        .link(coordinates, "other", coordinates)
        .link("/Base/box/FlowSolution", "absent", "/Base/box/FlowSolution");
    expect_the_box();
    std::filesystem::remove(folder / "other");
    expect_refusal(coordinates, "a link into other, which cannot be opened");
  }
}

TEST_F(Cgns, RefusesWhatItWouldMisread) {
  zone().at("/Base/box/cells").integers({cg::QUAD_9, 0});
  expect_refusal("/Base/box/cells: element 1", "export a first-order");
  zone().at("/Base/box/cells").integers({cg::NGON_n, 0});
  expect_refusal("/Base/box/cells", "standard elements");
  zone().remove("/Base/box/cells");
  expect_refusal("/Base/box", "no cells of dimension 2");
  zone().remove("/Base/box/GridCoordinates/CoordinateY");
  expect_refusal("/Base/box/GridCoordinates", "export Cartesian coordinates");
  zone().add("/Base/box/GridCoordinates/Rind", "Rind_t").integers({0, 1});
  expect_refusal("/Base/box/GridCoordinates/Rind", "ghosts");
  zone().add("/Base/axis", "Axisymmetry_t");
  expect_refusal("/Base/axis", "axisymmetric");
  zone().add("/Base/box/motion", "RigidGridMotion_t");
  expect_refusal("/Base/box/motion", "export the mesh at rest");
  zone()
      .add("/Base/frame", "RotatingCoordinates_t")
      .add("/Base/frame/RotationRateVector", "DataArray_t")
      .floats({0, 3});
  expect_refusal("/Base/frame", "rotating frame");
  zone().add("/Second", "CGNSBase_t").integers({2, 2}).add("/Second/zone", "Zone_t");
  expect_refusal("/Second", "a second 2D mesh");
  zone().remove("/Base");
  expect_refusal("/", "no CGNS base");
  blocks().add("/Base/west/ZoneGridConnectivity/holes", "OversetHoles_t");
  expect_refusal("/Base/west/ZoneGridConnectivity/holes", "overset");
  blocks()
      .add("/Base/west/ZoneGridConnectivity/seam/property", "GridConnectivityProperty_t")
      .add("/Base/west/ZoneGridConnectivity/seam/property/mean", "AverageInterface_t");
  expect_refusal("/Base/west/ZoneGridConnectivity/seam", "mixing plane");
  test::write_two_solid_blocks({path, 3});
  expect_refusal("/Base", "a 2D grid was asked for, but its cells have dimension 3");
}

TEST_F(Cgns, RefusesABoundaryThatIsOpenOrHasTwoMeanings) {
  blocks().remove("/Base/west/ZoneBC/left");
  expect_refusal("/Base/west: the face near (0, 0.5, 0)", "in no boundary condition");
  blocks().at("/Base/east/GridCoordinates/CoordinateY").floats({2, 1.3F, 0, 2, 1, 0, 2, 1, 0});
  expect_refusal("/Base/west/ZoneGridConnectivity/seam", "meet vertex to vertex");
  blocks().at("/Base/west/ZoneBC/left/PointRange").integers({2, 1, 2, 3});
  expect_refusal("/Base/west/ZoneBC/left", "give each side of a thin wall its own vertices");
  blocks().at("/Base/west/ZoneBC/left/PointRange").integers({3, 1, 3, 3});
  expect_refusal("/Base/west/ZoneBC/left", "is also on a connection");
  zone().at("/Base/box/ZoneBC/left/PointRange").integers({9, 11});
  expect_refusal("/Base/box/ZoneBC/right", R"(is on "right" and also on "left")");
}

TEST_F(Cgns, PlacesDamageAtItsNode) {
  const std::string list = "/Base/box/faces of left/ElementConnectivity";
  zone().at(list).integers({1, 6, 6, 16});
  expect_refusal(list, "it uses vertex 16, but the zone has 1 to 15");
  zone().at(list).integers({1, 6, 6});
  expect_refusal(list, "it has only 3 values");
  zone().at(list).integers({1, 6, 6, 11, 11, 12});
  expect_refusal(list, "it has 6 values, but its elements need 4");
  zone().at("/Base/box/ZoneBC/left/PointRange").integers({9, 21});
  expect_refusal("/Base/box/ZoneBC/left/PointRange", "element 21, which is in no section");
  zone().at("/Base/box/faces of left/ElementRange").integers({8, 9});
  expect_refusal("/Base/box/faces of left", "overlaps");
  blocks().at("/Base/west/ZoneBC/left/PointRange").integers({1, 1, 1, 4});
  expect_refusal("/Base/west/ZoneBC/left/PointRange", "j = 4, but the zone has 1 to 3");

  const std::string y = "/Base/west/GridCoordinates/CoordinateY";
  blocks().at(y).floats({0, 0, 0});
  expect_refusal(y, "it has 3 values, but its zone needs 9");
  blocks().at(y).floats({0, 0, 0, 1, std::nanf(""), 1, 2, 2, 2});
  expect_refusal("/Base/west/GridCoordinates: vertex 5", "a coordinate is nan");
  blocks().at(y).floats({0, 0, 0, 1, -1, 1, 2, 2, 2});
  expect_refusal("/Base/west: element 1", "flat or crosses itself");

  for (const int format : {CG_FILE_ADF, CG_FILE_HDF5}) {
    CgnsWriter(path, 2, format).zone("box", box);
    std::filesystem::resize_file(path, std::filesystem::file_size(path) / 2);
    expect_refusal("/", "export or copy it again");
  }
}

TEST_F(Cgns, HoldsToTheLimitsOfFiles) {
  zone().at("/Base/box").integers({file_limit::nodes + 1, 8, 0});
  expect_refusal("/Base/box", "more vertices than the limit of 500000000");
  blocks().at("/Base/west").integers({30'000, 30'000, 2, 2, 0, 0});
  expect_refusal("/Base/west", "more vertices than the limit of 500000000");
  zone().at("/Base/box/cells/ElementRange").integers({1, file_limit::cells + 1});
  expect_refusal("/Base/box/cells/ElementRange", "the limit is 250000000");
  zone().at("/Base/box/GridCoordinates/CoordinateX").announce(100'000'000);
  expect_refusal("/Base/box/GridCoordinates/CoordinateX", "which the file cannot hold");

  const char* const family = "/Base/box/ZoneBC/patch 9/FamilyName";
  const std::string name(file_limit::name_bytes, 'a');
  zone(Listing::family).at(family).words(name);
  EXPECT_EQ(read_grid<2>(path).markers()[0].name, name);
  zone(Listing::family).at(family).words(name + 'a');
  expect_refusal("/Base/box/ZoneBC/patch 9", "has 1001 bytes");
  zone(Listing::family).at(family).words("a\nb");
  expect_refusal("/Base/box/ZoneBC/patch 9", "control character");
}

TEST_F(Cgns, GivesAValidGridOrAPlacedErrorWhenDamaged) {
  EXPECT_GT(test::fuzz::refusals(test::fuzz::cgns_file_target(), 30), 0);
  EXPECT_GT(test::fuzz::refusals(test::fuzz::cgns_tree_target(), 2000), 0);
}

// "OHDR" starts the header of each object in HDF5. Without a family, a marker has another name.
TEST_F(Cgns, LosesNoNodeWhoseHeaderIsDamaged) {
  CgnsWriter(path, 2, CG_FILE_HDF5).zone("box", box, Listing::family);
  const std::string whole = folder.read("mesh");
  int refused = 0;
  for (auto at = whole.find("OHDR"); at != whole.npos; at = whole.find("OHDR", at + 1)) {
    std::ofstream(path, std::ios::binary) << std::string(whole).replace(at, 1, "X");
    if (test::refusal([&] { expect_the_box(); }) != "accepted") ++refused;
  }
  EXPECT_GT(refused, 0);
}

// CGNS's library follows this link until its stack overflows.
TEST_F(Cgns, SurvivesALinkIntoItself) {
  zone().link("/loop", "", "/loop/inner");
  expect_refusal("/", "export or copy it again");
}

TEST_F(Cgns, NamesTheLastNodeBeforeACrashOfTheLibrary) {
  zone();
  const std::string records = detail::cgns::records_of(path);
  const auto sent = detail::ChildProcess::run([&](const detail::ChildProcess& child) {
    child.send(records.substr(0, records.find("CoordinateY")));
    std::raise(SIGSEGV);
    child.send(records.substr(records.find("CoordinateY")));
  });
  EXPECT_THAT(test::refusal([&] { detail::cgns::assemble<2>("mesh", sent.value()); }),
              HasSubstr("mesh: /Base/box/GridCoordinates/CoordinateX: CGNS's library crashed"));
}

// This is how it is read under mpirun.
TEST_F(Cgns, IsTheSameWithoutAChildProcess) {
  zone();
  EXPECT_EQ(detail::cgns::records_read_here(path), detail::cgns::records_of(path));
}

#endif

}  // namespace read_cgns_test
