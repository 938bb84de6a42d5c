#pragma once

#include <string>
#include <utility>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/grid/detail/structured.hpp"

namespace couplet {

struct ExtrusionParams {
  COUPLET_PARAMETERS(ExtrusionParams,
    (double, span, 1.0, rule::positive, "m", "extent along y"),
    (int, layers, 1, rule::at_least(1), "", "number of cells along y"))
};

namespace detail {

/// Adds the element between `base` and `top`, two copies of a segment or a polygon.
inline void add_between(Elements& elements, std::span<const int> base, std::span<const int> top) {
  if (base.size() == 2) {
    elements.add(Shape::quadrilateral, {base[0], base[1], top[1], top[0]});
  } else if (base.size() == 3) {
    elements.add(Shape::prism, {base[0], base[1], base[2], top[0], top[1], top[2]});
  } else {
    elements.add(Shape::hexahedron,
                 {base[0], base[1], base[2], base[3], top[0], top[1], top[2], top[3]});
  }
}

/// The nodes of an element, each plus `shift`.
inline FaceNodes shifted(std::span<const int> nodes, int shift) {
  FaceNodes face = FaceNodes::from(nodes);
  for (int& node : face.nodes) node += shift;
  return face;
}

/// Adds `layers` solids or faces over each of `flat`, whose layers have `stride` nodes each.
inline void add_layers(Elements& elements, const Elements& flat, int layers, int stride) {
  for (int layer = 0; layer < layers; ++layer) {
    for (int e = 0; e < flat.size(); ++e) {
      add_between(elements, shifted(flat.nodes(e), layer * stride).span(),
                  shifted(flat.nodes(e), (layer + 1) * stride).span());
    }
  }
}

}  // namespace detail

/// Draws a plane grid out along y, into prisms and hexahedra; the plane's y becomes z. The markers
/// are the plane's, with "front" at `y = 0` and "back" at `y = span`. Node `i` of the plane is node
/// `i + k * plane.node_count()` of layer `k`.
inline Grid<3> extrude(const Grid<2>& plane, const ExtrusionParams& params = {}) {
  const auto [span, layers] = checked("extrude", params);
  const int stride = plane.node_count();
  detail::check_node_count("extrude", stride * (layers + 1.0));
  Vector points(Index{3} * stride * (layers + 1));
  for (int node = 0; node < stride * (layers + 1); ++node) {
    const Point<2> flat = plane.point(node % stride);
    const int layer = node / stride;
    set_item(points, node, Point<3>{flat[0], span * (1.0 * layer / layers), flat[1]});
  }
  Elements cells;
  detail::add_layers(cells, plane.cells(), layers, stride);
  std::vector<Marker> markers;
  for (const Marker& edge : plane.markers()) {
    detail::add_layers(markers.emplace_back(Marker{edge.name}).faces, edge.faces, layers, stride);
  }
  markers.push_back({"front", plane.cells()});
  markers.push_back({"back", plane.cells()});
  for (int& node : markers.back().faces.connectivity()) node += layers * stride;
  return {std::move(points), std::move(cells), std::move(markers)};
}

}  // namespace couplet
