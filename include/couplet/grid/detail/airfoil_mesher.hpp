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
/// `s`, but for shifts that put a node on each corner of a blunt edge. A viscous flow changes
/// fastest where its layers leave the tail, so for that `s` is crowded there first.
class Spokes {
 public:
  Spokes(const NearCircle& shape, const CircleMap& map, int count, const AirfoilGridParams& params)
      : nose_crowding_(params.nose_crowding),
        edge_crowding_(params.edge_crowding),
        tail_crowding_(params.reynolds ? 0.7 : 0.0),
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
    s -= tail_crowding_ * sin(s) * square(square(0.5 + 0.5 * cos(s)));
    const double towards_edges = s - edge_crowding_ * sin(s) * cos(s);
    return towards_edges + nose_crowding_ * sin(towards_edges);
  }

  double nose_crowding_;
  double edge_crowding_;
  double tail_crowding_;
  double step_;
  std::vector<double> shifts_;
  std::vector<double> wall_angles_;
};

/// The log radius on the circle of each ring of the grid. It is `wall_aspect t + stretching t^2 +
/// outer_stretching t^4`, for equal steps of `t`, but for the rings that a boundary layer adds.
class Rings {
 public:
  Rings(const AirfoilGridParams& params, double last) : params_(params) {
    end_ = 2.0 * last /
           (params.wall_aspect + sqrt(square(params.wall_aspect) + 4.0 * params.stretching * last));
    if (params.outer_stretching > 0.0)
      end_ = bisect(0.0, end_, [&](double t) { return plain(t) < last; });
  }

  /// The count at `refine = 1`. It is rounded first, so that doubling that exactly doubles it.
  double base_layers() const { return 4.0 * std::round(0.25 * count(end_)); }

  double log_radius(int ring, double layers) const {
    if (!params_.reynolds || ring == 0) return plain(end_ * ring / layers);
    const double wanted = count(end_) * ring / layers;
    return plain(bisect(0.0, end_, [&](double t) { return count(t) < wanted; }));
  }

 private:
  double plain(double t) const {
    return params_.wall_aspect * t + params_.stretching * t * t +
           params_.outer_stretching * square(t * t);
  }

  /// The rings within `t`. Times the root of the Reynolds number, a laminar layer ends at a log
  /// radius of about 2 at the nose, and of 7 at mid-chord. The added rings grow geometrically
  /// through that range. More follow to a few chords out, where a wake would roll up.
  double count(double t) const {
    const double plain_rings = t * params_.cells_around / (2.0 * std::numbers::pi);
    if (!params_.reynolds) return plain_rings;
    const double height = plain(t) * sqrt(*params_.reynolds);
    const double outer = max(25.0, 0.1 * sqrt(*params_.reynolds));
    const double in_layer = 12.0 * log((1.0 + height / 2.0) / (1.0 + height / outer));
    return plain_rings + in_layer + 25.0 * std::tanh(0.4 * plain(t));
  }

  AirfoilGridParams params_;
  double end_ = 0.0;
};

}  // namespace detail

COUPLET_INLINE Grid<2> airfoil_grid(const Airfoil& airfoil, const AirfoilGridParams& params) {
  checked("airfoil_grid", params);
  const detail::NearCircle shape(airfoil);
  const detail::CircleMap map(shape, airfoil.name());

  const detail::Rings rings(
      params, log(params.farfield_radius * shape.chord() / (shape.far_scale() * map.far_scale())));
  const double around = 2.0 * std::round(0.5 * params.cells_around * params.refine);
  const double layers = max(2.0, std::round(rings.base_layers() * params.refine));
  detail::check_node_count("airfoil_grid", around * (layers + 1.0));
  const StructuredBlock block{static_cast<int>(around), static_cast<int>(layers) + 1, true};

  const detail::Spokes spokes(shape, map, block.ni, params);
  Vector points(Index{2} * block.ni * block.nj);
  for (int j = 0; j < block.nj; ++j) {
    const double log_radius = rings.log_radius(j, layers);
    for (int i = 0; i < block.ni; ++i) {
      const Complex z = j == 0 ? shape.wall_point(spokes.wall_angle(i))
                               : shape.to_airfoil(map({log_radius, spokes.angle(i, log_radius)}));
      set_item(points, block.node(i, j), Point<2>{z.real(), z.imag()});
      // The map misses the wall by more than the height of a thin ring, above all at a blunt edge.
      if (!params.reynolds || j == 0) continue;
      const Complex miss = shape.wall_point(spokes.wall_angle(i)) -
                           shape.to_airfoil(map({0.0, spokes.angle(i, 0.0)}));
      add_to_item(points, block.node(i, j),
                  exp(-20.0 * log_radius) * Point<2>{miss.real(), miss.imag()});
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
