#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <vector>

#include "couplet/concepts/exchange.hpp"

namespace couplet::detail {

/// For each node of a wall, the chord that it lies over: the line between the foremost and the
/// hindmost node of its patch or, in space, of its strip of the span.
///
/// Transpiration extrapolates the flow to the displaced wall. That fails at a nose, where the flow
/// changes within the displacement, and at a sharp tail, where its gradient is infinite. So it
/// extrapolates only over what a node moves relative to its chord, which is nothing at both.
template <int Dim>
class WallChords {
 public:
  WallChords() = default;

  WallChords(const Wall& wall, int node_count) : chords_(node_count) {
    for (const WallPatch& patch : wall.patches) {
      for (const std::vector<int>& strip : strips(wall, patch)) add_chord(wall, strip);
    }
  }

  /// A node's `displacement(node)`, less that of its chord.
  template <std::invocable<int> Displacement>
  auto relative(int node, const Displacement& displacement) const {
    const auto& [front, back, fraction] = chords_[node];
    return displacement(node) - (1.0 - fraction) * displacement(front) -
           fraction * displacement(back);
  }

 private:
  struct Chord {
    int front = 0;
    int back = 0;
    double fraction = 0.0;  ///< of the way from one to the other
  };

  /// The span is along y. A strip is about two nodes wide, so it has some on both edges.
  static std::vector<std::vector<int>> strips(const Wall& wall, const WallPatch& patch) {
    if (Dim < 3 || patch.points.empty()) return {patch.points};
    const auto station = [&](int point) { return wall.points[Index{Dim} * point + 1]; };
    const int root = std::ranges::min(patch.points, {}, station);
    const int tip = std::ranges::max(patch.points, {}, station);
    const double span = station(tip) - station(root);
    const double count = std::ceil(0.25 * std::sqrt(static_cast<double>(patch.points.size())));
    std::vector<std::vector<int>> all(static_cast<std::size_t>(count) + 1);
    for (const int point : patch.points) {
      const double share = span > 0.0 ? (station(point) - station(root)) / span : 0.0;
      all[std::lround(count * share)].push_back(point);
    }
    return all;
  }

  static double distance_in_section(Point<Dim> step) {
    if constexpr (Dim == 3) step[1] = 0.0;
    return norm(step);
  }

  void add_chord(const Wall& wall, const std::vector<int>& points) {
    if (points.empty()) return;
    const Point<Dim> stream = item<Dim>(wall.reference.direction, 0);
    const auto place = [&](int point) { return item<Dim>(wall.points, point); };
    const auto downstream = [&](int point) { return dot(place(point), stream); };
    const int front = std::ranges::min(points, {}, downstream);
    const int back = std::ranges::max(points, {}, downstream);
    for (const int point : points) {
      const double ahead = distance_in_section(place(point) - place(front));
      const double whole = ahead + distance_in_section(place(point) - place(back));
      chords_[wall.nodes[point]] = {wall.nodes[front], wall.nodes[back],
                                    whole > 0.0 ? ahead / whole : 0.0};
    }
  }

  std::vector<Chord> chords_;  ///< of each node of the grid
};

}  // namespace couplet::detail
