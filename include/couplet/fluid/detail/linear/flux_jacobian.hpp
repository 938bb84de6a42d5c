#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <memory>
#include <tuple>
#include <vector>

#include "couplet/fluid/detail/linear/face_derivatives.hpp"
#include "couplet/numerics/detail/block_products.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The precisions in which products can be taken.
enum class Precisions : std::uint8_t { single, both };

/// The exact derivative of the second-order net flux by the states, and its transpose.
///
/// Each face keeps its derivatives by the jets of its two volumes, and a product is bound by
/// reading them. So those inside a Krylov cycle are in single precision.
template <Scheme S>
class FluxJacobian {
 public:
  static constexpr int dim = S::dimension;
  static constexpr int n = S::variables;
  template <std::floating_point Real>
  using Block = Eigen::Matrix<Real, n, n>;

  FluxJacobian(std::shared_ptr<const Layout<dim, Pack>> layout, Precisions precisions)
      : layout_(std::move(layout)),
        precisions_(precisions),
        tractions_(Vector::Zero(jet * layout_->traction_parts() * layout_->wall_slots())) {
    resize(blocks_, 2 * groups * layout_->padded_faces());
  }

  static double bytes_in_singles(const Layout<dim, Pack>& layout) {
    return static_cast<double>(sizeof(Block<float>) * 2 * groups * layout.padded_faces());
  }

  /// `outside` holds the states beyond the boundary faces.
  void linearise(const SpatialOperator<S>& space, const Geometry<dim, Pack>& geometry,
                 const Vector& outside, const Vector& states) {
    const double* const jets = find_jets(states);
    layout_->team.for_each(layout_->face_packs(), [&](int pack) {
      const FaceDerivatives<S> found(*layout_, space, geometry, outside, jets, pack);
      keep(blocks_, pack, 2 * groups, [&](int column) -> const Vec<Pack, n>& {
        return found.by_jet[column / jet][column % jet];
      });
      if (pack < layout_->interior_packs || layout_->kind_of(pack) != BoundaryKind::wall) return;
      for (int part = 0; part < layout_->traction_parts(); ++part) {
        store_pack(tractions_.data() + jet * part * layout_->wall_slots(),
                   pack - layout_->interior_packs,
                   Vec<Pack, jet>::generate([&](int j) { return found.traction_by_jet[j][part]; }));
      }
    });
    if (space.field.drains(geometry)) linearise_drains(space, geometry, jets);
  }

  /// `out = J change`, in the precision of `V`.
  template <LinearScalar V>
  void multiply(const ValuesOf<V>& change, ValuesOf<V>& out) {
    using Real = RealOf<V>;
    const V* const jets = find_jets(change);
    layout_->for_each_portion([&, sums = out.data()](const auto& portion) {
      std::fill(sums + Index{n} * portion.first, sums + Index{n} * portion.last, V(0));
      for (const int pack : portion.packs) {
        const auto& face = layout_->faces[pack];
        const bool interior = pack < layout_->interior_packs;
        for (int lane = 0, end = layout_->filled_lanes(pack); lane < end; ++lane) {
          const Block<Real>* const blocks = of_face<Real>(lanes * pack + lane);
          prefetch<2 * groups>(blocks, 16 * groups);
          const Index left = face.left[lane];
          const Index right = face.right[lane];
          BlockSum<n, Real, V> sum;
          for (int g = 0; g < groups; ++g) sum.add(blocks[g], jets + n * (groups * left + g));
          for (int g = 0; g < groups && interior; ++g)
            sum.add(blocks[groups + g], jets + n * (groups * right + g));
          const auto flux = sum.value();
          if (portion.holds(left)) item_at<n>(sums, left) += flux;
          if (interior && portion.holds(right)) item_at<n>(sums, right) -= flux;
        }
      }
    });
    std::fill(out.data() + Index{n} * layout_->size(), out.data() + out.size(), V(0));
    const auto& drains = std::get<Blocks<Real>>(drains_);
    if (drains.empty()) return;
    layout_->team.for_each(layout_->size(), [&](Index i) {
      BlockSum<n, Real, V> sum;
      for (int g = 0; g < drain_groups; ++g)
        sum.add(drains[drain_groups * i + g], jets + n * (groups * i + g));
      item_at<n>(out.data(), i) += sum.value();
    });
  }

  /// The change of variable `k` inside a boundary face, in the last product of scalars `V`.
  template <LinearScalar V>
  V inside_change(int slot, Index volume, int k) {
    const V* const own = jets_.of<V>(jet * layout_->extended_size()) + jet * volume;
    V change = own[k];
    if constexpr (!S::Volumes::on_nodes && S::Slopes::spatial_order > 1) {
      const auto& edge = layout_->faces[layout_->interior_packs + slot / lanes].edge;
      for (int axis = 0; axis < dim; ++axis)
        change += lane_of<RealOf<V>>(edge[axis], slot % lanes) * own[n * (axis + 1) + k];
    }
    return change;
  }

  /// The derivative of the flux through an open face by the state outside, which products leave
  /// out.
  const Block<float>& by_outside(int slot) const {
    return of_face<float>(lanes * layout_->interior_packs + slot)[groups];
  }

  /// `out = J^T weights`, on one thread.
  template <std::floating_point Real>
  [[gnu::flatten]] void multiply_transposed(const ValuesOf<Real>& weights, ValuesOf<Real>& out) {
    Real* const jets = blank_jets<Real>();
    for (int pack = 0; pack < layout_->face_packs(); ++pack) {
      const auto& face = layout_->faces[pack];
      const int sides = pack < layout_->interior_packs ? 2 : 1;
      for (int lane = 0; lane < layout_->filled_lanes(pack); ++lane) {
        const std::array<Index, 2> volumes{face.left[lane], face.right[lane]};
        Eigen::Matrix<Real, n, 1> weight = Eigen::Matrix<Real, n, 1>::Zero();
        if (volumes[0] < layout_->size()) weight = item_at<n>(weights.data(), volumes[0]);
        if (sides == 2 && volumes[1] < layout_->size())
          weight -= item_at<n>(weights.data(), volumes[1]);
        const Block<Real>* const blocks = of_face<Real>(lanes * pack + lane);
        for (int g = 0; g < sides * groups; ++g)
          item_at<n>(jets, groups * volumes[g / groups] + g % groups) +=
              blocks[g].transpose().lazyProduct(weight);
      }
    }
    const auto& drains = std::get<Blocks<Real>>(drains_);
    for (Index i = 0; i < layout_->size() && !drains.empty(); ++i) {
      for (int g = 0; g < drain_groups; ++g) {
        item_at<n>(jets, groups * i + g) +=
            drains[drain_groups * i + g].transpose().lazyProduct(item_at<n>(weights.data(), i));
      }
    }
    fold_jets(jets, out);
  }

  /// The gradient, by the states, of `weights` times the tractions on the attached wall.
  void traction_gradient(const Vector& weights, Vector& out) {
    auto* const jets = blank_jets<double>();
    const auto& pieces = layout_->run(BoundaryKind::wall).pieces;
    for (int part = 0; part < layout_->traction_parts(); ++part) {
      for (Index k = 0, slot = part * layout_->wall_slots(); k < std::ssize(pieces); ++k, ++slot)
        add_multiple(jets + Index{jet} * pieces[k].face.left, weights[slot],
                     &tractions_[jet * slot], jet);
    }
    fold_jets(jets, out);
  }

 private:
  static constexpr int groups = 1 + dim;
  static constexpr int jet = n * groups;
  static constexpr int lanes = lane_count<Pack>;
  template <std::floating_point Real>
  using Blocks = std::vector<Block<Real>>;

  using BothPrecisions = std::tuple<Blocks<double>, Blocks<float>>;
  /// Only a source depends on the gradient.
  static constexpr int drain_groups = Sourced<typename S::Physics> ? groups : 1;

  void resize(BothPrecisions& blocks, Index count) const {
    if (precisions_ == Precisions::both) std::get<0>(blocks).resize(count);
    std::get<1>(blocks).resize(count);
  }

  /// Stores `count` blocks for each lane of a pack. `column(j)` is their column `j`, side by side.
  template <std::invocable<int> Column>
  static void keep(BothPrecisions& blocks, int pack, int count, const Column& column) {
    const Index first = Index{count} * lanes * pack;
    std::array<double, std::size_t{2} * groups * n * n * lanes> exact;
    const int entries = count * n * n;
#pragma GCC unroll 1
    for (int entry = 0; entry < entries; ++entry) {
      const auto numbers = to_lanes(column(entry / n)[entry % n]);
      for (int lane = 0; lane < lanes; ++lane) exact[entries * lane + entry] = numbers[lane];
    }
    float* const rounded = std::get<1>(blocks)[first].data();
    for (int j = 0; j < entries * lanes; ++j) rounded[j] = static_cast<float>(exact[j]);
    if (!std::get<0>(blocks).empty())
      std::copy_n(exact.data(), entries * lanes, std::get<0>(blocks)[first].data());
  }

  void linearise_drains(const SpatialOperator<S>& space, const Geometry<dim, Pack>& geometry,
                        const double* jets) {
    resize(drains_, drain_groups * layout_->padded_size());
    layout_->team.for_each(layout_->volume_packs(), [&](int pack) {
      std::array<Vec<Pack, n>, std::size_t{drain_groups} * n> columns;
      for (int group = 0; group < drain_groups; ++group) {
        const auto own = seeded_jet<S>(load_pack<Pack, jet>(jets, pack), group);
        const auto drain = space.field.drain(pack, own, geometry);
        for (int j = 0; j < n; ++j) columns[n * group + j] = slopes_by(drain, j);
      }
      keep(drains_, pack, drain_groups,
           [&](int column) -> const Vec<Pack, n>& { return columns[column]; });
    });
  }

  template <std::floating_point Real>
  const Block<Real>* of_face(Index face) const {
    return &std::get<Blocks<Real>>(blocks_)[2 * groups * face];
  }

  template <std::floating_point Real>
  static Real lane_of(const Pack& pack, int lane) {
    return static_cast<Real>(reinterpret_cast<const double*>(&pack)[lane]);
  }

  template <LinearScalar V>
  const V* find_jets(const ValuesOf<V>& own_values) {
    using Real = RealOf<V>;
    constexpr int width = std::floating_point<V> ? n : 2 * n;
    using Item = Eigen::Matrix<Real, width, 1>;
    const auto* const values = reinterpret_cast<const Real*>(
        layout_->with_ghosts(own_values, extended_.vector<V>()).data());
    V* const jets = jets_.of<V>(jet * layout_->extended_size());
    layout_->team.for_each(
        layout_->volume_packs(), [&, to = reinterpret_cast<Real*>(jets)](Index pack) {
          const auto slots = layout_->gradients[pack];
          for (int lane = 0; lane < lanes; ++lane) {
            std::array<Item, groups> parts;
            parts.fill(Item::Zero());
            parts[0] = item_at<width>(values, lanes * pack + lane);
            for (const auto& slot : slots) {
              const Item difference = item_at<width>(values, slot.neighbour[lane]) - parts[0];
              for (int axis = 0; axis < dim; ++axis)
                parts[axis + 1] += lane_of<Real>(slot.weight[axis], lane) * difference;
            }
            for (int g = 0; g < groups; ++g)
              item_at<width>(to, groups * (lanes * pack + lane) + g) = parts[g];
          }
        });
    layout_->halo.fill(jets, jet);
    return jets;
  }

  template <std::floating_point Real>
  Real* blank_jets() {
    Real* const jets = jets_.of<Real>(jet * layout_->extended_size());
    std::fill_n(jets, jet * layout_->extended_size(), Real(0));
    return jets;
  }

  /// The transpose of `find_jets`.
  template <std::floating_point Real>
  [[gnu::flatten]] void fold_jets(Real* jets, ValuesOf<Real>& out) {
    layout_->halo.add_back(jets, jet);
    Real* const sums = extended_.of<Real>(n * layout_->extended_size());
    std::fill_n(sums, n * layout_->extended_size(), Real(0));
    for (Index i = 0; i < layout_->size(); ++i) {
      Eigen::Matrix<Real, n, 1> own = item_at<n>(jets, groups * i);
      for (const auto& slot : layout_->gradients[i / lanes]) {
        Eigen::Matrix<Real, n, 1> share = Eigen::Matrix<Real, n, 1>::Zero();
        for (int axis = 0; axis < dim; ++axis)
          share +=
              lane_of<Real>(slot.weight[axis], i % lanes) * item_at<n>(jets, groups * i + axis + 1);
        own -= share;
        item_at<n>(sums, slot.neighbour[i % lanes]) += share;
      }
      item_at<n>(sums, i) += own;
    }
    layout_->halo.add_back(sums, n);
    std::copy_n(sums, out.size(), out.data());
  }

  std::shared_ptr<const Layout<dim, Pack>> layout_;
  Precisions precisions_;
  /// For each face and side, the flux's derivative by the state, then by its slope along each axis.
  BothPrecisions blocks_;
  BothPrecisions drains_;  ///< the same for what each volume loses otherwise, if any does
  Vector tractions_;       ///< the derivative of each on the attached wall by its volume's jet
  Scratch jets_;
  Scratch extended_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
