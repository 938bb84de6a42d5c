#pragma once

#include <array>
#include <concepts>
#include <span>
#include <string>

#include "couplet/core/error.hpp"
#include "couplet/core/vector.hpp"
#include "couplet/grid/elements.hpp"

namespace couplet::detail {

template <int Dim>
Point<Dim> mean_point(const Vector& points, std::span<const int> nodes) {
  auto sum = Point<Dim>::zero();
  for (const int node : nodes) sum += item<Dim>(points, node);
  return (1.0 / static_cast<double>(nodes.size())) * sum;
}

/// The middle of some nodes as "(x, y)", for a message.
template <int Dim>
std::string place(const Vector& points, std::span<const int> nodes) {
  const Point<Dim> middle = mean_point<Dim>(points, nodes);
  std::string out;
  for (int d = 0; d < Dim; ++d) out += text(d == 0 ? "(" : ", ", middle[d]);
  return out + ")";
}

/// The normal of a triangle or a quadrilateral, warped or not, times its area.
inline Point<3> face_area(const Vector& points, const FaceNodes& face) {
  const auto corner = [&](int k) { return item<3>(points, face[k]); };
  return 0.5 * cross(corner(2) - corner(0), corner(3) - corner(1));
}

/// Solids differ in their numbers of nodes.
constexpr const ShapeInfo& solid_info(std::size_t node_count) {
  return shape_info(node_count == 4   ? Shape::tetrahedron
                    : node_count == 5 ? Shape::pyramid
                    : node_count == 6 ? Shape::prism
                                      : Shape::hexahedron);
}

/// Calls `visit(volume)` for the cone from the middle of a solid to each of its faces. A warped
/// face is the fan of triangles about its own middle.
template <std::invocable<int> Position, std::invocable<double> Visit>
void for_each_cone(const Position& position, std::span<const int> nodes, const Visit& visit) {
  const ShapeInfo& info = solid_info(nodes.size());
  std::array<Point<3>, max_element_nodes> corners;
  auto middle = Point<3>::zero();
  for (int k = 0; k < info.node_count; ++k) middle += corners[k] = position(nodes[k]);
  middle = (1.0 / info.node_count) * middle;
  for (int f = 0; f < info.face_count; ++f) {
    const auto& [count, at] = info.faces[f];
    const Point<3>&a = corners[at[0]], &b = corners[at[1]], &c = corners[at[2]];
    const Point<3>& d = count == 4 ? corners[at[3]] : a;
    visit(dot(cross(c - a, d - b), 0.5 * (a + b) - middle) / 6.0);
  }
}

inline Point<3> solid_centroid(const Vector& points, std::span<const int> nodes) {
  const ShapeInfo& info = solid_info(nodes.size());
  const Point<3> middle = mean_point<3>(points, nodes);
  auto moment = Point<3>::zero();
  double total = 0.0;
  for (int f = 0; f < info.face_count; ++f) {
    const FaceNodes face = info.face(f, nodes);
    const Point<3> hub = mean_point<3>(points, face.span()) - middle;
    for (int k = 0; k < face.count; ++k) {
      const Point<3> a = item<3>(points, face[k]) - middle;
      const Point<3> b = item<3>(points, face[k + 1]) - middle;
      moment += dot(cross(a, b), hub) * (a + b + hub);
      total += dot(cross(a, b), hub);
    }
  }
  return middle + (0.25 / total) * moment;
}

/// Whether the middle of a solid is behind each of its faces.
template <std::invocable<int> Position>
bool solid_is_upright(const Position& position, std::span<const int> nodes) {
  bool upright = true;
  for_each_cone(position, nodes, [&](double volume) { upright = upright && volume > 0.0; });
  return upright;
}

}  // namespace couplet::detail
