#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <vector>

#include "couplet/fluid/detail/geometry/packed_lists.hpp"
#include "couplet/numerics/detail/graph.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// For each volume of a pack, a neighbour and the weight in its gradient of their difference.
template <int Dim, Number P>
struct GradientSlot {
  LaneIndices<P> neighbour;
  Vec<P, Dim> weight;
};

template <int Dim, Number P>
using PackedGradients = PackedLists<P, GradientSlot<Dim, P>>;

/// The slots of the first `volumes`. `weigh(edges, weights)` is called once for each of them, on
/// the team's threads, with the vectors to its neighbours in the `stencil`.
template <int Dim, Number P,
          std::invocable<const std::vector<Point<Dim>>&, std::vector<Point<Dim>>&> Weigh>
PackedGradients<Dim, P> pack_gradients(const Team& team, int volumes, const Graph& stencil,
                                       const std::vector<Point<Dim>>& centres, const Weigh& weigh) {
  constexpr int lanes = lane_count<P>;
  const auto volume = [&](int pack, int lane) {
    return std::min(lanes * pack + lane, volumes - 1);
  };
  PackedGradients<Dim, P> gradients;
  gradients.extend(packs_for<P>(volumes),
                   [&](int pack, int lane) { return stencil[volume(pack, lane)].size(); });
  team.share(packs_for<P>(volumes), [&](Index first, Index count) {
    std::vector<Point<Dim>> edges;
    std::array<std::vector<Point<Dim>>, lanes> weights;
    for (auto pack = static_cast<int>(first); pack < first + count; ++pack) {
      const int filled = std::min(lanes, volumes - lanes * pack);
      for (int lane = 0; lane < filled; ++lane) {
        edges.clear();
        for (const int other : stencil[volume(pack, lane)])
          edges.push_back(centres[other] - centres[volume(pack, lane)]);
        weigh(edges, weights[lane]);
      }
      for (std::size_t k = 0; k < gradients[pack].size(); ++k) {
        GradientSlot<Dim, P>& slot = gradients.slots[gradients.offsets[pack] + k];
        slot.weight = pack_of<P, Dim>([&](int lane) {
          const auto others = stencil[volume(pack, lane)];
          slot.neighbour[lane] = k < others.size() ? others[k] : volume(pack, lane);
          return k < others.size() ? weights[std::min(lane, filled - 1)][k] : Point<Dim>::zero();
        });
      }
    }
  });
  return gradients;
}

}  // namespace couplet::detail::inline COUPLET_ABI
