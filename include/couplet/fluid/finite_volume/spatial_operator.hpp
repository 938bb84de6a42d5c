#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <memory>

#include "couplet/fluid/finite_volume/geometry.hpp"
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

/// The net flux out of each control volume, in three passes: gradients, fluxes, sums.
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
        gradients_(second_order ? n * dim * layout_->padded_size() : 0),
        fluxes_(Values::Zero(n * layout_->padded_faces())),
        boundary_states_(Index{n} * lane_count<T> *
                         (layout_->face_packs() - layout_->interior_packs)) {
    outside.resize(boundary_states_.size());
    for (Index face = 0; face < outside.size() / n; ++face) set_item(outside, face, free_stream);
  }

  /// The state beyond each boundary face. Far fields keep the free stream.
  Values outside;

  const Physics& physics() const { return physics_; }

  /// Without slopes the scheme is of first order, and much easier to solve.
  void use_slopes(bool sloped) { sloped_ = sloped && second_order; }

  bool physical(const Values& states) const {
    const auto unphysical = [&](Index first, Index count) {
      int packs = 0;
      for (auto pack = static_cast<int>(first); pack < first + count; ++pack) {
        packs += int{!in_all_lanes(Physics::physical(load_pack<T, n>(states.data(), pack)))};
      }
      return packs;
    };
    return layout_->team.sum(layout_->volume_packs(), unphysical) == 0;
  }

  /// Returns false, and finds nothing, if `states` is not physical. `close(inside, outside)` may
  /// set the states beyond the boundary faces from those on them.
  template <std::invocable<const Values&, Values&> Close>
  bool find_fluxes(const Values& states, const Geometry<dim, T>& geometry, const Close& close) {
    if (!find_gradients(states)) return false;
    find_interior_fluxes(states, geometry);
    find_boundary_states(states);
    close(boundary_states_, outside);
    find_boundary_fluxes(geometry);
    if constexpr (dim == 2) find_side_forces(states, geometry);
    return true;
  }

  /// Out of a pack of volumes, at the last evaluation.
  State net_flux(int pack) const {
    State net = layout_->template net<T, n>(fluxes_.data(), pack);
    if constexpr (dim == 2) {
      if (side_forces_.size() == 0) return net;
      net.set_segment(1, net.template segment<2>(1) - load_pack<T, 2>(side_forces_.data(), pack));
    }
    return net;
  }

  /// Out through a face at the last evaluation, counting from the first boundary face.
  Vec<Single, n> boundary_flux(int face) const {
    return item<n>(fluxes_, Index{lane_count<T>} * layout_->interior_packs + face);
  }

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

  const Values& boundary_states() const { return boundary_states_; }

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
        return sized.area * Roe::evaluate(physics_, left, right, cast<U>(sized),
                                          far ? Roe::rounding : Roe::acoustic_rounding);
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

  /// The gradient of any `values` in a pack of volumes. It is linear in them.
  Vec<T, n * dim> gradient_of(const Values& values, int pack) const {
    const State own = load_pack<T, n>(values.data(), pack);
    auto gradient = Vec<T, n * dim>::zero();
    for (const auto& slot : layout_->gradients[pack]) {
      const State difference = gather<T, n>(values.data(), slot.neighbour) - own;
      gradient +=
          Vec<T, n * dim>::generate([&](int k) { return difference[k % n] * slot.weight[k / n]; });
    }
    return gradient;
  }

 private:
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
      const State own = load_pack<T, n>(states.data(), pack);
      if (!in_all_lanes(Physics::physical(own))) physical = false;
      if constexpr (second_order) store_pack(gradients_.data(), pack, gradient_of(states, pack));
    });
    return physical;
  }

  /// A face is one long chain of divisions and roots. Cut in two loops over a few packs, the chains
  /// are short enough for the processor to overlap them.
  void find_interior_fluxes(const Values& states, const Geometry<dim, T>& geometry) {
    constexpr int batch = 8;
    const int packs = layout_->interior_packs;
    layout_->team.for_each((packs + batch - 1) / batch, [&](int group) {
      const int first = batch * group;
      const int count = std::min(batch, packs - first);
      std::array<std::array<State, 2>, batch> sides;
      for (int k = 0; k < count; ++k) {
        prefetch(states, std::min(first + k + batch, packs - 1));
        sides[k] = face_states(states, first + k);
      }
      for (int k = 0; k < count; ++k) {
        const auto& sized = geometry[first + k];
        store_pack(fluxes_.data(), first + k,
                   sized.area * S::Flux::evaluate(physics_, sides[k][0], sides[k][1], sized.face));
      }
    });
  }

  /// Faces come in the order of their lower volume; the other is where no hardware would look.
  void prefetch(const Values& states, int pack) const {
    const auto& face = layout_->faces[pack];
    for (int lane = 0; lane < lane_count<T>; ++lane) {
      const Index volume = std::max(face.left[lane], face.right[lane]);
      __builtin_prefetch(states.data() + n * volume);
      if constexpr (second_order) __builtin_prefetch(gradients_.data() + n * dim * volume);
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
    Team().for_each(layout_->face_packs() - layout_->interior_packs, [&](int k) {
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
    Team().for_each(layout_->face_packs() - layout_->interior_packs, [&](int k) {
      const int pack = layout_->interior_packs + k;
      const State inside = load_pack<T, n>(boundary_states_.data(), k);
      store_pack(fluxes_.data(), pack, face_flux(pack, inside, outside_state(pack), geometry));
    });
  }

  void find_side_forces(const Values& states, const Geometry<dim, T>& geometry) {
    const Values& areas = geometry.side_areas();
    side_forces_.resize(areas.size());
    if (areas.size() == 0) return;
    layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
      const T pressure = Physics::pressure(load_pack<T, n>(states.data(), pack));
      store_pack(side_forces_.data(), pack, pressure * load_pack<T, dim>(areas.data(), pack));
    });
  }

  static constexpr bool second_order = S::Slopes::spatial_order > 1;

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
  Values gradients_;
  Values fluxes_;
  Values boundary_states_;
  Values side_forces_;  ///< of a stream tube, on each volume
};

}  // namespace couplet::detail::inline COUPLET_ABI
