#pragma once

#include <algorithm>

#include "couplet/fluid/detail/geometry/layout.hpp"
#include "couplet/grid/detail/swept_volumes.hpp"

namespace couplet::detail {

/// The thickness `b` of a plane flow, which is one at the inlet and changes linearly along an axis
/// that is fixed in space. The flow obeys `(b U)_t + div(b F) = p grad b`: faces and volumes carry
/// the thickness, and the pressure on the tube's sides is a source of momentum.
template <int Dim>
struct StreamTube {
  double contraction = 1.0;
  Point<Dim> axis = Point<Dim>::zero();
  double start = 0.0;
  double end = 1.0;

  bool varies() const { return Dim == 2 && contraction != 1.0; }

  template <Number T>
  T thickness(const Vec<T, Dim>& point) const {
    const T along = (1.0 / (end - start)) * (dot(point, axis.template cast<T>()) - start);
    return 1.0 + (1.0 / contraction - 1.0) * min(max(along, T(0.0)), T(1.0));
  }
};

/// Without a wall, the tube changes over the middle third of the grid.
template <int Dim, Number P>
StreamTube<Dim> stream_tube(const Layout<Dim, P>& layout, const DuctParams& duct,
                            const Point<Dim>& stream) {
  StreamTube<Dim> tube{checked("Boundaries::duct", duct).contraction, stream};
  if constexpr (Dim == 2) {
    auto inwards = Point<2>::zero();
    for (const auto& piece : layout.run(BoundaryKind::inlet).pieces) {
      inwards += clockwise(layout.grid.point(piece.nodes[0]) - layout.grid.point(piece.nodes[1]));
    }
    layout.ranks().add_up(inwards.entries);
    if (norm(inwards) > 0.0) tube.axis = (1.0 / norm(inwards)) * inwards;
    double low = Rule::unbounded;
    double high = -low;
    const auto include = [&](int node) {
      low = min(low, dot(layout.grid.point(node), tube.axis));
      high = max(high, dot(layout.grid.point(node), tube.axis));
    };
    for (const auto& piece : layout.run(BoundaryKind::wall).pieces) {
      std::ranges::for_each(piece.nodes, include);
    }
    low = layout.ranks().min(low);
    high = layout.ranks().max(high);
    const bool bladed = high > low;
    for (int node = 0; !bladed && node < layout.grid.node_count(); ++node) include(node);
    const double margin = bladed ? 0.0 : (high - low) / 3.0;
    tube.start = duct.contraction_start.value_or(low + margin);
    tube.end = duct.contraction_end.value_or(high - margin);
    if (tube.end > tube.start) return tube;
    throw InputError(text("the stream tube's contraction_end must be beyond its start, ",
                          tube.start, " m, but is ", tube.end,
                          " m; give both, in the flow's direction"));
  } else {
    if (tube.contraction == 1.0) return tube;
    throw InputError(text("only a plane flow has a stream tube, but the contraction is ",
                          tube.contraction, " in ", Dim, " dimensions; leave it at 1"));
  }
}

}  // namespace couplet::detail
