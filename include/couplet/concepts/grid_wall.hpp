#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "couplet/concepts/exchange.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

/// The wall on `markers`, with one patch for each. Points come marker by marker, in the order of
/// their nodes; a node that two markers share is one point. In 1D a face is one point, and in
/// 3D a quadrilateral is two triangles. The caller fills in the reference state.
template <int Dim>
Wall make_wall(const Grid<Dim>& grid, const std::vector<std::string>& markers) {
  Wall wall{.dimension = Dim};
  std::vector<int> point_of(grid.node_count(), -1);
  for (const std::string& name : markers) {
    if (std::ranges::count(markers, name) > 1) {
      throw InputError(detail::text("the wall lists marker \"", name, "\" twice; list it once"));
    }
    const Elements& faces = grid.marker(name).faces;
    const auto face_nodes = faces.connectivity();
    std::vector<int> nodes(face_nodes.begin(), face_nodes.end());
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    WallPatch patch{.name = name};
    for (const int node : nodes) {
      if (point_of[node] < 0) {
        point_of[node] = static_cast<int>(wall.nodes.size());
        wall.nodes.push_back(node);
      }
      patch.points.push_back(point_of[node]);
    }
    for (int f = 0; f < faces.size(); ++f) {
      const auto corners = faces.nodes(f);
      for (const int node : corners.first(Dim)) patch.faces.push_back(point_of[node]);
      if (corners.size() < 4) continue;
      for (const int k : {2, 3, 0}) patch.faces.push_back(point_of[corners[k]]);
    }
    wall.patches.push_back(std::move(patch));
  }
  wall.points.resize(Dim * std::ssize(wall.nodes));
  for (Index p = 0; p < wall.point_count(); ++p)
    set_item(wall.points, p, grid.point(wall.nodes[p]));
  return wall;
}

}  // namespace couplet
