#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace couplet {
enum class Shape : std::uint8_t;
}

namespace couplet::detail {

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

}  // namespace couplet::detail
