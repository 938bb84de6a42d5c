#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/fluid/detail/geometry/wall_chords.hpp"
#include "couplet/fluid/detail/residual/far_vortex.hpp"
#include "couplet/fluid/detail/residual/flow_equations.hpp"
#include "couplet/fluid/detail/residual/flow_level.hpp"
#include "couplet/grid/cell_geometry.hpp"

namespace couplet::detail::inline COUPLET_ABI {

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

/// A grid with its boundaries and free stream: what turns a motion into equations.
template <Scheme S>
class MovingDomain {
 public:
  using Physics = typename S::Physics;
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;

  MovingDomain(const Grid<dim>& grid, ControlVolumes<dim> volumes,
               const FlowConditions<Physics>& given, const Boundaries& roles,
               const FlowOptions& chosen)
      : conditions(given),
        boundaries(roles),
        options(chosen),
        layout(lay_out(grid, std::move(volumes))),
        wall(make_wall(grid, boundaries.walls)),
        equations(layout, given, boundaries, chosen) {
    wall.reference = given.reference;
    if (extrapolates()) chords_ = {wall, grid.node_count()};
    if (boundaries.phase_lag) wall.phase_lead = boundaries.phase_lag->phase;
    if (gusty() && (dim != 2 || given.reference.speed == 0.0)) {
      throw InputError("a gust needs a free stream in two dimensions: set its velocity to 0");
    }
    if (boundaries.vortex_correction) vortex = FarVortex::of(wall, conditions, boundaries, ranks());
  }

  FlowConditions<Physics> conditions;
  Boundaries boundaries;
  FlowOptions options;
  std::shared_ptr<const Layout<dim, Pack>> layout;
  Wall wall;
  FlowEquations<S> equations;
  std::optional<FarVortex> vortex;  ///< with the correction of the far fields

  const Grid<dim>& grid() const { return layout->grid; }
  const Communicator& ranks() const { return layout->ranks(); }
  /// Whether a stream passes through it.
  bool open() const {
    const auto has = [&](BoundaryKind kind) { return layout->run(kind).share.total() > 0; };
    return has(BoundaryKind::far_field) || has(BoundaryKind::given) ||
           !equations.open.ends().empty();
  }

  /// Whether the wall transpires with the term of the flow's gradient.
  bool extrapolates() const {
    return options.transpiring && conditions.edition > first_edition && dim > 1 &&
           S::Slopes::spatial_order > 1;
  }

  /// Takes the gradients of that term from the last evaluation.
  void freeze_wall_gradients() { equations.space.freeze_wall_gradients(equations.fluxes); }

  /// Gives the far fields the flow of a vortex with this clockwise circulation.
  void set_circulation(double circulation) {
    if constexpr (Swirlable<Physics>) {
      vortex.value().circulation = circulation;
      const auto& run = layout->run(BoundaryKind::far_field);
      for (int face = layout->lanes * run.first; face < layout->lanes * run.last; ++face) {
        const auto& piece = layout->piece(face / layout->lanes, face % layout->lanes);
        set_item(equations.fluxes.outside, face - layout->lanes * layout->interior_packs,
                 vortex.value().state_at(conditions, piece_mean<2>(piece, grid().points())));
      }
    }
  }

  /// The free stream on the grid at rest, but for the volumes and what depends on them.
  FlowLevel blank_level() const {
    FlowLevel level{.state = Vector(n * layout->padded_size()),
                    .content = Vector::Zero(n * layout->padded_size()),
                    .volumes = Vector::Zero(layout->padded_size()),
                    .displacement = Vector::Zero(grid().points().size()),
                    .tractions = Vector::Zero(layout->traction_parts() * layout->wall_slots()),
                    .load = Vector::Zero(wall.points.size()),
                    .swept = Vector::Zero(layout->swept_size())};
    level.tractions.head(layout->wall_slots()).setConstant(conditions.ambient());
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
    geometry.metrics.time = sweep.time;
    if (!options.transpiring) {
      cell = shape(geometry, sweep, 0, layout->face_packs(), swept);
    } else {
      if (gusty()) geometry.stop_faces();
      const auto& run = layout->run(BoundaryKind::wall);
      shape(geometry, sweep, run.first, run.last, swept);
      const auto displacement = [&](int node) {
        return item<dim>(sweep.displacement, node) +
               sweep.normals * item<dim>(sweep.direction, node);
      };
      for (int pack = run.first; pack < run.last && extrapolates(); ++pack)
        geometry.metrics.set_reach(pack, reach(geometry, pack, displacement));
    }
    if constexpr (dim == 2) {
      if (!gusty()) return cell;
      geometry.add_flow(sweep.normals - sweep.middle,
                        [&](const auto& point) { return gust(point, sweep.time); });
      geometry.metrics.add_flow([&](const auto& point) { return gust_at(point, sweep.time); });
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

 protected:
  template <Number T, std::invocable<int> Displacement>
  Vec<T, dim> reach(const Geometry<dim, T>& geometry, int pack,
                    const Displacement& displacement) const {
    return geometry.metrics.at_states(
        pack, [&](int node) { return chords_.relative(node, displacement); });
  }

  bool gusty() const { return conditions.gust.velocity != 0.0; }

  template <Number T>
  T gust(const Vec<T, 2>& point, double time) const {
    const ReferenceState& stream = conditions.reference;
    return gust_stream(conditions.gust, item<2>(stream.direction, 0), stream.speed * time, point) /
           conditions.speed_unit;
  }

  template <Number T>
  [[gnu::noinline]] Vec<T, 2> gust_at(const Vec<T, 2>& point, double time) const {
    const ReferenceState& stream = conditions.reference;
    return (1.0 / conditions.speed_unit) *
           gust_velocity(conditions.gust, item<2>(stream.direction, 0), stream.speed * time, point);
  }

 private:
  LayoutNeeds needs() const {
    const bool given = !conditions.given.empty();
    return {.given_markers = conditions.given_markers(),
            .true_gradients = given || Diffusing<Physics> || Sourced<Physics>,
            .even_weights = conditions.edition > first_edition,
            .reaches = extrapolates(),
            .thin_layers = WallLayered<Physics>};
  }

  std::shared_ptr<const Layout<dim, Pack>> lay_out(const Grid<dim>& grid,
                                                   ControlVolumes<dim> volumes) const {
    auto made = std::make_shared<Layout<dim, Pack>>(
        grid, std::move(volumes), boundaries, S::Volumes::on_nodes,
        item<dim>(conditions.reference.direction, 0), needs());
    if constexpr (Sourced<Physics>) {
      std::vector<int> markers;
      for (const std::string& name : conditions.walls_without_slip(boundaries))
        markers.push_back(made->marker_index(name));
      made->wall_distance = {
          grid,       markers,      made->seams.period,
          made->team, made->size(), [&](int volume) { return made->centre(volume); }};
    }
    return made;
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

  WallChords<dim> chords_;
  mutable Vector seam_motion_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
