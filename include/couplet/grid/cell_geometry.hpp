#pragma once

#include <span>
#include <string>

#include "couplet/core/error.hpp"
#include "couplet/core/vector.hpp"

namespace couplet {

/// The signed length or area of the cell on `nodes`: positive if they run counter-clockwise.
template <int Dim>
double cell_volume(const Vector& points, std::span<const int> nodes) {
  const auto corner = [&](std::size_t k) { return item<Dim>(points, nodes[k % nodes.size()]); };
  if constexpr (Dim == 1) {
    return corner(1)[0] - corner(0)[0];
  } else {
    // Half the cross product of the diagonals; a triangle's fourth corner is its first.
    return 0.5 * cross(corner(2) - corner(0), corner(3) - corner(1));
  }
}

/// Whether a cell is inside out, flat or crosses itself. A quadrilateral may have one reflex
/// corner.
template <int Dim>
bool is_inverted(const Vector& points, std::span<const int> nodes) {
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

namespace detail {

/// The middle of some nodes as "(x, y)", for a message.
template <int Dim>
std::string place(const Vector& points, std::span<const int> nodes) {
  auto sum = Point<Dim>::zero();
  for (const int node : nodes) sum += item<Dim>(points, node);
  std::string out;
  for (int d = 0; d < Dim; ++d) {
    out += text(d == 0 ? "(" : ", ", sum[d] / static_cast<double>(nodes.size()));
  }
  return out + ")";
}

}  // namespace detail
}  // namespace couplet
