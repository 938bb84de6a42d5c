#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/error.hpp"

namespace couplet {

enum class Shape : std::uint8_t { point, segment, triangle, quadrilateral };

/// What is known about a shape.
struct ShapeInfo {
  std::string_view name;
  int dimension;
  int node_count;
  int vtk_type;  ///< also the type in a `.su2` file
  int gmsh_type;
  Shape face_shape;
  int face_count;
  /// The corners of each face. A face of a counter-clockwise cell has the cell on its left.
  std::array<std::array<int, 2>, 4> faces;
};

/// In the order of `Shape`.
inline constexpr std::array<ShapeInfo, 4> shape_table{{
    {"point", 0, 1, 1, 15, Shape::point, 0, {}},
    {"segment", 1, 2, 3, 1, Shape::point, 2, {{{0}, {1}}}},
    {"triangle", 2, 3, 5, 2, Shape::segment, 3, {{{0, 1}, {1, 2}, {2, 0}}}},
    {"quadrilateral", 2, 4, 9, 3, Shape::segment, 4, {{{0, 1}, {1, 2}, {2, 3}, {3, 0}}}},
}};

inline constexpr int max_element_nodes = 4;

constexpr const ShapeInfo& shape_info(Shape shape) {
  return shape_table[static_cast<std::size_t>(shape)];
}

/// A list of cells or faces of any shapes, each given by its nodes.
class Elements {
 public:
  Elements() = default;

  /// Elements of one shape, from their nodes one element after another.
  Elements(Shape shape, std::span<const int> connectivity) {
    const auto count = static_cast<std::size_t>(shape_info(shape).node_count);
    for (std::size_t first = 0; first < connectivity.size(); first += count) {
      add(shape, connectivity.subspan(first, std::min(count, connectivity.size() - first)));
    }
  }

  void add(Shape shape, std::span<const int> nodes) {
    const ShapeInfo& info = shape_info(shape);
    if (std::ssize(nodes) != info.node_count) {
      throw InputError(detail::text("a ", info.name, " has ", info.node_count,
                                    " nodes, but element ", size(), " was given ", nodes.size(),
                                    "; check the length of the connectivity"));
    }
    shapes_.push_back(shape);
    starts_.push_back(static_cast<int>(nodes_.size()));
    for (const int node : nodes) nodes_.push_back(node);
  }
  void add(Shape shape, std::initializer_list<int> nodes) {
    add(shape, std::span<const int>(nodes.begin(), nodes.size()));
  }

  int size() const { return static_cast<int>(shapes_.size()); }
  Shape shape(int element) const { return shapes_[element]; }

  std::span<const int> nodes(int element) const {
    return connectivity().subspan(starts_[element], shape_info(shape(element)).node_count);
  }

  /// The nodes of all elements, one element after another.
  std::span<const int> connectivity() const { return nodes_; }
  std::span<int> connectivity() { return nodes_; }

  /// Turns an element over. A polygon keeps its first node.
  void flip(int element) {
    const ShapeInfo& info = shape_info(shape(element));
    const auto first = nodes_.begin() + starts_[element];
    std::reverse(info.dimension == 2 ? first + 1 : first, first + info.node_count);
  }

  bool operator==(const Elements&) const = default;

 private:
  std::vector<Shape> shapes_;
  std::vector<int> starts_;
  std::vector<int> nodes_;
};

/// A named part of a grid's boundary.
struct Marker {
  std::string name{};
  Elements faces{};

  bool operator==(const Marker&) const = default;
};

}  // namespace couplet
