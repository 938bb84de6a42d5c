#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "couplet/fluid/detail/geometry/packed_lists.hpp"
#include "couplet/grid/detail/control_volumes.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The corners through which `ControlVolumes` draw their faces, a pack `P` at a time. A pack that
/// is not full repeats its last entry.
template <int Dim, Number P>
struct PackedCorners {
  static constexpr int lanes = lane_count<P>;
  using Indices = LaneIndices<P>;

  struct MeanPack {
    std::array<Indices, 4> nodes;
    P count;  ///< of distinct nodes; the last of them fills the list, or `further_nodes`
  };

  std::vector<MeanPack> means;
  PackedLists<P, Indices> further_nodes;  ///< of each pack of means, after the fourth; 3D only
  std::vector<std::array<Indices, 4>> of_faces;
  PackedLists<P, Indices> rims;  ///< of each pack of faces; 3D only

  template <std::size_t Width>
  void set_means(const Team& team, const std::vector<std::array<int, Width>>& lists) {
    means.resize(packs_for<P>(std::ssize(lists)));
    const auto list = [&](std::size_t pack, int lane) {
      const auto& nodes = lists[std::min(lanes * pack + lane, lists.size() - 1)];
      return std::span(nodes).first(Width + 1 - std::ranges::count(nodes, nodes.back()));
    };
    set_up_packs(team, std::ssize(means), [&](int pack) {
      means[pack].count = from_lanes<P>([&](int lane) {
        for (int k = 0; k < 4; ++k) means[pack].nodes[k][lane] = list(pack, lane).data()[k];
        return static_cast<double>(list(pack, lane).size());
      });
    });
    if constexpr (Dim == 3) further_nodes.append(team, std::ssize(means), list, 4);
  }

  /// The `faces` begin a new pack.
  void add_faces(const Team& team, const std::vector<ControlFace>& faces,
                 std::span<const int> all_rims) {
    const auto at = [&](std::size_t pack, int lane) -> const ControlFace& {
      return faces[std::min(lanes * pack + lane, faces.size() - 1)];
    };
    const std::size_t first = of_faces.size();
    const int packs = packs_for<P>(std::ssize(faces));
    if constexpr (Dim == 3)
      rims.append(team, packs, [&](int pack, int lane) { return at(pack, lane).rim(all_rims); });
    of_faces.resize(first + packs);
    set_up_packs(team, packs, [&](int pack) {
      for (int lane = 0; lane < lanes; ++lane) {
        for (int k = 0; k < 4; ++k) of_faces[first + pack][k][lane] = at(pack, lane).corners[k];
      }
    });
  }

  /// One for each face of a pack whose rim is a ring of nodes, and else zero.
  P rings(int pack, int node_count) const {
    return from_lanes<P>([&](int lane) {
      const auto& face = of_faces[pack];
      return is_ring(face[1][lane], face[2][lane], rims[pack][0][lane], node_count) ? 1.0 : 0.0;
    });
  }
};

}  // namespace couplet::detail::inline COUPLET_ABI
