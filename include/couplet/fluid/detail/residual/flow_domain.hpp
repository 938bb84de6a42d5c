#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "couplet/fluid/detail/residual/moving_domain.hpp"
#include "couplet/fluid/detail/residual/wall_loads.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// A `MovingDomain` that also turns the solution of its equations into loads.
template <Scheme S>
class FlowDomain : public MovingDomain<S> {
  using Base = MovingDomain<S>;

 public:
  static constexpr int dim = S::dimension;
  using Piece = typename WallLoads<dim>::Piece;
  using Base::conditions, Base::equations, Base::layout;
  using Base::extrapolates, Base::grid, Base::ranks;

  FlowDomain(const Grid<dim>& grid, const FlowConditions<typename S::Physics>& given,
             const Boundaries& roles, const FlowOptions& chosen)
      : FlowDomain(grid, S::Volumes::build(grid), given, roles, chosen) {}

  FlowDomain(const Grid<dim>& grid, ControlVolumes<dim> volumes,
             const FlowConditions<typename S::Physics>& given, const Boundaries& roles,
             const FlowOptions& chosen)
      : Base(grid, std::move(volumes), given, roles, chosen),
        loads(*layout, Base::wall, S::Volumes::on_nodes) {}

  WallLoads<dim> loads;

  /// Sets the tractions on the walls, from the last evaluation.
  void read_tractions(Vector& tractions) const {
    equations.space.find_tractions(equations.fluxes, equations.geometry, tractions);
  }

  /// Replaces those by the tractions on the attached wall at the level's instant, when the faces
  /// were shaped for another. `velocity` is that of the nodes.
  void read_tractions_at(FlowLevel& level, const Vector& velocity) const {
    const auto& run = layout->run(BoundaryKind::wall);
    const auto& metrics = equations.geometry.metrics;
    for (int pack = run.first; pack < run.last; ++pack) {
      std::array<Point<dim + 1>, lane_count<Pack>> faces{};
      for (std::size_t lane = 0; lane < faces.size(); ++lane) {
        const std::size_t k = faces.size() * (pack - run.first) + lane;
        faces[lane] =
            face_at(loads.attached[std::min(k, loads.attached.size() - 1)], level, velocity);
      }
      const auto face =
          read_items<Pack, dim + 1>([&](int lane) { return faces[lane].entries.data(); });
      const auto displacement = [&](int node) { return item<dim>(level.displacement, node); };
      BoundarySite<Pack, dim> site;
      if (!conditions.given.empty()) {
        site = metrics.site_of(pack, displacement, [&](int node) {
          return (1.0 / conditions.speed_unit) * item<dim>(velocity, node);
        });
        site.time = level.time;
        if constexpr (dim == 2) {
          if (gusty()) site.velocity -= gust_at(site.place, level.time);
        }
      }
      if (extrapolates()) site.reach = reach(equations.geometry, pack, displacement);
      equations.space.find_traction(equations.fluxes, pack,
                                    Face<Pack, dim>{face.template segment<dim>(0), face[dim]}, site,
                                    equations.geometry, level.tractions);
    }
  }

  /// The shear on a piece, in Pa. The layout's tractions must have that part.
  template <Number T>
  Vec<T, dim> shear_on(const Piece& piece, const VectorOf<T>& tractions) const {
    return Vec<T, dim>::generate([&](int axis) {
      return conditions.pressure_unit() * tractions[(1 + axis) * layout->wall_slots() + piece.slot];
    });
  }

  /// The stream tube's thickness at a piece, `share` of the way from one displacement to another.
  template <Number T>
  T thickness(const Piece& piece, const VectorOf<T>& from, const VectorOf<T>& to,
              double share) const {
    if constexpr (dim == 2) {
      if (const auto& tube = equations.geometry.tube(); tube.varies()) {
        return tube.thickness(piece_mean<2>(piece, grid().points()).template cast<T>() +
                              (1.0 - share) * piece_mean<2>(piece, from) +
                              share * piece_mean<2>(piece, to));
      }
    }
    return T(1.0);
  }

  /// The forces of `tractions` on the wall, `share` of the way from one displacement to another.
  template <Number T>
  void find_load(const VectorOf<T>& tractions, const VectorOf<T>& from, const VectorOf<T>& to,
                 double share, VectorOf<T>& load) const {
    const auto depth = [&](const Piece& piece) { return thickness(piece, from, to, share); };
    load.setZero();
    loads.distribute(
        [&](const Piece& piece) { return conditions.gauge(tractions[piece.slot]) * depth(piece); },
        from, to, share, load);
    if (layout->traction_parts() > 1) {
      loads.distribute_shear(
          [&](const Piece& piece) { return depth(piece) * shear_on(piece, tractions); }, from, to,
          share, load);
    }
    ranks().add_up(load);
  }

  void find_load(FlowLevel& level) const {
    find_load(level.tractions, level.displacement, level.displacement, 1.0, level.load);
  }

  /// The work of `tractions` on the attached wall: of the pressure on the volumes that it sweeps,
  /// and of the shear along its slide. The shear acts on the areas of `find_load`.
  double work(const Vector& tractions, const Vector& swept, const Vector& from, const Vector& to,
              double share) const {
    const int lanes = layout->lanes;
    double sum = 0.0;
    for (const Piece& piece : loads.attached) {
      sum += conditions.gauge(tractions[piece.slot]) *
             swept[Index{lanes} * layout->interior_packs + piece.slot];
      if (layout->traction_parts() == 1) continue;
      const int pack = layout->interior_packs + piece.slot / lanes;
      const auto slide = Point<dim>::generate([&](int axis) {
        return swept[Index{lanes} * layout->slide_pack(pack, axis) + piece.slot % lanes];
      });
      sum += thickness(piece, from, to, share) * loads.size(piece, from, to, share) *
             dot(shear_on(piece, tractions), slide);
    }
    return ranks().sum(sum);
  }

 private:
  using Base::gust, Base::gust_at, Base::gusty, Base::reach;

  /// The unit normal of a piece at a level's instant, and then its speed along that.
  Point<dim + 1> face_at(const Piece& piece, const FlowLevel& level, const Vector& velocity) const {
    const auto area = loads.area(piece, level.displacement);
    const auto levers = loads.levers(piece, level.displacement, level.displacement, 1.0);
    Point<dim + 1> face = Point<dim + 1>::zero();
    face.set_segment(0, area);
    for (int k = 0; k < loads.corners; ++k) {
      const int node = piece.nodes[k];
      face[dim] += dot(item<dim>(velocity, node), levers[k]) / conditions.speed_unit;
      if constexpr (dim == 2) {
        if (!gusty()) continue;
        face[dim] += (k == 0 ? piece.fraction : -piece.fraction) *
                     gust(grid().point(node) + item<dim>(level.displacement, node), level.time);
      }
    }
    return (1.0 / norm(area)) * face;
  }
};

}  // namespace couplet::detail::inline COUPLET_ABI
