#pragma once

#include <string_view>

#include "couplet/grid/detail/control_volumes.hpp"
#include "couplet/grid/detail/solid_volumes.hpp"

namespace couplet {

/// One control volume round each node, bounded by the centroids of cells and the middles of edges.
struct MedianDual {
  static constexpr std::string_view name = "MedianDual";
  static constexpr bool on_nodes = true;

  /// With the nodes at `points`.
  template <int Dim>
  static std::vector<Point<Dim>> centres(const Grid<Dim>& grid, const Vector& points) {
    std::vector<Point<Dim>> result(grid.node_count());
    for (int node = 0; node < grid.node_count(); ++node) result[node] = item<Dim>(points, node);
    return result;
  }

  template <int Dim>
    requires(Dim == 3)
  static detail::ControlVolumes<Dim> build(const Grid<Dim>& grid) {
    auto volumes = detail::SolidVolumes<Dim>(grid).round_nodes();
    volumes.set_centres(centres(grid, grid.points()));
    volumes.stencil = volumes.face_edges();
    return volumes;
  }

  template <int Dim>
  static detail::ControlVolumes<Dim> build(const Grid<Dim>& grid) {
    const int nodes = grid.node_count();
    detail::ControlVolumes<Dim> volumes;
    volumes.means = detail::cell_and_face_nodes(grid);
    volumes.boundaries.resize(detail::GridAccess::outline(grid).size());
    volumes.set_centres(centres(grid, grid.points()));
    if constexpr (Dim == 1) {
      for (int cell = 0; cell < grid.cells().size(); ++cell) {
        const auto ends = grid.cells().nodes(cell);
        volumes.faces.push_back({ends[0], ends[1], {nodes + cell, ends[0], ends[1], nodes + cell}});
      }
    }
    const std::vector<int> markers = detail::marker_of_means(grid);
    for (const auto [a, b, left, right] : detail::cell_sides(grid)) {
      if constexpr (Dim == 2) volumes.faces.push_back({a, b, {nodes + right, a, b, nodes + left}});
      if (markers[right] < 0) continue;
      auto& pieces = volumes.boundaries[markers[right]];
      if constexpr (Dim == 1) {
        pieces.push_back({{a, a, {a, nodes + left, a, a}}, {a}, {1.0}});
      } else {
        const int middle = nodes + right;
        pieces.push_back({{a, a, {a, a, middle, middle}}, {a, b}, {0.75, 0.25}});
        pieces.push_back({{b, b, {middle, middle, b, b}}, {a, b}, {0.25, 0.75}});
      }
    }
    volumes.stencil = volumes.face_edges();
    return volumes;
  }
};

}  // namespace couplet
