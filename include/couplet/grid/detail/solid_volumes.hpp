#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "couplet/grid/detail/control_volumes.hpp"

namespace couplet::detail {

/// Draws the faces of a solid grid's control volumes, as fans of triangles whose corners are nodes
/// and means of nodes. Neighbouring fans share their corners, so they close on any cells.
template <int Dim>
  requires(Dim == 3)
class SolidVolumes {
 public:
  explicit SolidVolumes(const Grid<Dim>& grid) : grid_(grid) {
    const auto uses = face_uses<Dim>(grid.node_count(), grid.cells(), GridAccess::outline(grid));
    sides_.reserve(uses.size() / 2);
    // A valid grid uses each face twice, and first by a cell.
    for (std::size_t k = 0; k < uses.size(); k += 2) {
      FaceNodes face = FaceNodes::from(uses[k].nodes());
      if (!uses[k].forward) std::swap(face.nodes[1], face.nodes[face.count - 1]);
      const auto [marker, index] = uses[k + 1].user;
      sides_.push_back(
          {face, uses[k].user.index, marker == ElementId::cells ? index : none, marker});
    }
    volumes_.boundaries.resize(GridAccess::outline(grid).size());
  }

  /// The face across an edge runs through the middles of the cells and faces round that edge. Among
  /// tetrahedra the ring of nodes round the edge stands for them, since they would be 17 a node.
  ControlVolumes<Dim> round_nodes() && {
    add_needed_middles();
    add_edge_faces();
    for (const Side& side : sides_) {
      if (side.right != none) continue;
      FaceNodes middles{side.face.count};
      for (int k = 0; k < middles.count; ++k) {
        middles.nodes[k] = add_mean(std::array{side.face[k], side.face[k + 1]});
      }
      for (int k = 0; k < middles.count; ++k) {
        const int node = side.face[k];
        const std::array rim{middles[k], side.middle, middles[k + middles.count - 1]};
        add_piece(side, k, fan(node, node, node, rim), of_corner);
      }
    }
    return std::move(volumes_);
  }

  /// A face of a cell is the fan about its own middle.
  ControlVolumes<Dim> of_cells() && {
    volumes_.means.reserve(sides_.size());
    for (const Side& side : sides_) {
      const FaceNodes& face = side.face;
      const std::array rim{face[0], face[1], face[2], face[3], face[4]};
      const ControlFace whole = fan(side.left, side.right == none ? side.left : side.right,
                                    add_mean(face.span()), std::span(rim).first(face.count + 1));
      if (side.right == none) {
        add_piece(side, 0, whole, of_whole);
      } else {
        volumes_.faces.push_back(whole);
      }
    }
    return std::move(volumes_);
  }

 private:
  using Shares = std::array<std::array<double, 4>, 2>;

  static constexpr int none = -1;
  static constexpr Shares of_corner{{{22.0 / 36.0, 7.0 / 36.0, 7.0 / 36.0, 0.0},
                                     {9.0 / 16.0, 3.0 / 16.0, 1.0 / 16.0, 3.0 / 16.0}}};
  static constexpr Shares of_whole{
      {{1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 0.0}, {0.25, 0.25, 0.25, 0.25}}};

  /// A face, whose normal points from the cell `left` to the cell `right` or out through `marker`.
  struct Side {
    FaceNodes face;
    int left;
    int right;
    int marker;
    int middle = none;  ///< the corner there, if a face needs it
  };

  /// A side on the edge from the node `start` to the higher node `end`. Turning right-handed about
  /// that edge crosses it from the cell `from` to the cell `to`.
  struct Crossing {
    int start;
    int end;
    int side;
    int from;
    int to;
  };

  /// Whether every cell round an edge is known to be a tetrahedron.
  bool among_tetrahedra(int a, int b) const { return !of_other_shape_[a] || !of_other_shape_[b]; }

  void add_needed_middles() {
    const Elements& cells = grid_.cells();
    of_other_shape_.assign(grid_.node_count(), false);
    for (int c = 0; c < cells.size(); ++c) {
      if (cells.nodes(c).size() == 4) continue;
      for (const int node : cells.nodes(c)) of_other_shape_[node] = true;
    }
    const auto needs_middle = [&](std::span<const int> nodes) {
      return std::ranges::count_if(nodes, [&](int node) -> bool { return of_other_shape_[node]; }) >
             1;
    };
    for (Side& side : sides_) {
      if (side.right == none || needs_middle(side.face.span()))
        side.middle = add_mean(side.face.span());
    }
    cell_middles_.assign(cells.size(), none);
    for (int c = 0; c < cells.size(); ++c) {
      if (needs_middle(cells.nodes(c))) cell_middles_[c] = add_mean(cells.nodes(c));
    }
  }

  /// Returns the new corner.
  int add_mean(std::span<const int> nodes) {
    auto& list = volumes_.means.emplace_back();
    list.fill(nodes.back());
    std::ranges::copy(nodes, list.begin());
    return grid_.node_count() + static_cast<int>(volumes_.means.size()) - 1;
  }

  ControlFace fan(int left, int right, int hub, std::span<const int> rim) {
    const int first = static_cast<int>(volumes_.rims.size());
    for (const int corner : rim) volumes_.rims.push_back(corner);
    return {left, right, {first, hub, hub, static_cast<int>(volumes_.rims.size())}};
  }

  /// The shares are those of a triangle's centre, and of a quadrilateral's.
  void add_piece(const Side& side, int first_node, const ControlFace& face, const Shares& shares) {
    volumes_.boundaries[side.marker].push_back(
        {face, side.face.starting_at(first_node).nodes, shares[side.face.count - 3]});
  }

  void add_edge_faces() {
    const auto for_each_crossing = [&](const auto& visit) {
      for (int s = 0; s < std::ssize(sides_); ++s) {
        const auto& [face, left, right, marker, middle] = sides_[s];
        for (int k = 0; k < face.count; ++k) {
          const int a = face[k];
          const int b = face[k + 1];
          visit(a < b ? Crossing{a, b, s, left, right} : Crossing{b, a, s, right, left});
        }
      }
    };
    std::vector<Crossing> crossings =
        sorted_in_buckets<Crossing>(Team::for_items(grid_.node_count()), grid_.node_count(),
                                    for_each_crossing, [](const Crossing& crossing) {
                                      return std::tie(crossing.start, crossing.end, crossing.from);
                                    });
    for (auto first = crossings.begin(); first != crossings.end();) {
      const auto last = std::find_if(first, crossings.end(), [&](const Crossing& other) {
        return other.start != first->start || other.end != first->end;
      });
      first += add_edge_face({first, last});
    }
  }

  /// Walks round an edge, from the boundary if it is on one, and moves the crossings that it takes
  /// to the front. Returns their number, which is all of them unless the domain is pinched there.
  int add_edge_face(std::span<Crossing> crossings) {
    const auto entry = std::ranges::find(crossings, none, &Crossing::from);
    if (entry != crossings.end()) std::swap(crossings[0], *entry);
    const int node = crossings[0].start;
    const int end = crossings[0].end;
    const bool ring = among_tetrahedra(node, end);
    const auto corner_on = [&](const Side& side) {
      if (!ring) return side.middle;
      return *std::ranges::find_if(side.face.span(), [&](int k) { return k != node && k != end; });
    };
    std::vector<int>& rim = volumes_.rims;
    const int first = static_cast<int>(rim.size());
    int taken = 0;
    for (;;) {
      const int cell = crossings[taken].to;
      rim.push_back(corner_on(sides_[crossings[taken++].side]));
      if (cell == none) break;
      if (!ring) rim.push_back(cell_middles_[cell]);
      if (cell == crossings[0].from) {
        rim.push_back(corner_on(sides_[crossings[0].side]));
        break;
      }
      const auto rest = crossings.subspan(taken);
      std::swap(rest[0], *std::ranges::find(rest, cell, &Crossing::from));
    }
    volumes_.faces.push_back({node, end, {first, node, end, static_cast<int>(rim.size())}});
    return taken;
  }

  Grid<Dim> grid_;
  std::vector<Side> sides_;
  ControlVolumes<Dim> volumes_;
  std::vector<bool> of_other_shape_;  ///< whether a node has a cell that is no tetrahedron
  std::vector<int> cell_middles_;     ///< the corner in each cell, if a face needs it
};

}  // namespace couplet::detail
