#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/grid/detail/cell_splitter.hpp"
#include "couplet/grid/detail/structured.hpp"
#include "couplet/grid/detail/wall_layer.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

struct RefineGridParams {
  COUPLET_PARAMETERS(RefineGridParams,
    (double, corner_angle, 1.0, rule::between(0.0, 2.0), "rad",
     "turn between neighbouring faces of a wall above which they meet in a corner"))
};

/// The grid with every edge halved: a plane cell becomes four, and a solid eight (a pyramid ten).
/// The markers keep their names, and a structured block stays one.
///
/// The new nodes of the markers `walls` lie on a smooth curve or surface through the old ones,
/// which keeps its corners, sharp edges and flat parts. Thin cells bend with the wall under them.
/// Where a cell would still be crushed, the node stays nearer to the old face. Every other marker
/// keeps its shape, so periodic sides stay matched.
template <int Dim>
  requires(Dim >= 2)
Grid<Dim> refine_grid(const Grid<Dim>& grid, const std::vector<std::string>& walls,
                      const RefineGridParams& params = {}) {
  checked("refine_grid", params);
  if (grid.communicator().size() > 1) {
    throw InputError(
        "refine_grid: the grid must be whole, but is one rank's part; refine it before it is "
        "distributed");
  }
  detail::check_node_count("refine_grid", (Dim == 2 ? 4.0 : 8.0) * grid.node_count());
  for (const std::string& name : walls) grid.marker(name);  // refuses an unknown name

  std::vector<detail::FaceNodes> wall_faces;
  std::vector<const Marker*> sides;
  for (const Marker& marker : grid.markers()) {
    if (std::ranges::count(walls, marker.name) == 0) {
      sides.push_back(&marker);
      continue;
    }
    for (int f = 0; f < marker.faces.size(); ++f) {
      wall_faces.push_back(detail::FaceNodes::from(marker.faces.nodes(f)));
    }
  }

  detail::SplitGrid split = detail::CellSplitter<Dim>(grid).split();
  auto bulges = detail::wall_bulges(grid, std::move(wall_faces), params.corner_angle);
  split.points = detail::WallLayer<Dim>(grid, std::move(bulges), sides).bend(split);
  for (int c = 0; c < split.cells.size(); ++c) {
    if (!detail::is_inverted<Dim>(split.points, split.cells.nodes(c))) continue;
    throw InputError(detail::text("refine_grid: cell ", split.parents[c], " near ",
                                  detail::place<Dim>(split.points, split.cells.nodes(c)),
                                  " is so warped that a part of it is inside out; make the finer ",
                                  "grid with the mesher"));
  }
  const auto block = grid.block() ? detail::number_as_block(*grid.block(), split) : std::nullopt;
  return {std::move(split.points), std::move(split.cells), std::move(split.markers), block};
}

}  // namespace couplet
