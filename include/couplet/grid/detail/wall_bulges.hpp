#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"

// The smooth wall through the nodes of a faceted one. An edge's bulge is the vector from its middle
// to that wall. Each end of the edge proposes the circular arc that is tangent to the wall there.

namespace couplet::detail {

/// The two nodes of an edge, the lesser first.
using NodePair = std::pair<int, int>;

constexpr NodePair node_pair(int a, int b) { return {std::min(a, b), std::max(a, b)}; }

template <int Dim>
using Bulges = std::map<NodePair, Point<Dim>>;

template <int Dim>
Point<Dim> unit_vector(const Point<Dim>& vector) {
  const double length = norm(vector);
  return length > 0.0 ? (1.0 / length) * vector : vector;
}

/// The bulge of the circular arc over `chord` that leaves its start along `tangent`.
template <int Dim>
Point<Dim> arc_bulge(const Point<Dim>& chord, const Point<Dim>& tangent) {
  const Point<Dim> along = unit_vector(chord);
  const Point<Dim> leaving = unit_vector(tangent);
  const double cosine = dot(leaving, along);
  return (0.5 * norm(chord) / (1.0 + cosine)) * (leaving - cosine * along);
}

/// The harmonic mean of what the two ends propose; an end on a corner proposes nothing. This mean
/// is of fourth order on a smooth wall, and zero if either end is flat, so a straight piece stays
/// straight up to a kink, however slight.
template <int Dim>
Point<Dim> blend_bulges(const std::optional<Point<Dim>>& a, const std::optional<Point<Dim>>& b) {
  if (!a || !b) return a.value_or(b.value_or(Point<Dim>::zero()));
  const double sum = norm(*a) + norm(*b);
  return sum > 0.0 ? (norm(*b) / sum) * *a + (norm(*a) / sum) * *b : *a;
}

/// The bulges of edges that form curves. A curve has a corner where it ends, branches, or turns by
/// more than `corner_angle`. Elsewhere its tangent is that of the circle through three nodes.
template <int Dim>
Bulges<Dim> curve_bulges(const Grid<Dim>& grid, const std::vector<NodePair>& edges,
                         double corner_angle) {
  std::map<int, std::vector<int>> neighbours;
  for (const auto& [a, b] : edges) {
    neighbours[a].push_back(b);
    neighbours[b].push_back(a);
  }
  const auto proposal = [&](int from, int to) -> std::optional<Point<Dim>> {
    const std::vector<int>& both = neighbours[from];
    if (both.size() != 2) return std::nullopt;
    const Point<Dim> in = grid.point(from) - grid.point(both[both[0] == to ? 1 : 0]);
    const Point<Dim> out = grid.point(to) - grid.point(from);
    if (dot(in, out) < std::cos(corner_angle) * norm(in) * norm(out)) return std::nullopt;
    return arc_bulge(out, dot(out, out) * in + dot(in, in) * out);
  };
  Bulges<Dim> bulges;
  for (const auto& [a, b] : edges) bulges[{a, b}] = blend_bulges(proposal(a, b), proposal(b, a));
  return bulges;
}

/// A wall in space. Its border, and the edges where it folds by more than the corner angle, are
/// creases, which are curves of their own. Every other edge follows the normals at its ends.
class FacetedSurface {
 public:
  FacetedSurface(Grid<3> grid, std::vector<FaceNodes> faces, double corner_angle)
      : grid_(std::move(grid)), faces_(std::move(faces)), corner_angle_(corner_angle) {
    for (int f = 0; f < std::ssize(faces_); ++f) {
      for (int k = 0; k < faces_[f].count; ++k) {
        edge_faces_[node_pair(faces_[f][k], faces_[f][k + 1])].push_back(f);
      }
    }
  }

  Bulges<3> bulges() const {
    std::vector<NodePair> creases;
    for (const auto& [edge, faces] : edge_faces_) {
      if (is_crease(faces)) creases.push_back(edge);
    }
    Bulges<3> result = curve_bulges(grid_, creases, corner_angle_);
    for (const auto& [edge, faces] : edge_faces_) {
      if (!result.contains(edge)) result[edge] = smooth_bulge(edge.first, edge.second, faces[0]);
    }
    return result;
  }

 private:
  struct NodeNormal {
    Point<3> direction = Point<3>::zero();
    bool one_sided = false;  ///< a crease cuts the faces round the node, so it is of first order
  };

  bool is_crease(const std::vector<int>& faces) const {
    const auto normal = [&](int k) {
      return unit_vector(face_area(grid_.points(), faces_[faces[k]]));
    };
    return faces.size() != 2 || dot(normal(0), normal(1)) < std::cos(corner_angle_);
  }

  /// The normal at `node` of the faces that are reached from face `first` without crossing a
  /// crease. Each weighs by the sine of its angle over the lengths of its two edges, which is exact
  /// on a sphere.
  NodeNormal normal_at(int node, int first) const {
    NodeNormal normal;
    std::vector<int> fan{first};
    for (std::size_t next = 0; next < fan.size(); ++next) {
      const FaceNodes& face = faces_[fan[next]];
      const int k = static_cast<int>(std::ranges::find(face.nodes, node) - face.nodes.begin());
      const std::array ends{face[k + 1], face[k + face.count - 1]};
      const Point<3> ahead = grid_.point(ends[0]) - grid_.point(node);
      const Point<3> behind = grid_.point(ends[1]) - grid_.point(node);
      normal.direction += (1.0 / (dot(ahead, ahead) * dot(behind, behind))) * cross(ahead, behind);
      for (const int end : ends) {
        const std::vector<int>& sharing = edge_faces_.at(node_pair(node, end));
        if (is_crease(sharing)) {
          normal.one_sided = true;
          continue;
        }
        for (const int other : sharing) {
          if (std::ranges::count(fan, other) == 0) fan.push_back(other);
        }
      }
    }
    normal.direction = unit_vector(normal.direction);
    return normal;
  }

  Point<3> smooth_bulge(int a, int b, int face) const {
    const auto proposal = [&](const Point<3>& chord, const NodeNormal& here,
                              const NodeNormal& there) -> std::optional<Point<3>> {
      if (here.one_sided && !there.one_sided) return std::nullopt;
      return arc_bulge(chord, chord - dot(chord, here.direction) * here.direction);
    };
    const Point<3> chord = grid_.point(b) - grid_.point(a);
    const NodeNormal at_a = normal_at(a, face);
    const NodeNormal at_b = normal_at(b, face);
    return blend_bulges(proposal(chord, at_a, at_b), proposal(-chord, at_b, at_a));
  }

  Grid<3> grid_;
  std::vector<FaceNodes> faces_;
  double corner_angle_;
  std::map<NodePair, std::vector<int>> edge_faces_;
};

/// The bulge of every edge of the wall that has `faces`.
template <int Dim>
Bulges<Dim> wall_bulges(const Grid<Dim>& grid, std::vector<FaceNodes> faces, double corner_angle) {
  if constexpr (Dim == 3) {
    return FacetedSurface(grid, std::move(faces), corner_angle).bulges();
  } else {
    std::vector<NodePair> edges;
    edges.reserve(faces.size());
    for (const FaceNodes& face : faces) edges.push_back(node_pair(face[0], face[1]));
    return curve_bulges(grid, edges, corner_angle);
  }
}

}  // namespace couplet::detail
