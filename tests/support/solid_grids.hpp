#pragma once

#include <array>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "couplet/grid/cuboid.hpp"

namespace couplet::test {

inline constexpr std::array solids{Shape::tetrahedron, Shape::hexahedron, Shape::prism,
                                   Shape::pyramid};
inline const std::vector<std::string> cuboid_sides{"left", "right", "bottom",
                                                   "top",  "front", "back"};

/// A house of volume 2.5 with every kind of cell: a cube, a prism for its roof, and beside it a
/// cube of five pyramids and two tetrahedra. Its markers are "floor" and "shell".
inline Grid<3> house() {
  const Vector points{{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0,   1, 1, 0,   1, 1, 1,   1,   0,  1,
                       1, 2, 0, 0, 2, 1, 0, 2, 0, 1, 2, 1, 1, 0.5, 0, 2, 0.5, 1, 2, 1.5, 0.5, 0.5}};
  Elements cells;
  cells.add(Shape::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7});
  cells.add(Shape::prism, {4, 5, 12, 7, 6, 13});
  for (const auto& [a, b, c, d] :
       {std::array{1, 2, 6, 5}, {1, 8, 9, 2}, {5, 10, 11, 6}, {1, 8, 10, 5}, {2, 9, 11, 6}}) {
    cells.add(Shape::pyramid, {a, b, c, d, 14});
  }
  cells.add(Shape::tetrahedron, {8, 9, 11, 14});
  cells.add(Shape::tetrahedron, {8, 11, 10, 14});
  Elements shell(Shape::quadrilateral,
                 std::array{0, 1, 5,  4,  3, 2,  6,  7, 0, 3, 7,  4, 4, 7, 13, 12,
                            5, 6, 13, 12, 5, 10, 11, 6, 1, 8, 10, 5, 2, 9, 11, 6});
  for (const auto& corners : {std::array{4, 5, 12}, {7, 6, 13}, {8, 9, 11}, {8, 11, 10}}) {
    shell.add(Shape::triangle, corners);
  }
  return {
      points,
      cells,
      {{"floor", {Shape::quadrilateral, std::array{0, 1, 2, 3, 1, 8, 9, 2}}}, {"shell", shell}}};
}

/// A small box of each kind of cell, with bricks of a third, and the house.
inline std::vector<Grid<3>> solid_grids() {
  std::vector<Grid<3>> grids{house()};
  for (const Shape shape : solids) {
    grids.push_back(cuboid_grid({.columns = 3, .layers = 3, .rows = 3}, shape));
  }
  return grids;
}

/// Numbers from `-size` to `size`.
inline Vector noise(Index count, double size, std::mt19937& random) {
  std::uniform_real_distribution<double> draw(-size, size);
  Vector values(count);
  for (double& value : values) value = draw(random);
  return values;
}

inline std::vector<std::string> marker_names(const Grid<3>& grid) {
  std::vector<std::string> names;
  for (const Marker& marker : grid.markers()) names.push_back(marker.name);
  return names;
}

}  // namespace couplet::test
