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

namespace detail {

/// The nodes of a face, in order round it.
struct FaceNodes {
  int count = 0;
  std::array<int, 4> nodes{};

  static FaceNodes from(std::span<const int> list) {
    FaceNodes face{static_cast<int>(list.size())};
    std::ranges::copy(list, face.nodes.begin());
    return face;
  }

  /// It goes on round the face past the last node.
  constexpr int operator[](int k) const { return nodes[k % count]; }
  constexpr std::span<const int> span() const { return std::span(nodes).first(count); }

  /// The same face, from its node `k` on.
  constexpr FaceNodes starting_at(int k) const {
    return {count, {(*this)[k], (*this)[k + 1], (*this)[k + 2], (*this)[k + 3]}};
  }
};

/// What is known about a shape.
struct ShapeInfo {
  std::string_view name;
  int dimension;
  int node_count;
  int vtk_type;  ///< also the type in a `.su2` file
  int gmsh_type;
  int face_count;
  /// The corners of each face. A plane cell is on the left of its faces, and a solid's run
  /// counter-clockwise as seen from outside. A solid's first face is its base.
  std::array<FaceNodes, 6> faces;

  /// Face `f` of the element on `nodes`.
  constexpr FaceNodes face(int f, std::span<const int> nodes) const {
    FaceNodes result = faces[f];
    for (int k = 0; k < result.count; ++k) result.nodes[k] = nodes[result.nodes[k]];
    return result;
  }
};

// clang-format off
/// In the order of `Shape`.
inline constexpr std::array<ShapeInfo, 8> shape_table{{
    {"point", 0, 1, 1, 15, 0, {}},
    {"segment", 1, 2, 3, 1, 2, {{{1, {0}}, {1, {1}}}}},
    {"triangle", 2, 3, 5, 2, 3, {{{2, {0, 1}}, {2, {1, 2}}, {2, {2, 0}}}}},
    {"quadrilateral", 2, 4, 9, 3, 4, {{{2, {0, 1}}, {2, {1, 2}}, {2, {2, 3}}, {2, {3, 0}}}}},
    {"tetrahedron", 3, 4, 10, 4, 4,
     {{{3, {0, 2, 1}}, {3, {0, 1, 3}}, {3, {1, 2, 3}}, {3, {2, 0, 3}}}}},
    {"hexahedron", 3, 8, 12, 5, 6,
     {{{4, {0, 3, 2, 1}}, {4, {4, 5, 6, 7}}, {4, {0, 1, 5, 4}}, {4, {1, 2, 6, 5}},
       {4, {2, 3, 7, 6}}, {4, {3, 0, 4, 7}}}}},
    {"prism", 3, 6, 13, 6, 5,
     {{{3, {0, 1, 2}}, {3, {3, 5, 4}}, {4, {0, 3, 4, 1}}, {4, {1, 4, 5, 2}}, {4, {2, 5, 3, 0}}}}},
    {"pyramid", 3, 5, 14, 7, 5,
     {{{4, {0, 3, 2, 1}}, {3, {0, 1, 4}}, {3, {1, 2, 4}}, {3, {2, 3, 4}}, {3, {3, 0, 4}}}}},
}};
// clang-format on

inline constexpr int max_element_nodes = 8;

constexpr const ShapeInfo& shape_info(Shape shape) {
  return shape_table[static_cast<std::size_t>(shape)];
}

}  // namespace detail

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
