#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <vector>

#include "couplet/core/vector.hpp"
#include "couplet/grid/detail/validation.hpp"
#include "couplet/grid/elements.hpp"

// A collapsed element has two or more corners at one place. Meshers write them at poles and sharp
// edges, and formats that have only quadrilaterals and hexahedra hold every other shape so.

namespace couplet::detail {

/// Calls `visit(a, b)` for each pair of `nodes` that have exactly the same coordinates.
template <int Dim, std::invocable<int, int> Visit>
void for_each_coincident_pair(const Vector& points, std::span<const int> nodes,
                              const Visit& visit) {
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    const Point<Dim> point = item<Dim>(points, nodes[k]);
    for (const int earlier : nodes.first(k)) {
      if (item<Dim>(points, earlier).entries == point.entries) visit(earlier, nodes[k]);
    }
  }
}

template <int Dim>
bool is_collapsed(const Vector& points, std::span<const int> nodes) {
  bool found = false;
  for_each_coincident_pair<Dim>(points, nodes, [&](int, int) { found = true; });
  return found;
}

template <int Dim>
bool has_collapsed_cells(const Vector& points, const Elements& cells) {
  for (int c = 0; c < cells.size(); ++c) {
    if (is_collapsed<Dim>(points, cells.nodes(c))) return true;
  }
  return false;
}

/// Gives the corners of a cell that are at one place the least of their numbers, in every element.
/// Nodes that share no cell stay apart, as those on the two sides of a thin plate must.
template <int Dim>
void join_coincident_corners(const Vector& points, Elements& cells, std::vector<Marker>& markers) {
  std::vector<int> joined_to(points.size() / Dim);
  std::iota(joined_to.begin(), joined_to.end(), 0);
  const auto least = [&](int node) {
    while (joined_to[node] != node) node = joined_to[node] = joined_to[joined_to[node]];
    return node;
  };
  for (int c = 0; c < cells.size(); ++c) {
    for_each_coincident_pair<Dim>(points, cells.nodes(c), [&](int a, int b) {
      const std::array ends{least(a), least(b)};
      joined_to[std::ranges::max(ends)] = std::ranges::min(ends);
    });
  }
  for (int& node : cells.connectivity()) node = least(node);
  for (Marker& marker : markers) {
    for (int& node : marker.faces.connectivity()) node = least(node);
  }
}

/// A list of elements, with each one that repeats a node replaced by the shape that is left of it.
///
/// An element with no length, area or volume is dropped. One that is folded, with a node at two
/// corners that no edge joins, is kept as it is, for the grid's checks to refuse. A solid that is
/// none of the four shapes becomes a cone from a new node in its middle to each of its faces, so
/// that it still fits its neighbours.
class ReducedElements {
 public:
  /// The new nodes are numbered from `node_count` on.
  ReducedElements(const Elements& given, const Vector& points, int node_count)
      : next_node_(node_count) {
    for (int e = 0; e < given.size(); ++e) {
      const Shape shape = given.shape(e);
      const auto nodes = given.nodes(e);
      if (!repeats_a_node(nodes)) {
        elements_.add(shape, nodes);
      } else if (shape_info(shape).dimension == 2) {
        add_polygon(shape, nodes);
      } else if (shape_info(shape).dimension == 3) {
        add_solid(shape, nodes, points);
      }
      sources_.resize(elements_.size(), e);
    }
  }

  Elements& elements() { return elements_; }
  /// For each element, the index of the given one that it came from.
  std::vector<int>& sources() { return sources_; }
  const std::vector<double>& new_coordinates() const { return new_coordinates_; }

 private:
  using Faces = std::vector<FaceNodes>;

  static bool holds(std::span<const int> nodes, int node) {
    return std::ranges::find(nodes, node) != nodes.end();
  }

  static bool repeats_a_node(std::span<const int> nodes) {
    for (std::size_t k = 1; k < nodes.size(); ++k) {
      if (holds(nodes.first(k), nodes[k])) return true;
    }
    return false;
  }

  static FaceNodes without_empty_edges(const FaceNodes& face) {
    FaceNodes kept;
    for (int k = 0; k < face.count; ++k) {
      if (face[k] != face[k + 1]) kept.nodes[kept.count++] = face[k];
    }
    return kept;
  }

  void add_polygon(Shape shape, std::span<const int> nodes) {
    const FaceNodes left = without_empty_edges(FaceNodes::from(nodes));
    if (left.count == 3) elements_.add(Shape::triangle, left.span());
    if (left.count == 4) elements_.add(shape, nodes);
  }

  void add_solid(Shape shape, std::span<const int> nodes, const Vector& points) {
    const ShapeInfo& info = shape_info(shape);
    Faces triangles;
    Faces quadrilaterals;
    for (int f = 0; f < info.face_count; ++f) {
      const FaceNodes face = without_empty_edges(info.face(f, nodes));
      if (face.count < 3) continue;
      if (repeats_a_node(face.span())) return elements_.add(shape, nodes);
      (face.count == 3 ? triangles : quadrilaterals).push_back(face);
    }
    std::vector<int> corners;
    for (const int node : nodes) {
      if (!holds(corners, node)) corners.push_back(node);
    }
    if (triangles.size() + quadrilaterals.size() <= 2) return;
    if (corners.size() == 4) return elements_.add(Shape::tetrahedron, corners);
    if (corners.size() == 5 && quadrilaterals.size() == 1) {
      const auto in_base = [&](int node) { return holds(quadrilaterals[0].span(), node); };
      return add_cone(quadrilaterals[0], *std::ranges::find_if_not(corners, in_base));
    }
    if (corners.size() == 6 && add_prism(triangles, quadrilaterals)) return;
    if (triangles.empty()) return elements_.add(shape, nodes);
    for (const double x : mean_point<3>(points, corners).entries) new_coordinates_.push_back(x);
    for (const FaceNodes& face : triangles) add_cone(face, next_node_);
    for (const FaceNodes& face : quadrilaterals) add_cone(face, next_node_);
    ++next_node_;
  }

  void add_cone(const FaceNodes& base, int apex) {
    if (base.count == 3) elements_.add(Shape::tetrahedron, {base[0], base[2], base[1], apex});
    if (base.count == 4) elements_.add(Shape::pyramid, {base[0], base[3], base[2], base[1], apex});
  }

  /// Returns false, and adds nothing, unless the faces are those of a prism.
  bool add_prism(const Faces& ends, const Faces& sides) {
    if (ends.size() != 2 || sides.size() != 3) return false;
    std::array nodes{ends[0][0], ends[0][1], ends[0][2], -1, -1, -1};
    for (const FaceNodes& side : sides) {
      for (int k = 0; k < side.count; ++k) {
        for (int corner = 0; corner < 3; ++corner) {
          if (side[k] == nodes[corner] && holds(ends[1].span(), side[k + 1]))
            nodes[corner + 3] = side[k + 1];
        }
      }
    }
    if (holds(nodes, -1) || repeats_a_node(nodes)) return false;
    elements_.add(Shape::prism, nodes);
    return true;
  }

  Elements elements_;
  std::vector<int> sources_;
  std::vector<double> new_coordinates_;
  int next_node_;
};

/// Replaces each collapsed cell and face by what is left of it. Every node must exist. Returns the
/// former index of each cell, and then of each marker's faces.
template <int Dim>
std::vector<std::vector<int>> reduce_collapsed_elements(Vector& points, Elements& cells,
                                                        std::vector<Marker>& markers) {
  join_coincident_corners<Dim>(points, cells, markers);
  std::vector<std::vector<int>> sources;
  const auto reduce = [&](Elements& elements) {
    ReducedElements reduced(elements, points, static_cast<int>(points.size() / Dim));
    elements = std::move(reduced.elements());
    sources.push_back(std::move(reduced.sources()));
    const Index known = points.size();
    points.conservativeResize(known + std::ssize(reduced.new_coordinates()));
    std::ranges::copy(reduced.new_coordinates(), points.data() + known);
  };
  reduce(cells);
  for (Marker& marker : markers) reduce(marker.faces);
  return sources;
}

}  // namespace couplet::detail
