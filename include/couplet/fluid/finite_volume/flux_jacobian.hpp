#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <memory>
#include <vector>

#include "couplet/fluid/finite_volume/spatial_operator.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The exact derivative of the second-order net flux by the states, and its transpose.
///
/// A face's flux depends on the "jets" of its two volumes: their states and gradients. Dual numbers
/// through the marching kernels give those derivatives once; they are stored for each face, and a
/// product is then bound by reading them. So there is also a copy in single precision, for the
/// products inside a Krylov cycle.
template <Scheme S>
class FluxJacobian {
 public:
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  using Space = SpatialOperator<S, Pack>;

  explicit FluxJacobian(std::shared_ptr<const Layout<dim, Pack>> layout)
      : layout_(std::move(layout)),
        faces_(layout_->face_packs()),
        rounded_(layout_->face_packs()),
        pressures_(layout_->run(BoundaryKind::wall).last - layout_->interior_packs),
        by_outside_(Index{lanes} * (layout_->face_packs() - first_open())),
        jets_(jet * layout_->padded_size()),
        second_jets_(jets_.size()),
        fluxes_(Matrix::Zero(n * layout_->padded_faces(), 2)) {}

  void linearise(const Space& space, const Geometry<dim, Pack>& geometry, const Vector& states) {
    find_jets(space, states, jets_);
    side_areas_ = geometry.side_areas();
    layout_->team.for_each(layout_->face_packs(), [&](int pack) {
      std::array<SideState, 2> sides;
      for (int side = 0; side < 2; ++side) reconstruct(space, pack, side, sides[side]);
      if (pack >= layout_->interior_packs) sides[1].state = space.outside_state(pack);
      if (pack >= first_open()) linearise_outside(space, geometry, pack, sides);
      for (auto& columns : faces_[pack]) columns.fill(State::zero());
      add_side(space, geometry, pack, 0, sides);
      if (pack < layout_->interior_packs) add_side(space, geometry, pack, 1, sides);
      for (int j = 0; j < 2 * jet * n; ++j) {
        std::ranges::copy(to_lanes(faces_[pack][j / (jet * n)][j / n % jet][j % n]),
                          rounded_[pack][j].begin());
      }
    });
  }

  /// `out = J change`, for one or two vectors. Two take little longer than one.
  template <std::floating_point Precision, std::size_t Count>
    requires(Count <= 2)
  void multiply(const Space& space, const std::array<const Vector*, Count>& changes,
                const std::array<Vector*, Count>& out) {
    const std::array jets{&jets_, &second_jets_};
    for (std::size_t v = 0; v < Count; ++v) find_jets(space, *changes[v], *jets[v]);
    layout_->team.for_each(layout_->face_packs(), [&](int pack) {
      for (std::size_t v = 0; v < Count; ++v) {
        auto flux = State::zero();
        for (int side = 0; side < 2; ++side) {
          const Jet values = gather<Pack, jet>(jets[v]->data(), volumes(pack, side));
#pragma GCC unroll 32
          for (int j = 0; j < jet; ++j) flux += values[j] * column<Precision>(pack, side, j);
        }
        store_pack(fluxes_.col(v).data(), pack, flux);
      }
    });
    for (std::size_t v = 0; v < Count; ++v) {
      layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
        store_pack(out[v]->data(), pack,
                   layout_->template net<Pack, n>(fluxes_.col(v).data(), pack));
      });
      for (Index i = 0; i < side_areas_.size(); ++i) {
        (*out[v])[n * (i / dim) + 1 + i % dim] -=
            side_areas_[i] * S::Physics::pressure(item<n>(*changes[v], i / dim));
      }
    }
  }

  /// The change of the state inside a boundary face, for vector `v` of the last product.
  Vec<double, n> inside_change(std::size_t v, int slot, int volume) const {
    const Vector& jets = v == 0 ? jets_ : second_jets_;
    const auto part = [&](int group) { return item<n>(jets, Index{dim + 1} * volume + group); };
    Vec<double, n> change = part(0);
    if constexpr (!S::Volumes::on_nodes && S::Slopes::spatial_order > 1) {
      const auto& edge = layout_->faces[layout_->interior_packs + slot / lanes].edge;
      for (int axis = 0; axis < dim; ++axis)
        change += to_lanes(edge[axis])[slot % lanes] * part(axis + 1);
    }
    return change;
  }

  /// The derivative of the flux through an open face by the state outside, which products leave
  /// out.
  const Eigen::Matrix<double, n, n>& by_outside(int slot) const {
    return by_outside_[slot - lanes * (first_open() - layout_->interior_packs)];
  }

  /// `out = J^T weights`, on one thread.
  template <std::floating_point Precision>
  void multiply_transposed(const Vector& weights, Vector& out) {
    jets_.setZero();
    Team().for_each(layout_->face_packs(), [&](int pack) {
      const bool interior = pack < layout_->interior_packs;
      State weight = gather<Pack, n>(weights.data(), volumes(pack, 0));
      if (interior) weight -= gather<Pack, n>(weights.data(), volumes(pack, 1));
      for (int side = 0; side < (interior ? 2 : 1); ++side) {
        scatter(pack, side, Jet::generate([&](int j) {
                  return dot(weight, column<Precision>(pack, side, j));
                }));
      }
    });
    fold_jets(out);
  }

  /// The gradient, by the states, of `weights` times the pressures on the attached wall.
  void pressure_gradient(const Vector& weights, Vector& out) {
    jets_.setZero();
    for (int k = 0; k < std::ssize(pressures_); ++k) {
      scatter(layout_->interior_packs + k, 0,
              load_pack<Pack, 1>(weights.data(), k)[0] * pressures_[k]);
    }
    fold_jets(out);
  }

 private:
  static constexpr int jet = n * (1 + dim);
  static constexpr int lanes = lane_count<Pack>;
  using State = Vec<Pack, n>;
  using Jet = Vec<Pack, jet>;
  using Variable = Dual<Pack, n>;
  using Variables = Vec<Variable, n>;

  int first_open() const { return layout_->run(BoundaryKind::inlet).first; }

  const LaneIndices<Pack>& volumes(int pack, int side) const {
    return side == 0 ? layout_->faces[pack].left : layout_->faces[pack].right;
  }

  template <std::floating_point Precision>
  State column(int pack, int side, int j) const {
    if constexpr (std::same_as<Precision, double>) {
      return faces_[pack][side][j];
    } else {
      return State::generate([&](int k) {
        const auto& numbers = rounded_[pack][n * (jet * side + j) + k];
        return from_lanes<Pack>([&](int lane) { return double{numbers[lane]}; });
      });
    }
  }

  void find_jets(const Space& space, const Vector& values, Vector& jets) const {
    layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
      Jet both{};
      both.set_segment(0, load_pack<Pack, n>(values.data(), pack));
      both.set_segment(n, space.gradient_of(values, pack));
      store_pack(jets.data(), pack, both);
    });
  }

  /// The transpose of `find_jets`.
  [[gnu::flatten]] void fold_jets(Vector& out) const {
    for (Index i = 0; i < layout_->padded_size(); ++i) {
      out.segment<n>(n * i) = jets_.segment<n>(jet * i);
    }
    for (int pack = 0; pack < layout_->volume_packs(); ++pack) {
      const auto gradient = load_pack<Pack, n * dim, jet>(jets_.data() + n, pack);
      State sum = State::zero();
      for (const auto& slot : layout_->gradients[pack]) {
        State share = State::zero();
#pragma GCC unroll 4
        for (int axis = 0; axis < dim; ++axis) {
          share += slot.weight[axis] * gradient.template segment<n>(n * axis);
        }
        sum += share;
        add_lanes(share, slot.neighbour, lanes, out);
      }
      store_pack(out.data(), pack, load_pack<Pack, n>(out.data(), pack) - sum);
    }
  }

  /// Lanes may name the same item, so they are added one by one.
  template <int N>
  static void add_lanes(const Vec<Pack, N>& values, const LaneIndices<Pack>& items, int count,
                        Vector& to) {
    Eigen::Matrix<double, N, lanes> split;
    store_pack(split.data(), 0, values);
    for (int lane = 0; lane < count; ++lane)
      to.segment<N>(Index{N} * items[lane]) += split.col(lane);
  }

  void scatter(int pack, int side, const Jet& values) {
    add_lanes(values, volumes(pack, side), layout_->filled_lanes(pack), jets_);
  }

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
  [[gnu::flatten, gnu::noinline]] void reconstruct(const Space& space, int pack, int side,
                                                   SideState& out) const {
    const Jet values = gather<Pack, jet>(jets_.data(), volumes(pack, side));
    const State opposite = gather<Pack, n, jet>(jets_.data(), volumes(pack, 1 - side));
    const double sign = side == 0 ? 1.0 : -1.0;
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
          pack < layout_->interior_packs
              ? space.side_state(pack, own, sign * (seeded(opposite, group == dim + 1) - own),
                                 gradient, sign)
              : space.inside_state(pack, own, gradient);
      out.state = State::generate([&](int k) { return state[k].value; });
#pragma GCC unroll 8
      for (int j = 0; j < n; ++j) {
        out.slopes[n * group + j] = State::generate([&](int k) { return state[k].slope[j]; });
      }
    }
  }

  void linearise_outside(const Space& space, const Geometry<dim, Pack>& geometry, int pack,
                         std::array<SideState, 2>& sides) {
    for (int j = 0; j < jet + n; ++j) {
      sides[1].slopes[j] = State::generate([&](int k) { return Pack(j == k ? 1.0 : 0.0); });
    }
    faces_[pack][1].fill(State::zero());
    add_side(space, geometry, pack, 1, sides);
    store_pack(by_outside_[0].data(), pack - first_open(),
               Vec<Pack, n * n>::generate([&](int k) { return faces_[pack][1][k / n][k % n]; }));
  }

  /// Adds the derivatives that pass through the state on one side.
  [[gnu::flatten, gnu::noinline]] void add_side(const Space& space,
                                                const Geometry<dim, Pack>& geometry, int pack,
                                                int side, const std::array<SideState, 2>& sides) {
    const Variables left = seeded(sides[0].state, side == 0);
    const Variables flux = space.face_flux(pack, left, seeded(sides[1].state, side == 1), geometry);
    for (int j = 0; j < jet + n; ++j) {
      faces_[pack][j < jet ? side : 1 - side][j % jet] +=
          State::generate([&](int k) { return dot(flux[k].slope, sides[side].slopes[j]); });
    }
    if (const int k = pack - layout_->interior_packs; k >= 0 && k < std::ssize(pressures_)) {
      const Variable pressure = space.wall_pressure(pack, left, geometry);
      for (int j = 0; j < jet; ++j) pressures_[k][j] = dot(pressure.slope, sides[side].slopes[j]);
    }
  }

  std::shared_ptr<const Layout<dim, Pack>> layout_;
  /// For each pack of faces and each side, the flux's derivative by each entry of the jet.
  std::vector<std::array<std::array<State, jet>, 2>> faces_;
  std::vector<std::array<std::array<float, lanes>, 2 * jet * n>> rounded_;
  std::vector<Jet> pressures_;
  std::vector<Eigen::Matrix<double, n, n>> by_outside_;
  Vector side_areas_;  ///< of a stream tube
  Vector jets_;
  Vector second_jets_;
  Matrix fluxes_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
