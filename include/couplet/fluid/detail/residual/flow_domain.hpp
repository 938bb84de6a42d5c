#pragma once

#include <array>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "couplet/fluid/detail/residual/flow_equations.hpp"
#include "couplet/fluid/detail/residual/flow_level.hpp"
#include "couplet/fluid/detail/residual/wall_loads.hpp"
#include "couplet/grid/cell_geometry.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The choices that do not change a kernel, and so need no instantiation of their own.
struct FlowOptions {
  bool transpiring = false;
  Factorisation factorisation{};
};

/// How to shape the faces. The nodes go from `displacement` along `direction`; normals and swept
/// volumes are taken at the given multiples of it.
template <Number T>
struct SweepOf {
  const VectorOf<T>& displacement;
  const VectorOf<T>& direction;
  double middle = 0.0;
  double normals = 0.0;
  /// A face's speed times its area is `rate * swept + earlier_rate * earlier`.
  double rate = 0.0;
  double earlier_rate = 0.0;
  const VectorOf<T>* earlier = nullptr;
  double time = 0.0;
};

using Sweep = SweepOf<double>;

/// A grid with its boundaries and free stream: what turns a motion into equations, and their
/// solution into loads.
template <Scheme S>
class FlowDomain {
 public:
  using Physics = typename S::Physics;
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  using Piece = typename WallLoads<dim>::Piece;

  FlowDomain(const Grid<dim>& grid, const FlowConditions<Physics>& given,
             const Boundaries& boundaries, const FlowOptions& chosen)
      : conditions(given),
        options(chosen),
        layout(std::make_shared<const Layout<dim, Pack>>(grid, S::Volumes::build(grid), boundaries,
                                                         S::Volumes::on_nodes,
                                                         item<dim>(given.reference.direction, 0))),
        wall(make_wall(grid, boundaries.walls)),
        loads(*layout, wall, S::Volumes::on_nodes),
        equations(layout, given, boundaries, chosen.transpiring, chosen.factorisation) {
    wall.reference = given.reference;
    if (boundaries.phase_lag) wall.phase_lead = boundaries.phase_lag->phase;
    if (gusty() && (dim != 2 || given.reference.speed == 0.0)) {
      throw InputError("a gust needs a free stream in two dimensions: set its velocity to 0");
    }
  }

  FlowConditions<Physics> conditions;
  FlowOptions options;
  std::shared_ptr<const Layout<dim, Pack>> layout;
  Wall wall;
  WallLoads<dim> loads;
  FlowEquations<S> equations;

  const Grid<dim>& grid() const { return layout->grid; }
  const Communicator& ranks() const { return layout->ranks(); }
  /// Whether a stream passes through it.
  bool open() const {
    return layout->run(BoundaryKind::far_field).share.total() > 0 || !equations.open.ends().empty();
  }

  /// The free stream on the grid at rest, but for the volumes and what depends on them.
  FlowLevel blank_level() const {
    FlowLevel level{.state = Vector(n * layout->padded_size()),
                    .content = Vector::Zero(n * layout->padded_size()),
                    .volumes = Vector::Zero(layout->padded_size()),
                    .displacement = Vector::Zero(grid().points().size()),
                    .pressures = Vector::Constant(
                        Index{layout->lanes} *
                            (layout->run(BoundaryKind::fixed_wall).last - layout->interior_packs),
                        Physics::pressure(conditions.free_stream)),
                    .load = Vector::Zero(wall.points.size()),
                    .swept = Vector::Zero(layout->padded_faces())};
    level.mean_load = level.load;
    for (Index i = 0; i < layout->padded_size(); ++i) {
      set_item(level.state, i, conditions.free_stream);
    }
    return level;
  }

  /// The displacement or velocity of every node, from that of the wall and of the grid.
  void of_nodes(const Vector& on_wall, const Vector& on_grid, Vector& out) const {
    check_size("wall", on_wall, wall.points.size());
    check_size("grid", on_grid, grid().points().size());
    if (on_grid.size() > 0) {
      if (options.transpiring) {
        throw InputError("Transpiration keeps the grid still, but it has a mover: use NoMesh");
      }
      out.resize(on_grid.size());
      layout->team.share(out.size(), [&](Index first, Index count) {
        std::copy_n(on_grid.data() + first, count, out.data() + first);
      });
      return check_seams(out, equations.open.lag().has_value());
    }
    out.setZero(grid().points().size());
    if (all_zero(on_wall)) return;
    if (!options.transpiring) {
      throw InputError(
          "the wall moves but the grid does not: give the system a mesh mover, or the "
          "fluid the Transpiration policy");
    }
    for (int point = 0; point < wall.point_count(); ++point) {
      set_item(out, wall.nodes[point], item<dim>(on_wall, point));
    }
  }

  /// Periodic sides must move alike or, if the flow is `shifted` in phase between them, not at all.
  void check_seams(const Vector& motion, bool shifted) const {
    if (layout->seams.links.empty()) return;
    const auto& run = layout->run(BoundaryKind::periodic);
    const double slack = 1e-9 * largest(motion);
    seam_motion_.setZero(Index{dim} * run.share.total());
    for (int k = 0; k < run.share.size(); ++k)
      set_item(seam_motion_, run.share.number(k), piece_mean<dim>(run.pieces[k], motion));
    ranks().add_up(seam_motion_);
    ranks().together([&] {
      for (int k = 0; k < run.share.size(); ++k) {
        const auto& link = layout->seams.links[run.share.number(k)];
        auto gap = item<dim>(seam_motion_, run.share.number(k));
        if (!shifted || link.turns == 0) gap -= item<dim>(seam_motion_, link.partner);
        if (!(norm(gap) > slack)) continue;
        throw InputError(
            text("periodic sides must ", shifted ? "stay still under a phase shift" : "move alike",
                 ", but do not near ", place<dim>(grid().points(), run.pieces[k].nodes),
                 ": use a mover that holds them, such as SpringAnalogy"));
      }
    });
  }

  /// The largest size of an entry on any rank.
  double largest(const Vector& values) const { return ranks().max(largest_size(values)); }

  /// Shapes the faces, and gives what each sweeps. With transpiration only the wall's move.
  void shape(const Sweep& sweep, Vector& swept) {
    ranks().together([&] {
      if (const int cell = shape(equations.geometry, sweep, swept); cell >= 0)
        refuse_cell(cell, sweep);
    });
  }

  /// The same for any number type. Returns the first cell that ends inverted, or -1.
  template <Number T>
  [[gnu::noinline]] int shape(Geometry<dim, T>& geometry, const SweepOf<SingleOf<T>>& sweep,
                              VectorOf<SingleOf<T>>& swept) const {
    int cell = -1;
    if (!options.transpiring) {
      cell = shape(geometry, sweep, 0, layout->face_packs(), swept);
    } else {
      if (gusty()) geometry.stop_faces();
      const auto& run = layout->run(BoundaryKind::wall);
      shape(geometry, sweep, run.first, run.last, swept);
    }
    if constexpr (dim == 2) {
      if (!gusty()) return cell;
      geometry.add_flow(sweep.normals - sweep.middle,
                        [&](const auto& point) { return gust(point, sweep.time); });
    }
    return cell;
  }

  /// `to = from + factor * (what the faces of each volume swept)`.
  void grow(const Vector& from, double factor, const Vector& swept, Vector& to) const {
    equations.geometry.grow(from, options.transpiring ? 0.0 : factor, swept, to);
  }

  /// Sets the level's volumes from its displacement: the divergence of the position is `dim`.
  void measure_volumes(FlowLevel& level) {
    const Vector displacement = (options.transpiring ? 0.0 : 1.0) * level.displacement;
    Vector arm = positions(displacement);
    const Point<dim> origin = item<dim>(arm, 0);
    for (int node = 0; node < grid().node_count(); ++node) add_to_item(arm, node, -origin);
    shape(equations.geometry, {displacement, arm}, 0, layout->face_packs(), level.swept);
    level.volumes.setZero();
    equations.geometry.grow(level.volumes, 1.0 / dim, level.swept, level.volumes);
    level.swept.setZero();
    if (!equations.geometry.tube().varies()) return;
    const auto centres = S::Volumes::centres(grid(), arm);
    for (int i = 0; i < layout->size(); ++i) {
      level.volumes[i] -=
          dot(centres[layout->origins[i]], item<dim>(equations.geometry.side_areas(), i)) / dim;
    }
  }

  /// Sets the level's content from its state and volumes.
  void fill(FlowLevel& level) const {
    for (int i = 0; i < layout->size(); ++i) {
      set_item(level.content, i,
               level.volumes[i] * conditions.physics.conserved(item<n>(level.state, i)));
    }
  }

  void read_pressures(Vector& pressures) const {
    equations.space.wall_pressures(equations.geometry, pressures);
  }

  /// Replaces the pressures of the last evaluation by those of the wall at the level's instant,
  /// when the faces were shaped for another. `velocity` is that of the nodes.
  void read_pressures_at(FlowLevel& level, const Vector& velocity) const {
    for (const Piece& piece : loads.attached) {
      const auto area = loads.area(piece, level.displacement);
      const auto levers = loads.levers(piece, level.displacement, level.displacement, 1.0);
      double flow = 0.0;
      for (int k = 0; k < loads.corners; ++k) {
        const int node = piece.nodes[k];
        flow += dot(item<dim>(velocity, node), levers[k]) / conditions.speed_unit;
        if constexpr (dim == 2) {
          if (!gusty()) continue;
          flow += (k == 0 ? piece.fraction : -piece.fraction) *
                  gust(grid().point(node) + item<dim>(level.displacement, node), level.time);
        }
      }
      const double inverse = 1.0 / norm(area);
      level.pressures[piece.slot] =
          S::Walls::pressure(conditions.physics, equations.space.boundary_state(piece.slot),
                             Face<double, dim>{inverse * area, inverse * flow});
    }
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

  /// The forces of `pressures` on the wall, `share` of the way from one displacement to another.
  void find_load(const Vector& pressures, const Vector& from, const Vector& to, double share,
                 Vector& load) const {
    load.setZero();
    loads.distribute(
        [&](const Piece& piece) {
          return conditions.gauge(pressures[piece.slot]) * thickness(piece, from, to, share);
        },
        from, to, share, load);
    ranks().add_up(load);
  }

  void find_load(FlowLevel& level) const {
    find_load(level.pressures, level.displacement, level.displacement, 1.0, level.load);
  }

  /// The work of `pressures` on the volumes that the attached wall sweeps.
  double work(const Vector& pressures, const Vector& swept) const {
    double sum = 0.0;
    for (const Piece& piece : loads.attached) {
      sum += conditions.gauge(pressures[piece.slot]) *
             swept[Index{layout->lanes} * layout->interior_packs + piece.slot];
    }
    return ranks().sum(sum);
  }

  /// Where the nodes are, with a level's displacement.
  Vector positions(const Vector& displacement) const {
    Vector points = grid().points();
    if (!options.transpiring) add_multiple(points, 1.0, displacement);
    return points;
  }

  /// Where a volume is, for a message.
  std::string locate(int volume, const Vector& displacement) const {
    const std::array origin{layout->origins[volume]};
    return place<dim>(positions(displacement),
                      S::Volumes::on_nodes ? origin : grid().cells().nodes(origin[0]));
  }

 private:
  bool gusty() const { return conditions.gust.velocity != 0.0; }

  template <Number T>
  T gust(const Vec<T, 2>& point, double time) const {
    const ReferenceState& stream = conditions.reference;
    return gust_stream(conditions.gust, item<2>(stream.direction, 0), stream.speed * time, point) /
           conditions.speed_unit;
  }

  static void check_size(std::string_view what, const Vector& values, Index wanted) {
    if (values.size() == 0 || values.size() == wanted) return;
    throw InputError(text("the motion of the ", what, " must have ", wanted, " numbers, but has ",
                          values.size(), ": build the fluid and the mover on the same grid"));
  }

  /// Returns the first cell that ends inverted, or -1.
  template <Number T>
  [[gnu::noinline]] int shape(Geometry<dim, T>& geometry, const SweepOf<SingleOf<T>>& sweep,
                              int first, int last, VectorOf<SingleOf<T>>& swept) const {
    const int cell = geometry.place(
        [&](int node) {
          const auto direction = item<dim>(sweep.direction, node);
          return MovingPoint<SingleOf<T>, dim>{
              grid().point(node).template cast<SingleOf<T>>() +
                  (item<dim>(sweep.displacement, node) + sweep.middle * direction),
              direction};
        },
        sweep.middle);
    geometry.shape(first, last, sweep.normals - sweep.middle, swept,
                   [&](const T& volume, int pack) -> T {
                     if (sweep.earlier == nullptr) return sweep.rate * volume;
                     return sweep.rate * volume +
                            sweep.earlier_rate * load_pack<T, 1>(sweep.earlier->data(), pack)[0];
                   });
    return cell;
  }

  [[noreturn]] void refuse_cell(int cell, const Sweep& sweep) const {
    Vector points = positions(sweep.displacement);
    add_multiple(points, 2.0 * sweep.middle, sweep.direction);
    throw SolverError(text(
        "cell ", grid().cell_share().number(cell), " near ",
        place<dim>(points, grid().cells().nodes(cell)), " inverts: ",
        dim == 1 ? "the wall reaches the far end; lengthen the line or lessen the motion"
        : layout->seams.links.empty()
            ? "raise SpringAnalogy's wall_stiffening, or use the Rigid mover"
            : "a blade swings too near its periodic side, or its neighbour; lessen the motion"));
  }

  mutable Vector seam_motion_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
