#pragma once

#include <cmath>
#include <limits>
#include <numbers>
#include <span>

#include "couplet/grid/grid.hpp"

namespace couplet {

/// The extremes over a grid's cells.
struct CellQuality {
  int inverted_cells = 0;
  /// A cell's volume over its volume at rest.
  double least_volume_ratio = std::numeric_limits<double>::infinity();
  int most_squeezed_cell = 0;
  /// Inner angles, from 0 to 2 pi; in a solid, those of its faces. A 1D cell counts as having right
  /// angles.
  double least_angle = 0.5 * std::numbers::pi;
  double greatest_angle = 0.0;
};

/// The quality of `grid` with its nodes at `positions`.
template <int Dim>
CellQuality measure_quality(const Grid<Dim>& grid, const Vector& positions) {
  if (positions.size() != grid.points().size()) {
    throw InputError(detail::text("the grid needs ", grid.points().size(),
                                  " coordinates, but was given ", positions.size(),
                                  "; give the position of every node"));
  }
  CellQuality quality{.greatest_angle = Dim == 1 ? 0.5 * std::numbers::pi : 0.0};
  for (int c = 0; c < grid.cells().size(); ++c) {
    const auto nodes = grid.cells().nodes(c);
    if (detail::is_inverted<Dim>(positions, nodes)) ++quality.inverted_cells;
    const double ratio =
        cell_volume<Dim>(positions, nodes) / cell_volume<Dim>(grid.points(), nodes);
    if (ratio < quality.least_volume_ratio) {
      quality.least_volume_ratio = ratio;
      quality.most_squeezed_cell = c;
    }
    const auto add_angle = [&](double angle) {
      quality.least_angle = min(quality.least_angle, angle);
      quality.greatest_angle = max(quality.greatest_angle, angle);
    };
    if constexpr (Dim == 2) {
      const auto corner = [&](std::size_t k) {
        return item<2>(positions, nodes[k % nodes.size()]);
      };
      for (std::size_t k = 1; k <= nodes.size(); ++k) {
        const Point<2> in = corner(k) - corner(k - 1);
        const Point<2> out = corner(k + 1) - corner(k);
        add_angle(std::numbers::pi - std::atan2(cross(in, out), dot(in, out)));
      }
    } else if constexpr (Dim == 3) {
      const detail::ShapeInfo& info = detail::shape_info(grid.cells().shape(c));
      for (int f = 0; f < info.face_count; ++f) {
        const detail::FaceNodes face = info.face(f, nodes);
        const Point<3> normal = detail::face_area(positions, face);
        for (int k = 1; k <= face.count; ++k) {
          const Point<3> in = item<3>(positions, face[k]) - item<3>(positions, face[k - 1]);
          const Point<3> out = item<3>(positions, face[k + 1]) - item<3>(positions, face[k]);
          const Point<3> turn = cross(in, out);
          add_angle(std::numbers::pi -
                    std::atan2(std::copysign(norm(turn), dot(turn, normal)), dot(in, out)));
        }
      }
    }
  }
  return quality;
}

template <int Dim>
CellQuality measure_quality(const Grid<Dim>& grid) {
  return measure_quality(grid, grid.points());
}

}  // namespace couplet
