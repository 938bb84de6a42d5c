#pragma once

#include <string>
#include <vector>

#include "couplet/grid/detail/side_match.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

/// Two markers that are one surface to the flow. Each face of the first is matched with a face of
/// the second: the one in the same place or, for all the rest, the one a single translation away.
struct PeriodicSides {
  std::string first = "lower";
  std::string second = "upper";
};

/// The translation from the first side to the second.
template <int Dim>
Point<Dim> period_of(const Grid<Dim>& grid, const PeriodicSides& sides = {}) {
  const auto patches = [&](const std::string& name) {
    const Elements& faces = grid.marker(name).faces;
    std::vector<detail::SidePatch<Dim>> list;
    for (int face = 0; face < faces.size(); ++face) {
      const auto nodes = faces.nodes(face);
      auto centre = Point<Dim>::zero();
      for (const int node : nodes) centre += (1.0 / std::ssize(nodes)) * grid.point(node);
      list.push_back({centre, detail::face_size(grid, nodes)});
    }
    return list;
  };
  return detail::match_sides({sides.first, sides.second}, patches(sides.first),
                             patches(sides.second))
      .translation;
}

}  // namespace couplet
