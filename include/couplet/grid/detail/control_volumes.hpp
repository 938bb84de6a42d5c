#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "couplet/core/detail/bucket_sort.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/numerics/detail/graph.hpp"

namespace couplet {
namespace detail {

/// A face between two control volumes, drawn through four corners. A corner is a node or, numbered
/// after the nodes, one of `ControlVolumes::means`. See `grid/detail/swept_volumes.hpp` for its
/// shape. In 3D the first and the last are instead the bounds of its rim in `ControlVolumes::rims`.
struct ControlFace {
  int left = 0;
  int right = 0;  ///< the same as `left` on a boundary
  std::array<int, 4> corners{};

  std::span<const int> rim(std::span<const int> all_rims) const {
    return all_rims.subspan(corners[0], corners[3] - corners[0]);
  }
};

/// Whether the rim of a face in 3D, whose hub is between the corners `i` and `j`, is the ring of
/// nodes round an edge of tetrahedra. See `Fan` for the face that such a ring stands for.
inline bool is_ring(int i, int j, int first_of_rim, int node_count) {
  return i != j && first_of_rim < node_count;
}

/// The most nodes that a face of a cell has.
template <int Dim>
inline constexpr int face_nodes = Dim == 3 ? 4 : Dim;

/// A piece of a marker's face. Its centre is the mean of `nodes`, weighted by `shares`. In 3D the
/// nodes go round the face from the piece's own, and a triangle's fourth has no share.
template <int Dim>
struct BoundaryPiece {
  ControlFace face;
  std::array<int, face_nodes<Dim>> nodes{};
  std::array<double, face_nodes<Dim>> shares{};
  int marker = 0;
};

/// All that the finite-volume solver knows of a grid: volumes joined by faces.
template <int Dim>
struct ControlVolumes {
  std::vector<Point<Dim>> centres;
  std::vector<int> origins;  ///< the grid's node or cell behind each volume
  std::vector<ControlFace> faces;
  std::vector<std::vector<BoundaryPiece<Dim>>> boundaries;  ///< by marker
  std::vector<Graph::Edge> stencil;  ///< the pairs of volumes that enter each other's gradient
  /// Lists of nodes, filled with the last one. Below 3D, those of each cell, then of each marker's
  /// faces.
  std::vector<std::array<int, Dim == 3 ? 8 : 4>> means;
  std::vector<int> rims;       ///< in 3D, the corners round each face
  std::vector<bool> absorbed;  ///< on a coarser level, the volumes that others have taken in

  int size() const { return static_cast<int>(centres.size()); }

  void set_centres(std::vector<Point<Dim>> in_grid_order) {
    centres = std::move(in_grid_order);
    origins.resize(centres.size());
    std::iota(origins.begin(), origins.end(), 0);
  }

  std::vector<Graph::Edge> face_edges() const {
    std::vector<Graph::Edge> edges;
    edges.reserve(faces.size());
    for (const ControlFace& face : faces) edges.push_back({face.left, face.right});
    return edges;
  }

  /// Keeps the volumes in `order`, where -1 is a gap, and what touches the first `owned` of them.
  /// `place` is its inverse, and -1 elsewhere. Faces come in the order of their volumes.
  void renumber(const std::vector<int>& order, const std::vector<int>& place, int owned,
                const Team& team) {
    const auto reorder = [&](auto& values) {
      const auto old = values;
      values.resize(order.size());
      for (std::size_t i = 0; i < order.size(); ++i) values[i] = old[std::max(order[i], 0)];
    };
    const auto relabel = [&](auto& list, const auto& ends) {
      std::size_t kept = 0;
      for (auto& entry : list) {
        const auto [a, b] = ends(entry);
        a = place[a];
        b = place[b];
        if (std::min(a, b) >= 0 && std::min(a, b) < owned) list[kept++] = entry;
      }
      list.resize(kept);
    };
    reorder(centres);
    reorder(origins);
    origins.resize(owned);
    relabel(stencil, [](Graph::Edge& edge) { return std::tie(edge[0], edge[1]); });
    relabel(faces, [](ControlFace& face) { return std::tie(face.left, face.right); });
    for (auto& pieces : boundaries)
      relabel(pieces, [](auto& piece) { return std::tie(piece.face.left, piece.face.right); });
    faces = sorted_in_buckets<ControlFace>(
        team, owned, [&](const auto& visit) { std::ranges::for_each(faces, visit); },
        [](const ControlFace& face) {
          return std::pair{std::min(face.left, face.right), std::max(face.left, face.right)};
        });
  }
};

template <int Dim>
std::vector<std::array<int, 4>> cell_and_face_nodes(const Grid<Dim>& grid) {
  std::vector<std::array<int, 4>> means;
  const auto add = [&](const Elements& elements) {
    for (int element = 0; element < elements.size(); ++element) {
      const auto nodes = elements.nodes(element);
      const auto node = [&](std::size_t k) { return nodes[std::min(k, nodes.size() - 1)]; };
      means.push_back({node(0), node(1), node(2), node(3)});
    }
  };
  add(grid.cells());
  for (const Marker& marker : GridAccess::outline(grid)) add(marker.faces);
  return means;
}

/// A side of a cell: an edge from `from` to `to`, or in one dimension the node `from`. `left` and
/// `right` index `cell_and_face_nodes`; on a boundary, `right` is the marker's face.
struct CellSide {
  int from = 0;
  int to = 0;
  int left = 0;
  int right = 0;
};

template <int Dim>
std::vector<CellSide> cell_sides(const Grid<Dim>& grid) {
  // Each side is met twice. Bucketing by its lower node finds the twin in constant time.
  std::vector<CellSide> sides;
  std::vector<int> first(grid.node_count(), -1);
  std::vector<int> next;
  const auto meet = [&](int from, int to, int owner) {
    int& bucket = first[std::min(from, to)];
    for (int side = bucket; side >= 0; side = next[side]) {
      if (std::max(sides[side].from, sides[side].to) != std::max(from, to)) continue;
      sides[side].right = owner;
      return;
    }
    next.push_back(bucket);
    bucket = static_cast<int>(sides.size());
    sides.push_back({from, to, owner, owner});
  };
  int owner = 0;
  for (; owner < grid.cells().size(); ++owner) {
    const auto nodes = grid.cells().nodes(owner);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      meet(nodes[k], nodes[(k + Dim - 1) % nodes.size()], owner);
    }
  }
  for (const Marker& marker : GridAccess::outline(grid)) {
    for (int face = 0; face < marker.faces.size(); ++face) {
      meet(marker.faces.nodes(face).front(), marker.faces.nodes(face).back(), owner++);
    }
  }
  return sides;
}

/// The marker of each face in `cell_and_face_nodes`, and -1 for each cell.
template <int Dim>
std::vector<int> marker_of_means(const Grid<Dim>& grid) {
  std::vector<int> markers(grid.cells().size(), -1);
  for (int marker = 0; marker < std::ssize(GridAccess::outline(grid)); ++marker) {
    markers.insert(markers.end(), GridAccess::outline(grid)[marker].faces.size(), marker);
  }
  return markers;
}

/// A way to cut a grid into control volumes.
template <class V, int Dim>
concept VolumeLayout = requires(const Grid<Dim>& grid) {
  { V::on_nodes } -> std::convertible_to<bool>;
  { V::centres(grid, grid.points()) } -> std::same_as<std::vector<Point<Dim>>>;
  { V::build(grid) } -> std::same_as<ControlVolumes<Dim>>;
};

}  // namespace detail

}  // namespace couplet
