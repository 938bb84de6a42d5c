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
        free_stream_(free_stream),
        transpiring_(transpiring),
        gradients_(second_order ? n * dim * layout_->padded_size() : 0),
        fluxes_(Values::Zero(n * layout_->padded_faces())),
        boundary_states_(Index{n} * lane_count<T> *
                         (layout_->face_packs() - layout_->interior_packs)) {}

  const Physics& physics() const { return physics_; }
  const Vec<Single, n>& free_stream() const { return free_stream_; }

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

  /// Returns false, and finds nothing, if `states` is not physical.
  bool find_fluxes(const Values& states, const Geometry<dim, T>& geometry) {
    if (!find_gradients(states)) return false;
    find_interior_fluxes(states, geometry);
    find_boundary_fluxes(states, geometry);
    return true;
  }

  /// Out of a pack of volumes, at the last evaluation.
  State net_flux(int pack) const { return layout_->template net<T, n>(fluxes_.data(), pack); }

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

  /// The flux through any pack of faces, for any number type over this operator's lanes.
  template <Number U>
  Vec<U, n> face_flux(int pack, const Vec<U, n>& left, Vec<U, n> right,
                      const Geometry<dim, T>& geometry) const {
    const auto& sized = geometry[pack];
    const bool far = pack >= layout_->run(BoundaryKind::far_field).first;
    if (!far && pack >= layout_->interior_packs) return wall_flux(pack, left, geometry);
    // Upwinding by characteristics takes just the incoming waves from the free stream.
    if (far) right = Vec<U, n>::generate([&](int k) { return U(spread(free_stream_[k])); });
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

  void find_boundary_fluxes(const Values& states, const Geometry<dim, T>& geometry) {
    Team().for_each(layout_->face_packs() - layout_->interior_packs, [&](int k) {
      const int pack = layout_->interior_packs + k;
      const auto& face = layout_->faces[pack];
      State inside = gather<T, n>(states.data(), face.left);
      if (!S::Volumes::on_nodes && sloped_) {
        inside = inside_state(pack, inside, gradient_at(face.left));
      }
      store_pack(boundary_states_.data(), k, inside);
      store_pack(fluxes_.data(), pack, face_flux(pack, inside, inside, geometry));
    });
  }

  static constexpr bool second_order = S::Slopes::spatial_order > 1;

  static T spread(const Single& value) {
    return read_items<T, 1>([&](int) { return &value; })[0];
  }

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
  Vec<Single, n> free_stream_;
  bool transpiring_;
  bool sloped_ = second_order;
  Values gradients_;
  Values fluxes_;
  Values boundary_states_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
