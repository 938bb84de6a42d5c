#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "couplet/fluid/detail/residual/factored_jacobian.hpp"
#include "couplet/numerics/detail/newton_krylov.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The equations of one implicit stage, for the primitive states `W`:
///
///     volume * U(W) + weight * (net flux)(W) = known.
///
/// Each is divided by `volume + weight * perimeter`, which gives it a Jacobian of order one at any
/// CFL number. States are in units of the free stream, so `weight` is a length. Steady flow has
/// neither volumes nor a known part.
template <Scheme S>
class FlowEquations {
 public:
  using Physics = typename S::Physics;
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  using State = Vec<Pack, n>;

  FlowEquations(const std::shared_ptr<const Layout<dim, Pack>>& layout,
                const FlowConditions<Physics>& conditions, const Boundaries& boundaries,
                bool transpiring, const Factorisation& kind)
      : space(layout, conditions.physics, conditions.free_stream, transpiring),
        geometry(layout, stream_tube(*layout, boundaries.duct,
                                     item<dim>(conditions.reference.direction, 0))),
        open(*layout, geometry, conditions, boundaries, S::Volumes::on_nodes),
        known(Vector::Zero(n * layout->padded_size())),
        layout_(layout),
        jacobian_(layout, kind),
        perimeters_(Vector::Zero(layout->padded_size())),
        volumes_(perimeters_),
        scales_(perimeters_) {
    for (int pack = 0; pack < layout_->face_packs(); ++pack) {
      const auto areas = to_lanes(geometry[pack].area);
      const auto& face = layout_->faces[pack];
      for (int lane = 0; lane < layout_->filled_lanes(pack); ++lane) {
        if (face.left[lane] < layout_->size()) perimeters_[face.left[lane]] += areas[lane];
        if (pack < layout_->interior_packs && face.right[lane] < layout_->size())
          perimeters_[face.right[lane]] += areas[lane];
      }
    }
  }

  SpatialOperator<S, Pack> space;
  Geometry<dim, Pack> geometry;
  OpenBoundaries<Physics> open;
  Vector known;

  /// Completes the equations, once `geometry` and `known` are set.
  void pose(const Vector& volumes, double weight, double volume_factor = 1.0) {
    weight_ = weight;
    ++poses_;
    team().share(layout_->size(), [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i) volumes_[i] = volume_factor * volumes[i];
      for (Index i = first; i < first + count; ++i)
        scales_[i] = 1.0 / (volumes_[i] + weight * perimeters_[i]);
    });
  }

  double weight() const { return weight_; }
  const Vector& scales() const { return scales_; }
  std::int64_t evaluations() const { return evaluations_; }
  /// It changes with each pose and each evaluation.
  std::int64_t revision() const { return poses_ + evaluations_; }
  const Team& team() const { return layout_->team; }

  /// Finds the fluxes of `states`. Returns false if they are not physical.
  [[gnu::noinline]] bool find_fluxes(const Vector& states) {
    ++evaluations_;
    return space.find_fluxes(states, geometry, [&](const Vector& inside, Vector& outside) {
      open.close(inside, outside);
    });
  }

  /// `to = from - weight * (net flux)`, of the fluxes last found.
  void drain(const Vector& from, double weight, Vector& to) const {
    team().for_each(layout_->volume_packs(), [&](int pack) {
      store_pack(to.data(), pack,
                 load_pack<Pack, n>(from.data(), pack) - weight * space.net_flux(pack));
    });
  }

  bool residual(const Vector& states, Vector& out) {
    if (!find_fluxes(states)) return false;
    team().for_each(layout_->volume_packs(), [&](int pack) {
      const State content = number(volumes_, pack) * space.physics().conserved(load(states, pack));
      store_pack(
          out.data(), pack,
          number(scales_, pack) * (content - load(known, pack) + weight_ * space.net_flux(pack)));
    });
    return true;
  }

  /// `phase` is that by which the unknowns advance from one periodic side to the other.
  [[gnu::noinline]] bool prepare(const Vector& states, double damping, double phase = 0.0) {
    const auto own = [&](int pack, const typename FactoredJacobian<S>::Variables& state) {
      return Pack(number(volumes_, pack) * number(scales_, pack)) *
                 space.physics().conserved(state) +
             damping * space.physics().pseudo_conserved(state);
    };
    return layout_->ranks().all(
        jacobian_.factor(space, geometry, states, {weight_, scales_, open, phase}, own));
  }

  template <LinearScalar V>
  void precondition(const ValuesOf<V>& in, ValuesOf<V>& out) {
    jacobian_.solve(in.data(), out.data());
  }
  void precondition_transposed(const Correction& in, Correction& out) {
    jacobian_.solve_transposed(in.data(), out.data());
  }

  void add_inertia(const Vector& states, double damping, const Correction& change,
                   Correction& out) const {
    team().for_each(layout_->size(), [&](int i) {
      const auto state = Vec<Dual<>, n>::generate(
          [&](int k) { return Dual<>(states[Index{n} * i + k], {change[Index{n} * i + k]}); });
      const auto inertia = space.physics().pseudo_conserved(state);
      for (int k = 0; k < n; ++k) {
        out[Index{n} * i + k] += static_cast<float>(damping * inertia[k].slope[0]);
      }
    });
  }

  /// Clips `unit * change` where it would alter a variable by more than is safe: density and
  /// pressure by a part of themselves, and any other by a part of its unit.
  double limit(const Vector& states, double unit, Correction& change) const {
    constexpr double largest = 0.4;
    const double limited = team().sum(layout_->size(), [&](Index first, Index count) {
      int touched = 0;
      for (Index i = n * first; i < n * (first + count); ++i) {
        const bool positive = Physics::compressible && (i % n == 0 || i % n == n - 1);
        const auto fall = static_cast<float>(largest * (positive ? states[i] : 1.0) / unit);
        const auto rise = positive ? static_cast<float>(std::max(states[i], 0.5) / unit) : fall;
        touched += int{change[i] > fall || change[i] < -rise};
        change[i] = std::clamp(change[i], -rise, fall);
      }
      return touched;
    });
    return limited / (static_cast<double>(n) * layout_->share.total());
  }

  /// The volume that the fastest waves sweep out of volume `i` in a unit of weight.
  /// Relative to the grid, the flow is taken to be as fast as the faster of the two.
  double wave_flux(const Vector& states, int i, double grid_speed = 0.0) const {
    const auto state = item<n>(states, i);
    const Face<double, dim> against{Point<dim>::zero(),
                                    max(norm(Physics::velocity(state)), grid_speed)};
    return 0.5 * perimeters_[i] * space.physics().fastest_wave(state, against);
  }

  /// The change of the states in an explicit step in pseudo-time, at local CFL number one.
  void pseudo_time_change(const Vector& states, const Vector& residual, Vector& change) const {
    change.setZero(states.size());
    team().for_each(layout_->size(), [&](int i) {
      const double step = 1.0 / (scales_[i] * (volumes_[i] + weight_ * wave_flux(states, i)));
      const auto now = space.physics().pseudo_conserved(item<n>(states, i));
      const auto rate = space.physics().primitive(Vec<Dual<>, n>::generate(
          [&](int k) { return Dual<>(now[k], {residual[Index{n} * i + k]}); }));
      for (int k = 0; k < n; ++k) change[Index{n} * i + k] = step * rate[k].slope[0];
    });
  }

 private:
  static State load(const Vector& values, int pack) {
    return load_pack<Pack, n>(values.data(), pack);
  }
  static Pack number(const Vector& values, int pack) {
    return load_pack<Pack, 1>(values.data(), pack)[0];
  }

  std::shared_ptr<const Layout<dim, Pack>> layout_;
  FactoredJacobian<S> jacobian_;
  Vector perimeters_;  ///< at rest
  Vector volumes_;
  Vector scales_;  ///< zero beyond the last volume
  double weight_ = 1.0;
  std::int64_t evaluations_ = 0;
  std::int64_t poses_ = 0;
};

}  // namespace couplet::detail::inline COUPLET_ABI
