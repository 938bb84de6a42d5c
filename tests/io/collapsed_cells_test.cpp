#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "couplet/io/read_grid.hpp"
#include "support/refusal.hpp"
#include "support/sample_files.hpp"
#include "support/text_files.hpp"

namespace collapsed_cells_test {
using namespace couplet;
using test::replaced;
using test::sample::su2;
using testing::AllOf;
using testing::HasSubstr;

Grid<2> read(const std::string& contents) { return read_grid<2>(test::sample_file(contents)); }
std::string refusal(const std::string& contents) {
  return test::refusal([&] { read(contents); });
}

TEST(CollapsedCells, AQuadrilateralIsATriangleInEveryFormat) {
  const auto expected = test::sample::plane().fingerprint();
  for (const char* row : {"9 1 1 4 2", "9 1 4 4 2", "9 1 4 2 2", "9 1 4 2 1"})
    EXPECT_EQ(read(replaced(su2, "5 1 4 2", row)).fingerprint(), expected) << row;
  const std::string gmsh = replaced(test::sample::Gmsh{2}(), "7 2 2 7 1 2 5", "7 3 2 7 1 2 5 5");
  EXPECT_EQ(read(gmsh).fingerprint(), expected);
}

TEST(CollapsedCells, ThoseWithNothingLeftAreDropped) {
  const std::string flat = replaced(su2, "NELEM= 2\n", "NELEM= 4\n5 1 2 2\n9 1 1 2 2\n");
  EXPECT_EQ(read(replaced(flat, "ELEMS= 4\n", "ELEMS= 5\n3 4 4\n")).fingerprint(),
            test::sample::plane().fingerprint());
}

TEST(CollapsedCells, MayHaveTwoNodesAtOnePlace) {
  std::string pole = replaced(replaced(su2, "5 1 4 2", "9 1 4 5 2"), "3 4 2", "3 5 2");
  pole = replaced(replaced(pole, "NPOIN= 5", "NPOIN= 6"), "NMARK= 2", "2.5 0.5 5\nNMARK= 3");
  EXPECT_EQ(read(pole + "MARKER_TAG= pole\nMARKER_ELEMS= 1\n3 4 5\n").fingerprint(),
            test::sample::plane().fingerprint());
}

TEST(CollapsedCells, AMistypedNodeIsRefusedAtItsLine) {
  for (const char* row : {"9 0 1 2 2", "9 0 1 0 3", "9 0 1 1 0"}) {
    EXPECT_THAT(refusal(replaced(su2, "9 0 1 2 3", row)),
                AllOf(HasSubstr("sample:3: "), HasSubstr("two corners at one place")));
  }
  EXPECT_THAT(refusal(replaced(replaced(su2, "9 0 1 2 3", "9 0 0 0 0"), "5 1 4 2", "5 1 1 1")),
              HasSubstr("sample:3: every cell is collapsed"));
  EXPECT_THAT(refusal(replaced(replaced(su2, "5 1 4 2", "9 1 4 2 2"), "3 3 0", "3 3 5")),
              HasSubstr("sample:20: marker face 3 uses node 5"));
}

/// The unit cube's corners, in the order of a hexahedron.
const Vector cube{{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1}};

/// A mesh of one cell on the cube's corners, whose marker has all of its faces as they are.
Grid<3> read_solid(Shape shape, const std::vector<int>& nodes) {
  const detail::ShapeInfo& info = detail::shape_info(shape);
  std::string file = text("NDIME= 3\nNELEM= 1\n", info.vtk_type);
  for (const int node : nodes) file += text(' ', node);
  file += "\nNPOIN= 8\n";
  for (Index k = 0; k < cube.size(); ++k) file += text(cube[k], k % 3 == 2 ? '\n' : ' ');
  file += text("NMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= ", info.face_count);
  for (int f = 0; f < info.face_count; ++f) {
    const detail::FaceNodes face = info.face(f, nodes);
    file += face.count == 3 ? "\n5" : "\n9";
    for (const int node : face.span()) file += text(' ', node);
  }
  return read_grid<3>(test::sample_file(file));
}

double volume(const Grid<3>& grid) {
  double sum = 0.0;
  for (int c = 0; c < grid.cells().size(); ++c)
    sum += cell_volume<3>(grid.points(), grid.cells().nodes(c));
  return sum;
}

TEST(CollapsedCells, ASolidIsTheShapeThatIsLeftHoweverItIsTurned) {
  struct Case {
    std::vector<int> nodes;
    Shape first_shape;
    int cells;
    double volume;
  };
  // The last has one edge collapsed: the integral of its Jacobian, 1 - (1 - y) (1 - z), is 3/4.
  for (auto [nodes, shape, cells, size] :
       {Case{{0, 1, 2, 2, 4, 5, 6, 6}, Shape::prism, 1, 0.5},
        {{0, 1, 2, 3, 4, 4, 4, 4}, Shape::pyramid, 1, 1.0 / 3},
        {{0, 1, 2, 2, 4, 4, 4, 4}, Shape::tetrahedron, 1, 1.0 / 6},
        {{0, 0, 2, 3, 4, 5, 6, 7}, Shape::tetrahedron, 6, 0.75}}) {
    constexpr std::array<std::array<int, 8>, 3> turns_and_mirror{
        {{1, 2, 3, 0, 5, 6, 7, 4}, {3, 2, 6, 7, 0, 1, 5, 4}, {4, 5, 6, 7, 0, 1, 2, 3}}};
    std::mt19937 random(1);
    for (int trial = 0; trial < 100; ++trial) {
      SCOPED_TRACE(testing::PrintToString(nodes));
      const Grid<3> grid = read_solid(Shape::hexahedron, nodes);
      ASSERT_EQ(grid.cells().size(), cells);
      EXPECT_EQ(grid.cells().shape(0), shape);
      EXPECT_NEAR(volume(grid), size, 1e-14);
      const std::vector<int> before = nodes;
      const auto& turn = turns_and_mirror.at(random() % 3);
      for (int k = 0; k < 8; ++k) nodes[k] = before[turn[k]];
    }
  }
}

TEST(CollapsedCells, APrismOrAPyramidIsTheShapeThatIsLeft) {
  const auto expect = [](const Grid<3>& grid, Shape shape, double size) {
    ASSERT_EQ(grid.cells().size(), 1);
    EXPECT_EQ(grid.cells().shape(0), shape);
    EXPECT_NEAR(volume(grid), size, 1e-14);
  };
  expect(read_solid(Shape::prism, {0, 1, 2, 0, 5, 6}), Shape::pyramid, 1.0 / 3);
  expect(read_solid(Shape::prism, {0, 1, 2, 0, 1, 6}), Shape::tetrahedron, 1.0 / 6);
  expect(read_solid(Shape::prism, {0, 1, 2, 4, 4, 4}), Shape::tetrahedron, 1.0 / 6);
  expect(read_solid(Shape::pyramid, {0, 1, 2, 2, 4}), Shape::tetrahedron, 1.0 / 6);
}

}  // namespace collapsed_cells_test
