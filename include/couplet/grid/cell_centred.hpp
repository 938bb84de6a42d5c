#pragma once

#include <string_view>

#include "couplet/grid/detail/control_volumes.hpp"
#include "couplet/grid/detail/solid_volumes.hpp"

namespace couplet {

/// Each cell is a control volume, as in Godunov's method.
struct CellCentred {
  static constexpr std::string_view name = "CellCentred";
  static constexpr bool on_nodes = false;

  /// With the nodes at `points`.
  template <int Dim>
  static std::vector<Point<Dim>> centres(const Grid<Dim>& grid, const Vector& points) {
    std::vector<Point<Dim>> result(grid.cells().size());
    for (int cell = 0; cell < grid.cells().size(); ++cell) {
      result[cell] = centroid<Dim>(points, grid.cells().nodes(cell));
    }
    return result;
  }

  template <int Dim>
  static detail::ControlVolumes<Dim> build(const Grid<Dim>& grid) {
    detail::ControlVolumes<Dim> volumes = faces(grid);
    volumes.set_centres(centres(grid, grid.points()));

    // A gradient takes every cell that shares a node: the three that share a side of a triangle
    // make the scheme unstable.
    std::vector<std::vector<int>> cells_at(grid.node_count());
    for (int cell = 0; cell < grid.cells().size(); ++cell) {
      for (const int node : grid.cells().nodes(cell)) {
        for (const int other : cells_at[node]) volumes.stencil.push_back({other, cell});
        cells_at[node].push_back(cell);
      }
    }
    return volumes;
  }

 private:
  template <int Dim>
    requires(Dim == 3)
  static detail::ControlVolumes<Dim> faces(const Grid<Dim>& grid) {
    return detail::SolidVolumes<Dim>(grid).of_cells();
  }

  template <int Dim>
  static detail::ControlVolumes<Dim> faces(const Grid<Dim>& grid) {
    const int nodes = grid.node_count();
    detail::ControlVolumes<Dim> volumes;
    volumes.means = detail::cell_and_face_nodes(grid);
    volumes.boundaries.resize(detail::GridAccess::outline(grid).size());
    const std::vector<int> markers = detail::marker_of_means(grid);
    for (const auto [a, b, left, right] : detail::cell_sides(grid)) {
      const auto corners = Dim == 1 ? std::array{a, nodes + left, a, a} : std::array{a, a, b, b};
      if (markers[right] < 0) {
        volumes.faces.push_back({left, right, corners});
      } else if constexpr (Dim == 1) {
        volumes.boundaries[markers[right]].push_back({{left, left, corners}, {a}, {1.0}});
      } else {
        volumes.boundaries[markers[right]].push_back({{left, left, corners}, {a, b}, {0.5, 0.5}});
      }
    }
    return volumes;
  }

  template <int Dim>
  static Point<Dim> centroid(const Vector& points, std::span<const int> nodes) {
    const Point<Dim> first = item<Dim>(points, nodes[0]);
    if constexpr (Dim == 1) {
      return 0.5 * (first + item<Dim>(points, nodes[1]));
    } else if constexpr (Dim == 3) {
      return detail::solid_centroid(points, nodes);
    } else {
      auto moment = Point<Dim>::zero();
      double total = 0.0;
      for (std::size_t k = 2; k < nodes.size(); ++k) {
        const auto b = item<Dim>(points, nodes[k - 1]) - first;
        const auto c = item<Dim>(points, nodes[k]) - first;
        moment += cross(b, c) * (b + c);
        total += cross(b, c);
      }
      return first + (1.0 / (3.0 * total)) * moment;
    }
  }
};

}  // namespace couplet
