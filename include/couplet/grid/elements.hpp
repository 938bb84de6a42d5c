#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/grid/detail/shape_table.hpp"

namespace couplet {

/// A solid has its nodes in VTK's order: round its base, then its apex or the nodes above those.
enum class Shape : std::uint8_t {
  point,
  segment,
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron,
  prism,
  pyramid
};

/// A list of cells or faces of any shapes, each given by its nodes.
class Elements {
 public:
  Elements() = default;

  /// Elements of one shape, from their nodes one element after another.
  Elements(Shape shape, std::span<const int> connectivity) {
    const auto count = static_cast<std::size_t>(detail::shape_info(shape).node_count);
    for (std::size_t first = 0; first < connectivity.size(); first += count) {
      add(shape, connectivity.subspan(first, std::min(count, connectivity.size() - first)));
    }
  }

  void add(Shape shape, std::span<const int> nodes) {
    const detail::ShapeInfo& info = detail::shape_info(shape);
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
    return connectivity().subspan(starts_[element], detail::shape_info(shape(element)).node_count);
  }

  /// The nodes of all elements, one element after another.
  std::span<const int> connectivity() const { return nodes_; }
  std::span<int> connectivity() { return nodes_; }

  /// Turns an element over. A polygon or a solid keeps its first node.
  void flip(int element) {
    const detail::ShapeInfo& info = detail::shape_info(shape(element));
    const auto first = nodes_.begin() + starts_[element];
    const int ring = info.dimension == 3 ? info.faces[0].count : info.node_count;
    for (int start = 0; start + ring <= info.node_count; start += ring) {
      std::reverse(first + start + (info.dimension >= 2 ? 1 : 0), first + start + ring);
    }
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
