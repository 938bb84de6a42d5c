#pragma once

#include <array>
#include <span>

#include "couplet/grid/cell_geometry.hpp"

namespace couplet::detail {

/// Whether a cell is inside out, flat or crosses itself. A quadrilateral may have one reflex
/// corner. A solid must have its middle behind each of its faces.
template <int Dim>
bool is_inverted(const Vector& points, std::span<const int> nodes) {
  if constexpr (Dim == 3) {
    return !solid_is_upright([&](int node) { return item<3>(points, node); }, nodes);
  }
  const auto positive = [&](std::span<const int> part) {
    return cell_volume<Dim>(points, part) > 0.0;
  };
  if (nodes.size() < 4) return !positive(nodes);
  const auto splits_at = [&](int k) {
    return positive(nodes.subspan(k, 3)) &&
           positive(std::array{nodes[k + 2], nodes[(k + 3) % 4], nodes[k]});
  };
  return !splits_at(0) && !splits_at(1);
}

}  // namespace couplet::detail
