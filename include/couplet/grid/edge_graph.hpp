#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"

namespace couplet::detail {

/// Calls `visit(nodes, k)` for the edge from each corner `k` of each cell to the next corner.
template <std::invocable<std::span<const int>, std::size_t> Visitor>
void for_each_cell_edge(const Elements& cells, const Visitor& visit) {
  for (int c = 0; c < cells.size(); ++c) {
    const auto nodes = cells.nodes(c);
    for (std::size_t k = 0; k < nodes.size(); ++k) visit(nodes, k);
  }
}

/// The length of the shortest path along edges from each node to any of `sources`, by Dijkstra's
/// method. It is infinite where there is no path.
template <int Dim>
std::vector<double> path_distances(const Grid<Dim>& grid, const std::vector<int>& sources) {
  // The two cells of an inner edge run along it in opposite directions; on the boundary the
  // marker's face, reversed, is the second.
  const auto for_each_arc = [&](const auto& visit) {
    for_each_cell_edge(grid.cells(), [&](std::span<const int> nodes, std::size_t k) {
      visit(nodes[k], k + 1 < nodes.size() ? nodes[k + 1] : nodes[0]);
    });
    for (const Marker& marker : grid.markers()) {
      for (int f = 0; f < marker.faces.size(); ++f) {
        visit(marker.faces.nodes(f).back(), marker.faces.nodes(f).front());
      }
    }
  };
  std::vector<int> starts(grid.node_count() + 1, 0);
  for_each_arc([&](int from, int /*to*/) { ++starts[from]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> targets(starts.back());
  for_each_arc([&](int from, int to) { targets[--starts[from]] = to; });

  using Visit = std::pair<double, int>;
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue;
  std::vector<double> distances(grid.node_count(), std::numeric_limits<double>::infinity());
  for (const int node : sources) queue.emplace(distances[node] = 0.0, node);
  while (!queue.empty()) {
    const auto [distance, node] = queue.top();
    queue.pop();
    if (distance > distances[node]) continue;
    for (int arc = starts[node]; arc < starts[node + 1]; ++arc) {
      const int next = targets[arc];
      const double through = distance + norm(grid.point(next) - grid.point(node));
      if (through < distances[next]) queue.emplace(distances[next] = through, next);
    }
  }
  return distances;
}

}  // namespace couplet::detail
