#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "couplet/fluid/boundaries.hpp"
#include "couplet/grid/control_volumes.hpp"

namespace couplet::detail {

/// The mean of `values` over a piece of the boundary.
template <int Dim, Number T, std::copyable Piece>
Vec<T, Dim> piece_mean(const Piece& piece, const VectorOf<T>& values) {
  auto sum = Vec<T, Dim>::zero();
  for (std::size_t k = 0; k < piece.nodes.size(); ++k) {
    sum += piece.shares[k] * item<Dim>(values, piece.nodes[k]);
  }
  return sum;
}

/// The pieces of the periodic sides, in the order of their markers, and which of them are joined.
/// Both sides keep their own volumes, and the upwind flux between a pair joins them.
template <int Dim>
struct Seams {
  struct Link {
    int partner = 0;
    int turns = 0;  ///< the partner is this many periods further on
  };

  Seams() = default;

  Seams(const Grid<Dim>& grid, const ControlVolumes<Dim>& volumes, const Boundaries& boundaries) {
    const std::vector<BoundaryKind> kinds = boundary_kinds(grid, boundaries);
    std::vector<int> starts;
    for (std::size_t marker = 0; marker < kinds.size(); ++marker) {
      starts.push_back(static_cast<int>(links.size()));
      if (kinds[marker] != BoundaryKind::periodic) continue;
      links.resize(links.size() + volumes.boundaries[marker].size());
    }
    const auto patches = [&](std::size_t marker) {
      std::vector<SidePatch<Dim>> list;
      for (const auto& piece : volumes.boundaries[marker]) {
        list.push_back({piece_mean<Dim>(piece, grid.points()), face_size(grid, piece.nodes)});
      }
      return list;
    };
    for (bool leading = true; const PeriodicSides& sides : boundaries.periodic) {
      const std::size_t first = &grid.marker(sides.first) - grid.markers().data();
      const std::size_t second = &grid.marker(sides.second) - grid.markers().data();
      const SideMatch<Dim> match = match_sides(sides, patches(first), patches(second));
      if (std::exchange(leading, false)) period = match.translation;
      // Further pairs may continue the first, as when the sides ahead of a blade and behind it
      // have markers of their own.
      const double along = dot(match.translation, period) / max(dot(period, period), 1e-300);
      for (int k = 0; k < std::ssize(match.partners); ++k) {
        const int turns = match.translated[k] ? static_cast<int>(std::lround(along)) : 0;
        const int other = match.partners[k];
        links[starts[first] + k] = {starts[second] + other, turns};
        links[starts[second] + other] = {starts[first] + k, -turns};
        edges.push_back(
            {volumes.boundaries[first][k].face.left, volumes.boundaries[second][other].face.left});
      }
    }
  }

  std::vector<Link> links;
  std::vector<Graph::Edge> edges;  ///< between the volumes that are joined
  Point<Dim> period = Point<Dim>::zero();
};

}  // namespace couplet::detail
