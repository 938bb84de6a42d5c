#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <memory>

#include "couplet/fluid/detail/geometry/geometry.hpp"
#include "couplet/fluid/flux/roe.hpp"
#include "couplet/fluid/reconstruction.hpp"
#include "couplet/fluid/walls.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The policies that fix a discretisation in space.
template <Equations E, NumericalFlux<E> F, Reconstruction R, WallTreatment<E> W,
          VolumeLayout<E::dimension> V>
struct SpatialScheme {
  using Physics = E;
  using Flux = F;
  using Slopes = R;
  using Walls = W;
  using Volumes = V;
  static constexpr int dimension = E::dimension;
  static constexpr int variables = E::variables;
};

template <class S>
concept Scheme = Equations<typename S::Physics>;

/// The net flux out of each control volume, in two passes: gradients, then fluxes.
/// `T` is `double`, a pack, or a dual number over either.
template <Scheme S, Number T>
class SpatialOperator {
 public:
  using Physics = typename S::Physics;
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  using State = Vec<T, n>;
  using Single = SingleOf<T>;
  using Values = VectorOf<Single>;
  using GridLayout = Layout<dim, PlainOf<T>>;

  SpatialOperator(std::shared_ptr<const GridLayout> layout, const Physics& physics,
                  const Vec<Single, n>& free_stream, bool transpiring)
      : layout_(std::move(layout)),
        physics_(physics),
        transpiring_(transpiring),
        gradients_(Values::Zero(second_order ? n * dim * layout_->extended_size() : 0)),
        net_(n * layout_->padded_size()),
        boundary_states_(Index{n} * lane_count<T> *
                         (layout_->face_packs() - layout_->interior_packs)),
        boundary_fluxes_(boundary_states_.size()),
        boundary_team_(
            std::min(layout_->team.size(), Team::for_items(boundary_states_.size() / n).size())) {
    outside.resize(boundary_states_.size());
    for (Index face = 0; face < outside.size() / n; ++face) set_item(outside, face, free_stream);
  }

  /// The state beyond each boundary face. Far fields keep the free stream.
  Values outside;

  const Physics& physics() const { return physics_; }

  /// Without slopes the scheme is of first order, and much easier to solve.
  void use_slopes(bool sloped) { sloped_ = sloped && second_order; }

  bool physical(const Values& states) const {
    std::atomic<bool> physical = true;
    layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
      if (!in_all_lanes(Physics::physical(load_pack<T, n>(states.data(), pack)))) physical = false;
    });
    return layout_->ranks().all(physical);
  }

  /// Returns false, and finds nothing, if `states` is not physical. `close(inside, outside)` may
  /// set the states beyond the boundary faces from those on them.
  template <std::invocable<const Values&, Values&> Close>
  bool find_fluxes(const Values& own_states, const Geometry<dim, T>& geometry, const Close& close) {
    const Values& states = layout_->with_ghosts(own_states, extended_);
    if (!find_gradients(states)) return false;
    find_boundary_states(states);
    close(boundary_states_, outside);
    find_boundary_fluxes(geometry);
    sum_fluxes(states, geometry);
    if constexpr (dim == 2) add_side_forces(states, geometry);
    return true;
  }

  /// Out of each volume, or of a pack of them, at the last evaluation.
  const Values& net_flux() const { return net_; }
  State net_flux(int pack) const { return load_pack<T, n>(net_.data(), pack); }

  /// Out through a face at the last evaluation, counting from the first boundary face.
  Vec<Single, n> boundary_flux(int face) const { return item<n>(boundary_fluxes_, face); }

  /// The pressure on each face of the attached and the fixed walls, at the last evaluation.
  void wall_pressures(const Geometry<dim, T>& geometry, Values& pressures) const {
    const int first = layout_->interior_packs;
    for (int pack = first; pack < layout_->run(BoundaryKind::fixed_wall).last; ++pack) {
      const State inside = load_pack<T, n>(boundary_states_.data(), pack - first);
      store_pack(pressures.data(), pack - first, Vec<T, 1>{wall_pressure(pack, inside, geometry)});
    }
  }

  /// The state on a face at the last evaluation, counting from the first boundary face.
  Vec<Single, n> boundary_state(int face) const { return item<n>(boundary_states_, face); }

  State outside_state(int pack) const {
    return load_pack<T, n>(outside.data(), pack - layout_->interior_packs);
  }

  /// The flux through any pack of faces, for any number type over this operator's lanes. On a
  /// boundary, `right` is the state outside.
  template <Number U>
  Vec<U, n> face_flux(int pack, const Vec<U, n>& left, const Vec<U, n>& right,
                      const Geometry<dim, T>& geometry) const {
    const auto& sized = geometry[pack];
    const bool far = pack >= layout_->run(BoundaryKind::far_field).first;
    if (!far && pack >= layout_->interior_packs) return wall_flux(pack, left, geometry);
    // Upwinding by characteristics takes just the incoming waves from outside.
    if constexpr (Physics::compressible) {
      if (far || std::same_as<typename S::Flux, Roe>) {
        return sized.area * roe_flux(physics_, left, right, cast<U>(sized),
                                     far ? narrow_rounding : acoustic_rounding);
      }
    }
    return sized.area * S::Flux::evaluate(physics_, left, right, cast<U>(sized));
  }

  template <Number U>
  U wall_pressure(int pack, const Vec<U, n>& inside, const Geometry<dim, T>& geometry) const {
    return S::Walls::pressure(physics_, inside, cast<U>(geometry[pack]));
  }

  /// The state on one side of a pack of interior faces; `sign` is 1 on the left and -1 on the
  /// right. `across` is the right volume's state less the left's.
  template <Number U>
  Vec<U, n> side_state(int pack, const Vec<U, n>& own, const Vec<U, n>& across,
                       const Vec<U, n * dim>& gradient, double sign) const {
    if constexpr (!second_order) {
      return own;
    } else {
      Vec<U, n> state = own + sign * S::Slopes::template half_slope<dim>(
                                         along(gradient, layout_->faces[pack].edge), across);
      if constexpr (!S::Volumes::on_nodes) state += along(gradient, layout_->offsets[pack]);
      return if_physical(state, own);
    }
  }

  /// The state on a pack of boundary faces.
  template <Number U>
  Vec<U, n> inside_state(int pack, const Vec<U, n>& own, const Vec<U, n * dim>& gradient) const {
    if constexpr (!second_order || S::Volumes::on_nodes) {
      return own;
    } else {
      return if_physical(own + along(gradient, layout_->faces[pack].edge), own);
    }
  }

 private:
  Vec<T, n * dim> gradient_of(const Values& values, int pack) const {
    const State own = load_pack<T, n>(values.data(), pack);
    auto gradient = Vec<T, n * dim>::zero();
    for (const auto& slot : layout_->gradients[pack]) {
      prefetch(&slot, layout_->lead);
      const State difference = gather<T, n>(values.data(), slot.neighbour) - own;
      gradient +=
          Vec<T, n * dim>::generate([&](int k) { return difference[k % n] * slot.weight[k / n]; });
    }
    return gradient;
  }
  template <Number U>
  static Face<U, dim> cast(const typename Geometry<dim, T>::SizedFace& sized) {
    return {sized.face.normal.template cast<U>(), U(sized.face.speed)};
  }

  template <Number U>
  Vec<U, n> wall_flux(int pack, const Vec<U, n>& inside, const Geometry<dim, T>& geometry) const {
    const auto& sized = geometry[pack];
    const U pressure = wall_pressure(pack, inside, geometry);
    if (!transpiring_ || pack >= layout_->run(BoundaryKind::wall).last) {
      return sized.area * physics_.pressure_flux(pressure, cast<U>(sized));
    }
    const auto& still = geometry.wall_at_rest(pack);
    return still.area * transpired_flux(physics_, inside, pressure, cast<U>(sized), cast<U>(still));
  }

  bool find_gradients(const Values& states) {
    std::atomic<bool> physical = true;
    layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
      constexpr int lanes = lane_count<T>;
      prefetch<n * lanes>(states.data(), n * (Index{lanes} * pack + layout_->volume_lead));
      prefetch<n * lanes>(net_.data(), Index{n} * lanes * (pack + 4));
      prefetch<n * dim * lanes>(gradients_.data(), Index{n} * dim * lanes * (pack + 4));
      const State own = load_pack<T, n>(states.data(), pack);
      if (!in_all_lanes(Physics::physical(own))) physical = false;
      std::fill_n(reinterpret_cast<double*>(net_.data()) + pack * doubles_in_pack, doubles_in_pack,
                  0.0);
      if (sloped_) store_pack(gradients_.data(), pack, gradient_of(states, pack));
    });
    if (!layout_->ranks().all(physical)) return false;
    if (sloped_) layout_->halo.fill(gradients_.data(), Index{n} * dim);
    return true;
  }

  /// A face is one long chain of divisions and roots. Cut in two loops over a few packs, the chains
  /// are short enough for the processor to overlap them.
  void sum_fluxes(const Values& states, const Geometry<dim, T>& geometry) {
    constexpr int batch = 8;
    layout_->for_each_portion([&](const auto& portion) {
      const int* const packs = portion.packs.data();
      Index asked = portion.first;
      for (int first = 0; first < portion.interior; first += batch) {
        const int count = std::min(batch, portion.interior - first);
        std::array<std::array<State, 2>, batch> sides;
        for (int k = 0; k < count; ++k) {
          look_ahead(states, geometry, packs[first + k], asked);
          prefetch_far(states, packs[std::min(first + k + batch, portion.interior - 1)]);
          sides[k] = face_states(states, packs[first + k]);
        }
        for (int k = 0; k < count; ++k) {
          const auto& sized = geometry[packs[first + k]];
          sides[k][0] =
              sized.area * S::Flux::evaluate(physics_, sides[k][0], sides[k][1], sized.face);
        }
        for (int k = 0; k < count; ++k)
          layout_->spread(portion, packs[first + k], sides[k][0], net_.data());
      }
      for (const int pack : std::span(portion.packs).subspan(portion.interior)) {
        layout_->spread(portion, pack,
                        load_pack<T, n>(boundary_fluxes_.data(), pack - layout_->interior_packs),
                        net_.data());
      }
    });
  }

  /// Faces come in the order of their lower volume, and the other is mostly in the same tile. The
  /// volumes before `asked` are on their way.
  void look_ahead(const Values& states, const Geometry<dim, T>& geometry, int pack,
                  Index& asked) const {
    prefetch(layout_->faces.data(), pack + layout_->lead);
    geometry.prefetch_face(pack + layout_->lead);
    const auto& face = layout_->faces[pack];
    for (const int front = std::min(face.left[0], face.right[0]) + layout_->volume_lead;
         asked < front; asked += 8) {
      prefetch<8 * n>(states.data(), n * asked);
      prefetch<8 * n>(net_.data(), n * asked);
      if constexpr (second_order) prefetch<8 * n * dim>(gradients_.data(), n * dim * asked);
    }
  }

  /// The others, in the next tiles.
  void prefetch_far(const Values& states, int pack) const {
    const auto& face = layout_->faces[pack];
    for (int lane = 0; lane < lane_count<T>; ++lane) {
      const Index volume = std::max(face.left[lane], face.right[lane]);
      prefetch(states.data(), n * volume);
      prefetch(net_.data(), n * volume);
      if constexpr (second_order) prefetch<n * dim>(gradients_.data(), n * dim * volume);
    }
  }

  std::array<State, 2> face_states(const Values& states, int pack) const {
    const auto& face = layout_->faces[pack];
    const State left = gather<T, n>(states.data(), face.left);
    const State right = gather<T, n>(states.data(), face.right);
    if constexpr (second_order) {
      if (sloped_) {
        return {side_state(pack, left, right - left, gradient_at(face.left), 1.0),
                side_state(pack, right, right - left, gradient_at(face.right), -1.0)};
      }
    }
    return {left, right};
  }

  void find_boundary_states(const Values& states) {
    boundary_team_.for_each(layout_->face_packs() - layout_->interior_packs, [&](int k) {
      const int pack = layout_->interior_packs + k;
      const auto& face = layout_->faces[pack];
      State inside = gather<T, n>(states.data(), face.left);
      if (!S::Volumes::on_nodes && sloped_) {
        inside = inside_state(pack, inside, gradient_at(face.left));
      }
      store_pack(boundary_states_.data(), k, inside);
    });
  }

  void find_boundary_fluxes(const Geometry<dim, T>& geometry) {
    boundary_team_.for_each(layout_->face_packs() - layout_->interior_packs, [&](int k) {
      const int pack = layout_->interior_packs + k;
      const State inside = load_pack<T, n>(boundary_states_.data(), k);
      store_pack(boundary_fluxes_.data(), k,
                 face_flux(pack, inside, outside_state(pack), geometry));
    });
  }

  /// Those of a stream tube.
  void add_side_forces(const Values& states, const Geometry<dim, T>& geometry) {
    const Values& areas = geometry.side_areas();

    if (areas.size() == 0) return;
    layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
      const T pressure = Physics::pressure(load_pack<T, n>(states.data(), pack));
      State net = net_flux(pack);
      net.set_segment(
          1, net.template segment<dim>(1) - pressure * load_pack<T, dim>(areas.data(), pack));
      store_pack(net_.data(), pack, net);
    });
  }

  static constexpr bool second_order = S::Slopes::spatial_order > 1;
  static constexpr Index doubles_in_pack = n * LaneTraits<T>::parts * lane_count<T>;

  template <Number U>
  static Vec<U, n> along(const Vec<U, n * dim>& gradient, const Vec<PlainOf<T>, dim>& edge) {
    Vec<U, n> change = edge[0] * gradient.template segment<n>(0);
#pragma GCC unroll 4
    for (int axis = 1; axis < dim; ++axis) {
      change += edge[axis] * gradient.template segment<n>(n * axis);
    }
    return change;
  }

  template <Number U>
  static Vec<U, n> if_physical(const Vec<U, n>& wanted, const Vec<U, n>& otherwise) {
    const auto physical = Physics::physical(wanted);
    return Vec<U, n>::generate([&](int k) { return select(physical, wanted[k], otherwise[k]); });
  }

  Vec<T, n * dim> gradient_at(const LaneIndices<T>& volumes) const {
    return gather<T, n * dim>(gradients_.data(), volumes);
  }

  std::shared_ptr<const GridLayout> layout_;
  Physics physics_;
  bool transpiring_;
  bool sloped_ = second_order;
  Values extended_;
  Values gradients_;
  Values net_;
  Values boundary_states_;
  Values boundary_fluxes_;
  Team boundary_team_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
