#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/detail/circle_map.hpp"
#include "couplet/grid/detail/structured.hpp"

namespace couplet {
namespace detail {

/// The angle on the circle of each grid line that leaves the wall, and the same on the near-circle.
/// They are `e + nose_crowding sin e`, with `e = s - edge_crowding sin s cos s` for equal steps of
/// `s`, but for shifts that put a node on each corner of a blunt edge.
class Spokes {
 public:
  Spokes(const NearCircle& shape, const CircleMap& map, int count, const AirfoilGridParams& params)
      : nose_crowding_(params.nose_crowding),
        edge_crowding_(params.edge_crowding),
        step_(2.0 * std::numbers::pi / count),
        shifts_(count, 0.0) {
    std::vector<std::pair<int, double>> corners;
    for (const bool upper : {true, false}) {
      const double target = shape.corner_angle(upper);
      const double angle = bisect(0.0, 2.0 * std::numbers::pi,
                                  [&](double trial) { return map.angle(crowded(trial)) < target; });
      const double steps = (upper ? angle : 2.0 * std::numbers::pi - angle) / step_;
      // A base much narrower than a cell is left to one node, and the cells cut its corners.
      if (steps < 0.35) continue;
      const int corner = std::max(1, static_cast<int>(std::lround(steps)));
      const int reach = std::min(corner + 4, count / 2);
      for (int k = 1; k < reach; ++k) {
        const double share = k <= corner ? 1.0 * k / corner : 1.0 * (reach - k) / (reach - corner);
        shifts_[upper ? k : count - k] = (upper ? share : -share) * (steps - corner) * step_;
      }
      corners.emplace_back(upper ? corner : count - corner, target);
    }
    for (int i = 0; i < count; ++i) wall_angles_.push_back(i == 0 ? 0.0 : map.angle(angle(i, 0.0)));
    for (const auto& [i, target] : corners) wall_angles_[i] = target;
  }

  /// The shifts fade over some ten cells.
  double angle(int i, double log_radius) const {
    return crowded(i * step_ + shifts_[i] * exp(-0.1 * log_radius / step_));
  }
  double wall_angle(int i) const { return wall_angles_[i]; }

 private:
  double crowded(double s) const {
    const double towards_edges = s - edge_crowding_ * sin(s) * cos(s);
    return towards_edges + nose_crowding_ * sin(towards_edges);
  }

  double nose_crowding_;
  double edge_crowding_;
  double step_;
  std::vector<double> shifts_;
  std::vector<double> wall_angles_;
};

}  // namespace detail

COUPLET_INLINE Grid<2> airfoil_grid(const Airfoil& airfoil, const AirfoilGridParams& params) {
  checked("airfoil_grid", params);
  const detail::NearCircle shape(airfoil);
  const detail::CircleMap map(shape, airfoil.name());

  // Rings lie at the log radius `wall_aspect t + stretching t^2 + outer_stretching t^4`, for equal
  // steps of `t` from 0 to `end`. The layers at `refine = 1` are rounded first, so that doubling it
  // exactly doubles both counts.
  const auto ring = [&](double t) {
    return params.wall_aspect * t + params.stretching * t * t +
           params.outer_stretching * square(t * t);
  };
  const double base_count = params.cells_around;
  const double last =
      log(params.farfield_radius * shape.chord() / (shape.far_scale() * map.far_scale()));
  double end =
      2.0 * last /
      (params.wall_aspect + sqrt(square(params.wall_aspect) + 4.0 * params.stretching * last));
  if (params.outer_stretching > 0.0)
    end = detail::bisect(0.0, end, [&](double t) { return ring(t) < last; });
  const double base_layers = 4.0 * std::round(end * base_count / (8.0 * std::numbers::pi));
  const double around = 2.0 * std::round(0.5 * base_count * params.refine);
  const double layers = max(2.0, std::round(base_layers * params.refine));
  detail::check_node_count("airfoil_grid", around * (layers + 1.0));
  const StructuredBlock block{static_cast<int>(around), static_cast<int>(layers) + 1, true};

  const detail::Spokes spokes(shape, map, block.ni, params);
  Vector points(Index{2} * block.ni * block.nj);
  for (int j = 0; j < block.nj; ++j) {
    const double log_radius = ring(end * j / layers);
    for (int i = 0; i < block.ni; ++i) {
      const Complex z = j == 0 ? shape.wall_point(spokes.wall_angle(i))
                               : shape.to_airfoil(map({log_radius, spokes.angle(i, log_radius)}));
      set_item(points, block.node(i, j), Point<2>{z.real(), z.imag()});
    }
  }
  const auto marker = [&](const char* name, int j) {
    return detail::line_marker(name, block.ni, [&](int i) { return block.node(i, j); });
  };
  try {
    return {std::move(points),
            detail::block_cells(block, params.triangles, block.ni / 2),
            {marker("airfoil", 0), marker("farfield", block.nj - 1)},
            block};
  } catch (const detail::ElementError& error) {
    throw InputError(detail::text("the grid round the section \"", airfoil.name(),
                                  "\" folds; smooth its points, ",
                                  "change refine, or mesh it with Gmsh (", error.what(), ")"));
  }
}

}  // namespace couplet
