#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "couplet/grid/detail/structured.hpp"
#include "couplet/grid/periodic.hpp"

namespace couplet {

/// `count` copies of a passage, each a period on from the last. Copy `j` of a marker in `blades` is
/// named `NAME_j`, from zero; the other markers are joined.
///
/// Each copy keeps its own nodes on the periodic sides, so every passage of the row is discretised
/// and moved exactly as the single one is, and a tuned row is tuned to round-off.
template <int Dim>
Grid<Dim> repeat_passage(const Grid<Dim>& passage, int count,
                         const std::vector<std::string>& blades = {"blade"},
                         const PeriodicSides& sides = {}) {
  if (count < 1) {
    throw InputError(detail::text("repeat_passage: count must be at least 1, but is ", count));
  }
  detail::check_node_count("repeat_passage", static_cast<double>(count) * passage.node_count());
  for (const std::string& name : blades) passage.marker(name);
  const Point<Dim> period = period_of(passage, sides);
  const int nodes = passage.node_count();
  const auto append = [&](const Elements& from, int copy, Elements& to) {
    std::vector<int> shifted;
    for (int element = 0; element < from.size(); ++element) {
      shifted.clear();
      for (const int node : from.nodes(element)) shifted.push_back(node + copy * nodes);
      to.add(from.shape(element), shifted);
    }
  };
  Vector points(count * passage.points().size());
  Elements cells;
  for (int copy = 0; copy < count; ++copy) {
    for (int node = 0; node < nodes; ++node) {
      set_item(points, Index{copy} * nodes + node,
               passage.point(node) + static_cast<double>(copy) * period);
    }
    append(passage.cells(), copy, cells);
  }
  std::vector<Marker> markers;
  for (const Marker& marker : passage.markers()) {
    const bool blade = std::ranges::count(blades, marker.name) > 0;
    for (int copy = 0; copy < count; ++copy) {
      if (blade || copy == 0)
        markers.push_back({blade ? detail::text(marker.name, '_', copy) : marker.name});
      append(marker.faces, copy, markers.back().faces);
    }
  }
  return {std::move(points), std::move(cells), std::move(markers)};
}

}  // namespace couplet
