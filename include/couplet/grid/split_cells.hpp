#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"

namespace couplet {
namespace detail {

/// Calls `visit(a, b, c)` for the triangles that fan out from a face's least node, so that the two
/// cells of a face cut it alike.
template <std::invocable<int, int, int> Visit>
void for_each_triangle(const FaceNodes& face, const Visit& visit) {
  const auto least = static_cast<int>(std::ranges::min_element(face.span()) - face.span().begin());
  for (int k = 2; k < face.count; ++k) visit(face[least], face[least + k - 1], face[least + k]);
}

}  // namespace detail

/// The same nodes and markers, with every cell cut into tetrahedra that meet at its least node.
inline Grid<3> split_into_tetrahedra(const Grid<3>& grid) {
  Elements cells;
  for (int c = 0; c < grid.cells().size(); ++c) {
    const detail::ShapeInfo& info = detail::shape_info(grid.cells().shape(c));
    const int apex = std::ranges::min(grid.cells().nodes(c));
    for (int f = 0; f < info.face_count; ++f) {
      const detail::FaceNodes face = info.face(f, grid.cells().nodes(c));
      if (std::ranges::min(face.span()) == apex) continue;
      detail::for_each_triangle(face, [&](int p, int q, int r) {
        cells.add(Shape::tetrahedron, {p, r, q, apex});
      });
    }
  }
  std::vector<Marker> markers;
  for (const Marker& marker : grid.markers()) {
    Elements& faces = markers.emplace_back(Marker{marker.name}).faces;
    for (int f = 0; f < marker.faces.size(); ++f) {
      detail::for_each_triangle(detail::FaceNodes::from(marker.faces.nodes(f)),
                                [&](int p, int q, int r) {
                                  faces.add(Shape::triangle, {p, q, r});
                                });
    }
  }
  return {grid.points(), std::move(cells), std::move(markers)};
}

/// Puts a node in the middle of each cell, as the apex of a pyramid or a tetrahedron on each face.
inline Grid<3> split_into_cones(const Grid<3>& grid) {
  Vector points = grid.points();
  points.conservativeResize(points.size() + Index{3} * grid.cells().size());
  Elements cells;
  for (int c = 0; c < grid.cells().size(); ++c) {
    const detail::ShapeInfo& info = detail::shape_info(grid.cells().shape(c));
    const int apex = grid.node_count() + c;
    set_item(points, apex, detail::mean_point<3>(grid.points(), grid.cells().nodes(c)));
    for (int f = 0; f < info.face_count; ++f) {
      const detail::FaceNodes face = info.face(f, grid.cells().nodes(c));
      if (face.count == 3) {
        cells.add(Shape::tetrahedron, {face[0], face[2], face[1], apex});
      } else {
        cells.add(Shape::pyramid, {face[0], face[3], face[2], face[1], apex});
      }
    }
  }
  return {std::move(points), std::move(cells), grid.markers()};
}

}  // namespace couplet
