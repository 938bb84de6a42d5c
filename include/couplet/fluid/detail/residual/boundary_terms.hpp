#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include "couplet/fluid/detail/residual/flow_conditions.hpp"
#include "couplet/fluid/detail/residual/scheme.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The flux through a pack of boundary faces, and the traction on a pack of walls.
///
/// A face has the condition that was given for its marker, or else the usual one of its role. The
/// type `U` of a state may be any number over the lanes of the geometry's `T`.
template <Scheme S, Number P = Pack>
class BoundaryTerms {
 public:
  using Physics = typename S::Physics;
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  /// How much more firmly a given value acts than a neighbour half a cell away would.
  static constexpr double firmness = 20.0;

  /// `fitted` are the equations with the dissipation of the interior.
  BoundaryTerms(std::shared_ptr<const Layout<dim, P>> layout,
                const FlowConditions<Physics>& conditions, const Physics& fitted,
                const FlowOptions& options)
      : layout_(std::move(layout)),
        plain_(conditions.physics),
        fitted_(fitted),
        free_stream_(conditions.free_stream),
        units_(conditions.units()),
        transpiring_(options.transpiring),
        impact_share_(impact_share(conditions, options)) {
    if (!conditions.given.empty()) assign(conditions.given);
    if (layout_->needs.reaches) wall_gradients.setZero(n * dim * layout_->wall_slots());
  }

  /// With transpiration, the gradient on each piece of the attached wall while that is at rest. The
  /// present one would do as well to first order, but makes a problem that is ill posed.
  Vector wall_gradients;

  /// Whether any face of a pack has a given condition. Only those read the gradient.
  bool is_given(int pack) const {
    return !shares_.empty() && !shares_[pack - layout_->interior_packs].empty();
  }

  /// The height across which a pack's faces draw the state to a value by diffusion. A given one
  /// corrects a gradient, and needs only to be firm. A periodic side has no gradient, since its two
  /// sides must agree, so its height falls as the square of the cells'.
  template <Number T>
  T layer(int pack, const Geometry<dim, T>& geometry) const {
    if (layout_->kind_of(pack) != BoundaryKind::periodic)
      return (1.0 / firmness) * geometry.height(pack);
    const T& area = geometry[pack].area;
    const T width = dim == 1 ? geometry.height(pack) : area;
    return (0.1 / norm(layout_->seams.period)) * (dim == 3 ? area : T(width * width));
  }

  /// The flux out of the fluid, times the area. `outside` is the state beyond an open face.
  template <Number U, Number T>
  Vec<U, n> flux(int pack, const Jet<S, U>& inside, const Vec<U, n>& outside,
                 const Geometry<dim, T>& geometry) const {
    Vec<U, n> flux = usual_flux(pack, inside, outside, geometry);
    if (!is_given(pack)) return flux;
    const auto& sized = geometry[pack];
    const auto at = point(pack, inside, sized.face, geometry.metrics.site(pack), geometry);
    for (const Share& share : shares_[pack - layout_->interior_packs])
      flux = share.choose(U(sized.area) * share.condition->respond(plain_, at).flux, flux);
    return flux;
  }

  /// The pressure, and then the shear, on walls that have this `face` and `site`.
  template <Number U, Number T>
  Vec<U, 1 + dim> traction(int pack, const Jet<S, U>& inside, const Face<T, dim>& face,
                           const BoundarySite<T, dim>& site,
                           const Geometry<dim, T>& geometry) const {
    auto traction = Vec<U, 1 + dim>::zero();
    if constexpr (Equations<Physics>) {
      traction[0] = wall_pressure(inside.state, cast<U>(face));
      if (layout_->needs.reaches) traction[0] += U(Physics::pressure(extrapolation(pack, site)));
    }
    if (!is_given(pack)) return traction;
    const auto at = point(pack, inside, face, site, geometry);
    for (const Share& share : shares_[pack - layout_->interior_packs]) {
      const auto [pressure, shear] = share.condition->respond(plain_, at).traction;
      Vec<U, 1 + dim> given{{pressure}};
      given.set_segment(1, shear);
      traction = share.choose(given, traction);
    }
    return traction;
  }

  /// Throws an `InputError` for the first given condition that cannot work in the free stream.
  void check(const Geometry<dim, P>& geometry) const {
    for (int k = 0; k < std::ssize(shares_); ++k) {
      for (const Share& share : shares_[k]) {
        for (int lane = 0; lane < lane_count<P>; ++lane) {
          if (to_lanes(share.lanes)[lane] > 0.0)
            check_piece(*share.condition, layout_->interior_packs + k, lane, geometry);
        }
      }
    }
  }

 private:
  /// A given condition, and a one in each lane of a pack that has it.
  struct Share {
    std::shared_ptr<const AnyCondition<Physics>> condition;
    P lanes;

    template <Number U, int N>
    Vec<U, N> choose(const Vec<U, N>& given, const Vec<U, N>& otherwise) const {
      return Vec<U, N>::generate(
          [&](int k) { return select(lanes > P(0.0), given[k], otherwise[k]); });
    }
  };

  /// The share that counts of what the wall's policy adds to the fluid's own pressure.
  ///
  /// A node's velocity cannot be along both halves of a curved wall at once, so `ImageWall` would
  /// act as a friction there: it makes drag, and stops the fluid in a thin cell.
  double impact_share(const FlowConditions<Physics>& conditions, const FlowOptions& options) const {
    if (conditions.edition == first_edition || !std::same_as<typename S::Walls, ImageWall>)
      return 1.0;
    return S::Volumes::on_nodes && !options.wall_is_chosen ? 0.0 : acoustic_scale(fitted_);
  }

  void assign(const std::vector<GivenCondition<Physics>>& given) {
    shares_.resize(layout_->boundary_packs());
    const auto& grid = layout_->grid;
    for (const auto& [name, condition] : given) {
      const auto marker = &grid.marker(name) - grid.markers().data();
      const BoundaryKind role = layout_->roles[marker];
      if (role != BoundaryKind::given) check_wall(name, *condition, role);
      for (int pack = layout_->run(role).first; pack < layout_->run(role).last; ++pack) {
        const P lanes = from_lanes<P>(
            [&](int lane) { return layout_->piece(pack, lane).marker == marker ? 1.0 : 0.0; });
        if (!in_all_lanes(lanes == P(0.0)))
          shares_[pack - layout_->interior_packs].push_back({condition, lanes});
      }
    }
  }

  void check_wall(const std::string& marker, const AnyCondition<Physics>& condition,
                  BoundaryKind role) const {
    if (Equations<Physics> && !condition.gives_traction()) {
      throw InputError(text("marker '", marker, "' is a wall, but its condition ", condition.name(),
                            " gives no traction: add one, or do not list the marker as a wall"));
    }
    if (!transpiring_ || role != BoundaryKind::wall) return;
    throw InputError(text("Transpiration is the condition of a wall, but marker '", marker,
                          "' is given ", condition.name(), " too: move the grid instead"));
  }

  void check_piece(const AnyCondition<Physics>& condition, int pack, int lane,
                   const Geometry<dim, P>& geometry) const {
    const auto one = [&](const Vec<P, dim>& all) {
      return Point<dim>::generate([&](int axis) { return to_lanes(all[axis])[lane]; });
    };
    const AtBoundary<Physics, double> at{.state = free_stream_,
                                         .gradient = {},
                                         .face = {one(geometry[pack].face.normal), 0.0},
                                         .place = one(geometry.metrics.site(pack).place),
                                         .velocity = {},
                                         .height = to_lanes(layer(pack, geometry))[lane],
                                         .free_stream = free_stream_,
                                         .units = units_};
    try {
      condition.check(plain_, at);
      const auto flux = condition.respond(plain_, at).flux;
      if (!std::isfinite(dot(flux, flux)))
        throw InputError("its flux must be finite, but is not: correct what it is given");
    } catch (const InputError& error) {
      const auto& piece = layout_->piece(pack, lane);
      throw InputError(text(condition.name(), " on marker '",
                            layout_->grid.markers()[piece.marker].name, "', near ",
                            place<dim>(layout_->grid.points(), piece.nodes), ": ", error.what()));
    }
  }

  template <Number U, Number T>
  static Face<U, dim> cast(const Face<T, dim>& face) {
    return {face.normal.template cast<U>(), U(face.speed)};
  }

  template <Number U, Number T>
  [[gnu::noinline]] AtBoundary<Physics, U> point(int pack, const Jet<S, U>& inside,
                                                 const Face<T, dim>& face,
                                                 const BoundarySite<T, dim>& site,
                                                 const Geometry<dim, T>& geometry) const {
    return {inside.state,
            geometry.metrics.true_gradient(layout_->faces[pack].left, inside.gradient),
            cast<U>(face),
            site.place.template cast<U>(),
            site.velocity.template cast<U>(),
            U(layer(pack, geometry)),
            site.time,
            free_stream_.template cast<U>(),
            units_};
  }

  /// Of the usual boundaries, only periodic sides let anything diffuse.
  template <Number U, Number T>
  Vec<U, n> usual_flux(int pack, const Jet<S, U>& inside, const Vec<U, n>& outside,
                       const Geometry<dim, T>& geometry) const {
    const BoundaryKind kind = layout_->kind_of(pack);
    if (kind == BoundaryKind::given) return Vec<U, n>::zero();
    if (kind == BoundaryKind::wall || kind == BoundaryKind::fixed_wall)
      return wall_flux(pack, inside, transpiring_ && kind == BoundaryKind::wall, geometry);
    // Sound leaves a duct whole only if the flux knows its true speed.
    const bool duct_end = kind == BoundaryKind::inlet || kind == BoundaryKind::outlet;
    const auto& sized = geometry[pack];
    const Face<U, dim> face = cast<U>(sized.face);
    Vec<U, n> flux =
        entering_flux<typename S::Flux>(duct_end ? plain_ : fitted_, inside.state, outside, face);
    if constexpr (Diffusing<Physics>) {
      if (kind == BoundaryKind::periodic) {
        const auto slope = T(1.0 / layer(pack, geometry)) * (outside - inside.state);
        flux += plain_.diffusive_flux(0.5 * (inside.state + outside),
                                      Jet<S, U>{}.gradient.steepened(face.normal, slope), face);
      }
    }
    return sized.area * flux;
  }

  template <Number U, Number T>
  Vec<U, n> wall_flux(int pack, const Jet<S, U>& inside, bool transpired,
                      const Geometry<dim, T>& geometry) const {
    if constexpr (Equations<Physics>) {
      const auto& sized = geometry[pack];
      const Face<U, dim> wall = cast<U>(sized.face);
      const U pressure = wall_pressure(inside.state, wall);
      if (!transpired) return sized.area * plain_.pressure_flux(pressure, wall);
      const auto& still = geometry.wall_at_rest(pack);
      Face<U, dim> felt = wall;
      if (layout_->needs.reaches) {
        const auto change = extrapolation(pack, geometry.metrics.site(pack));
        felt.speed -= U(dot(Physics::velocity(change), still.face.normal));
      }
      return still.area *
             transpired_flux(plain_, inside.state, pressure, felt, cast<U>(still.face));
    } else {
      return Vec<U, n>::zero();
    }
  }

  /// The change of the state from a still face to the wall (Stoia-Djeska and Safta, equation 29).
  template <Number T>
  Vec<T, n> extrapolation(int pack, const BoundarySite<T, dim>& site) const {
    const auto frozen =
        load_pack<P, n * dim>(wall_gradients.data(), pack - layout_->interior_packs);
    return Gradient<T, n, dim>{frozen.template cast<T>()}.along(site.reach);
  }

  template <Number U>
  U wall_pressure(const Vec<U, n>& state, const Face<U, dim>& wall) const {
    const U own = Physics::pressure(state);
    if (impact_share_ == 0.0) return own;
    return own + impact_share_ * (S::Walls::pressure(plain_, state, wall) - own);
  }

  std::shared_ptr<const Layout<dim, P>> layout_;
  Physics plain_;
  Physics fitted_;
  Vec<double, n> free_stream_;
  FlowUnits units_;
  bool transpiring_;
  double impact_share_;
  std::vector<std::vector<Share>> shares_;  ///< of each boundary pack, if any condition is given
};

}  // namespace couplet::detail::inline COUPLET_ABI
