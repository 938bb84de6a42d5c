#pragma once

#include <array>

#include "couplet/fluid/detail/residual/spatial_operator.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The derivatives of a pack of fluxes by the "jets" of their two volumes: their states and
/// gradients. They are dual numbers through the marching kernels.
template <Scheme S>
class FaceDerivatives {
 public:
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  static constexpr int jet = n * (1 + dim);
  using Space = SpatialOperator<S, Pack>;
  using State = Vec<Pack, n>;
  using Jet = Vec<Pack, jet>;

  FaceDerivatives(const Layout<dim, Pack>& layout, const Space& space,
                  const Geometry<dim, Pack>& geometry, const double* jets, int pack)
      : layout_(layout), space_(space), geometry_(geometry), jets_(jets), pack_(pack) {
    const bool interior = pack < layout.interior_packs;
    for (int side = 0; side < 2; ++side) {
      by_jet[side].fill(State::zero());
      if (side == 0 || interior) reconstruct(side);
    }
    if (!interior) {
      sides_[1].state = space.outside_state(pack);
      for (int j = 0; j < jet + n; ++j)
        sides_[1].slopes[j] = State::generate([&](int k) { return Pack(j == k ? 1.0 : 0.0); });
    }
    for (int side = 0; side < 2; ++side) add_side(side);
  }

  /// For each side, by each entry of its jet. On a boundary, side 1 is the state outside.
  std::array<std::array<State, jet>, 2> by_jet;
  Jet pressure_by_jet;  ///< on an attached wall

 private:
  using Variable = Dual<Pack, n>;
  using Variables = Vec<Variable, n>;

  /// The state on one side of a face, and its derivatives by that volume's jet and then by the
  /// state across the face.
  struct SideState {
    State state;
    std::array<State, jet + n> slopes;
  };

  static Variables seeded(const State& values, bool variable) {
    return Variables::generate(
        [&](int k) { return Variable::variable(values[k], variable ? k : -1); });
  }

  /// It takes `n` derivatives at a time, which compiles far faster than all at once.
  [[gnu::flatten, gnu::noinline]] void reconstruct(int side) {
    const auto& face = layout_.faces[pack_];
    const Jet values = gather<Pack, jet>(jets_, side == 0 ? face.left : face.right);
    const State opposite = gather<Pack, n, jet>(jets_, side == 0 ? face.right : face.left);
    const double sign = side == 0 ? 1.0 : -1.0;
    SideState& out = sides_[side];
#pragma GCC unroll 1
    for (int group = 0; group < dim + 2; ++group) {
      const Variables own = seeded(values.template segment<n>(0), group == 0);
      Vec<Variable, n * dim> gradient{};
#pragma GCC unroll 4
      for (int axis = 0; axis < dim; ++axis) {
        gradient.set_segment(n * axis,
                             seeded(values.template segment<n>(n * (axis + 1)), group == axis + 1));
      }
      const Variables state =
          pack_ < layout_.interior_packs
              ? space_.side_state(pack_, own, sign * (seeded(opposite, group == dim + 1) - own),
                                  gradient, sign)
              : space_.inside_state(pack_, own, gradient);
      out.state = State::generate([&](int k) { return state[k].value; });
#pragma GCC unroll 8
      for (int j = 0; j < n; ++j) {
        out.slopes[n * group + j] = State::generate([&](int k) { return state[k].slope[j]; });
      }
    }
  }

  /// Adds the derivatives that pass through the state on one side.
  [[gnu::flatten, gnu::noinline]] void add_side(int side) {
    const Variables left = seeded(sides_[0].state, side == 0);
    const Variables flux =
        space_.face_flux(pack_, left, seeded(sides_[1].state, side == 1), geometry_);
#pragma GCC unroll 1
    for (int j = 0; j < jet + n; ++j) {
      by_jet[j < jet ? side : 1 - side][j % jet] +=
          State::generate([&](int k) { return dot(flux[k].slope, sides_[side].slopes[j]); });
    }
    if (side == 1 || pack_ < layout_.interior_packs ||
        pack_ >= layout_.run(BoundaryKind::wall).last)
      return;
    const Variable pressure = space_.wall_pressure(pack_, left, geometry_);
    for (int j = 0; j < jet; ++j) pressure_by_jet[j] = dot(pressure.slope, sides_[0].slopes[j]);
  }

  const Layout<dim, Pack>& layout_;
  const Space& space_;
  const Geometry<dim, Pack>& geometry_;
  const double* jets_;
  int pack_;
  std::array<SideState, 2> sides_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
