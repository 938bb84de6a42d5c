#pragma once

#include <span>

#include "couplet/core/vector.hpp"
#include "couplet/grid/detail/element_geometry.hpp"
#include "couplet/grid/elements.hpp"

namespace couplet {

/// The signed length, area or volume of the cell on `nodes`: positive if they run as in a `Grid`.
template <int Dim>
double cell_volume(const Vector& points, std::span<const int> nodes) {
  const auto corner = [&](std::size_t k) { return item<Dim>(points, nodes[k % nodes.size()]); };
  if constexpr (Dim == 1) {
    return corner(1)[0] - corner(0)[0];
  } else if constexpr (Dim == 2) {
    // Half the cross product of the diagonals; a triangle's fourth corner is its first.
    return 0.5 * cross(corner(2) - corner(0), corner(3) - corner(1));
  } else {
    double sum = 0.0;
    detail::for_each_cone([&](int node) { return item<3>(points, node); }, nodes,
                          [&](double volume) { sum += volume; });
    return sum;
  }
}

}  // namespace couplet
