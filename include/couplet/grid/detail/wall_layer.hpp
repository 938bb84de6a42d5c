#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <queue>
#include <set>
#include <utility>
#include <vector>

#include "couplet/grid/detail/cell_splitter.hpp"
#include "couplet/grid/detail/edge_graph.hpp"
#include "couplet/grid/detail/wall_bulges.hpp"

namespace couplet::detail {

/// Bends the edges of a split grid with its walls. A thin cell may be far lower than the bulge of
/// the wall under it, so the edges above a wall's edge take its bulge too, less so with height.
template <int Dim>
class WallLayer {
 public:
  /// `sides` are the markers that are not walls.
  WallLayer(Grid<Dim> grid, Bulges<Dim> bulges, const std::vector<const Marker*>& sides)
      : grid_(std::move(grid)), bulges_(std::move(bulges)), feet_(grid_.node_count()) {
    for (const Marker* side : sides) {
      for (int f = 0; f < side->faces.size(); ++f) {
        for_each_element_edge(side->faces, f,
                              [&](int a, int b) { side_edges_[node_pair(a, b)].insert(side); });
      }
    }
    find_feet();
  }

  /// The points of `split`, bent as far as its cells allow: a bulge that crushes one is halved, and
  /// at last dropped.
  Vector bend(const SplitGrid& split) {
    constexpr int halvings = 4;
    for (int round = 0;; ++round) {
      Vector points = bent_points(split);
      const std::set<NodePair> culprits = crushing_bulges(split, points);
      if (culprits.empty()) return points;
      for (const NodePair& edge : culprits) {
        bulges_[edge] = (round < halvings ? 0.5 : 0.0) * bulges_[edge];
      }
    }
  }

 private:
  /// The wall's node that is nearest along the grid's edges.
  struct Foot {
    int node = -1;
    double height = std::numeric_limits<double>::infinity();
  };

  /// A bulge fades over this many times its size, so it squeezes the cells by the inverse of that.
  static constexpr double reach = 16.0;
  /// A cell is crushed if it keeps less than this share of the volume that it has when straight.
  static constexpr double least_volume_ratio = 0.25;

  /// Dijkstra's method. A node on a side is reached only along the sides, so that two periodic
  /// sides bend alike.
  void find_feet() {
    std::vector<bool> on_side(grid_.node_count(), false);
    for (const auto& [edge, sides] : side_edges_) on_side[edge.first] = on_side[edge.second] = true;
    const Graph neighbours = edge_graph(grid_);

    using Entry = std::pair<double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> front;
    const auto offer = [&](int node, const Foot& foot) {
      if (foot.height >= feet_[node].height) return;
      feet_[node] = foot;
      front.emplace(foot.height, node);
    };
    for (const auto& [edge, bulge] : bulges_) {
      for (const int node : {edge.first, edge.second}) offer(node, {node, 0.0});
    }
    while (!front.empty()) {
      const auto [height, node] = front.top();
      front.pop();
      if (height > feet_[node].height) continue;
      for (const int next : neighbours[node]) {
        if (on_side[next] && !side_edges_.contains(node_pair(node, next))) continue;
        offer(next, {feet_[node].node, height + norm(grid_.point(next) - grid_.point(node))});
      }
    }
  }

  /// The wall's edge whose bulge the edge from `a` to `b` takes, and the share of it. An edge on a
  /// side takes only a bulge that lies in that side.
  std::optional<std::pair<NodePair, double>> source(int a, int b) const {
    const auto under = bulges_.find(node_pair(feet_[a].node, feet_[b].node));
    if (under == bulges_.end() || norm(under->second) == 0.0) return std::nullopt;
    if (const auto sides = side_edges_.find(node_pair(a, b)); sides != side_edges_.end()) {
      const auto below = side_edges_.find(under->first);
      if (below == side_edges_.end() || below->second != sides->second) return std::nullopt;
    }
    const auto fade = [&](int node) {
      return max(0.0, 1.0 - feet_[node].height / (reach * norm(under->second)));
    };
    return std::pair{under->first, 0.5 * (fade(a) + fade(b))};
  }

  /// The middle of a quadrilateral moves by half the sum of its edges' bulges, and that of a
  /// hexahedron by a quarter, as in transfinite interpolation.
  Vector bent_points(const SplitGrid& split) const {
    Vector points = split.points;
    for (int k = 0; k < split.origins.size(); ++k) {
      const double weight = 2.0 / std::ssize(split.origins.nodes(k));
      for_each_element_edge(split.origins, k, [&](int a, int b) {
        if (const auto taken = source(a, b)) {
          const auto& [edge, share] = *taken;
          add_to_item(points, grid_.node_count() + k, weight * share * bulges_.at(edge));
        }
      });
    }
    return points;
  }

  std::set<NodePair> crushing_bulges(const SplitGrid& split, const Vector& points) const {
    std::set<NodePair> culprits;
    for (int c = 0; c < split.cells.size(); ++c) {
      const auto nodes = split.cells.nodes(c);
      const double least = least_volume_ratio * cell_volume<Dim>(split.points, nodes);
      if (!is_inverted<Dim>(points, nodes) && cell_volume<Dim>(points, nodes) > least) continue;
      for_each_element_edge(grid_.cells(), split.parents[c], [&](int a, int b) {
        if (const auto taken = source(a, b)) culprits.insert(taken->first);
      });
    }
    // Any two sides may be periodic, so the bulges in them give way together.
    const auto in_side = [&](const NodePair& edge) { return side_edges_.contains(edge); };
    if (std::ranges::any_of(culprits, in_side)) {
      for (const auto& [edge, bulge] : bulges_) {
        if (in_side(edge)) culprits.insert(edge);
      }
    }
    return culprits;
  }

  Grid<Dim> grid_;
  Bulges<Dim> bulges_;
  std::vector<Foot> feet_;
  std::map<NodePair, std::set<const Marker*>> side_edges_;  ///< with the sides that each is on
};

}  // namespace couplet::detail
