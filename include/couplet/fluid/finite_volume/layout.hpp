#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "couplet/core/gather.hpp"
#include "couplet/core/threads.hpp"
#include "couplet/fluid/boundaries.hpp"
#include "couplet/fluid/finite_volume/seams.hpp"
#include "couplet/grid/control_volumes.hpp"
#include "couplet/grid/gradient_weights.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// For each pack of volumes, as many slots as its longest list needs.
template <std::copyable Slot>
struct PackedLists {
  std::vector<int> offsets{0};
  std::vector<Slot> slots;

  std::span<const Slot> operator[](int pack) const {
    return {slots.data() + offsets[pack], slots.data() + offsets[pack + 1]};
  }
};

/// The control volumes at rest, arranged for kernels that work on a pack `P` of faces or volumes at
/// a time. Faces write their own results and volumes gather them, so no two threads write one
/// place.
///
/// A pack that is not full repeats its last face, which no volume gathers. A list that is short
/// names the face after the last pack, whose results stay zero.
template <int Dim, Number P>
class Layout {
 public:
  static constexpr int lanes = lane_count<P>;
  using Indices = LaneIndices<P>;

  struct FacePack {
    Indices left;
    Indices right;
    Vec<P, Dim> edge;  ///< between the centres; on a boundary, from the centre to the face
  };
  struct GradientSlot {
    Indices neighbour;
    Vec<P, Dim> weight;
  };
  struct MeanPack {
    std::array<Indices, 4> nodes;
    P count;  ///< of distinct nodes; the last of them fills the list, or `further_nodes`
  };
  /// The packs `[first, last)` of one kind of boundary. Piece `k` is face `lanes * first + k`.
  struct BoundaryRun {
    int first = 0;
    int last = 0;
    std::vector<BoundaryPiece<Dim>> pieces;
  };

  Layout(const Grid<Dim>& on, ControlVolumes<Dim> volumes, const Boundaries& boundaries,
         bool on_nodes, const Point<Dim>& stream)
      : grid(on), team(Team::for_items(volumes.size())) {
    const std::vector<BoundaryKind> kinds = boundary_kinds(grid, boundaries);
    volumes.renumber(along_stream(volumes, stream));
    seams = Seams<Dim>(grid, volumes, boundaries);
    std::vector<Graph::Edge> edges = volumes.face_edges();
    edges.insert(edges.end(), seams.edges.begin(), seams.edges.end());
    graph = Graph(volumes.size(), std::exchange(edges, {}));
    centres_ = std::move(volumes.centres);
    origins = std::move(volumes.origins);
    pack_means(volumes.means);
    volumes.means = decltype(volumes.means)();

    std::array<std::vector<Graph::Edge>, 2> sides;  // (volume, face), for left and right
    pack_faces(volumes.faces, volumes.rims, on_nodes, sides);
    interior_packs = face_packs();
    for (std::size_t marker = 0; marker < kinds.size(); ++marker) {
      auto& pieces = runs[static_cast<int>(kinds[marker])].pieces;
      pieces.insert(pieces.end(), volumes.boundaries[marker].begin(),
                    volumes.boundaries[marker].end());
    }
    for (BoundaryRun& run : runs) {
      std::vector<ControlFace> outer(run.pieces.size());
      std::ranges::transform(run.pieces, outer.begin(), &BoundaryPiece<Dim>::face);
      run.first = face_packs();
      pack_faces(outer, volumes.rims, on_nodes, sides);
      run.last = face_packs();
    }
    rims.slots.shrink_to_fit();
    outgoing = list_faces(sides[0]);
    incoming = list_faces(sides[1]);
    pack_gradients(Graph(size(), volumes.stencil));
    centres_ = decltype(centres_)();
  }

  int size() const { return static_cast<int>(origins.size()); }
  int volume_packs() const { return packs_for(size()); }
  int face_packs() const { return static_cast<int>(faces.size()); }
  Index padded_size() const { return Index{lanes} * volume_packs(); }
  Index padded_faces() const { return Index{lanes} * face_packs() + 1; }
  const BoundaryRun& run(BoundaryKind kind) const { return runs[static_cast<int>(kind)]; }

  /// How many faces of a pack are not repeats.
  int filled_lanes(int pack) const { return filled_[pack]; }

  /// What leaves each volume of a pack, less what enters, of `N` numbers stored for each face.
  template <Number T, int N>
  Vec<T, N> net(const SingleOf<T>* values, int pack) const {
    auto sum = Vec<T, N>::zero();
    for (const Indices& face : outgoing[pack]) sum += gather<T, N>(values, face);
    for (const Indices& face : incoming[pack]) sum -= gather<T, N>(values, face);
    return sum;
  }

  Grid<Dim> grid;
  Team team;
  Graph graph;  ///< of volumes that share a face or a seam
  Seams<Dim> seams;
  std::vector<int> origins;
  std::vector<MeanPack> means;
  PackedLists<Indices> further_nodes;  ///< of each pack of means, after the fourth; 3D only
  std::vector<FacePack> faces;         ///< interior ones, then the runs
  std::vector<std::array<Indices, 4>> corners;
  PackedLists<Indices> rims;         ///< of each pack of faces; 3D only
  std::vector<Vec<P, Dim>> offsets;  ///< from the middle of an edge to its face; cells only
  int interior_packs = 0;
  std::array<BoundaryRun, boundary_kind_count> runs;
  PackedLists<Indices> outgoing;
  PackedLists<Indices> incoming;
  PackedLists<GradientSlot> gradients;

 private:
  static int packs_for(std::ptrdiff_t count) {
    return static_cast<int>((count + lanes - 1) / lanes);
  }

  template <int N, std::invocable<int> Value>
  static Vec<P, N> pack_of(const Value& value) {
    std::array<Vec<double, N>, lanes> items{};
    for (int lane = 0; lane < lanes; ++lane) items[lane] = value(lane);
    return read_items<P, N>([&](int lane) { return items[lane].entries.data(); });
  }

  /// Sorted along the stream, an incomplete factorisation carries waves downstream in one sweep.
  /// Neighbours stay close in memory, yet seldom follow each other, so sweeps do not stall.
  static std::vector<int> along_stream(const ControlVolumes<Dim>& volumes,
                                       const Point<Dim>& stream) {
    std::vector<std::pair<double, int>> keys(volumes.size());
    for (int i = 0; i < volumes.size(); ++i) keys[i] = {dot(volumes.centres[i], stream), i};
    std::ranges::sort(keys);
    std::vector<int> order;
    order.reserve(keys.size());
    for (const auto& key : keys) order.push_back(key.second);
    return order;
  }

  template <std::size_t Width>
  void pack_means(const std::vector<std::array<int, Width>>& lists) {
    means.resize(packs_for(std::ssize(lists)));
    for (std::size_t pack = 0; pack < means.size(); ++pack) {
      const auto list = [&](int lane) {
        const auto& nodes = lists[std::min(lanes * pack + lane, lists.size() - 1)];
        return std::span(nodes).first(Width + 1 - std::ranges::count(nodes, nodes.back()));
      };
      means[pack].count = from_lanes<P>([&](int lane) {
        for (int k = 0; k < 4; ++k) means[pack].nodes[k][lane] = list(lane).data()[k];
        return static_cast<double>(list(lane).size());
      });
      if constexpr (Dim == 3) add_pack(further_nodes, list, 4);
    }
  }

  /// Adds the entries of each lane's `list(lane)` from `first` on. A short list repeats its last.
  template <std::invocable<int> List>
  static void add_pack(PackedLists<Indices>& lists, const List& list, std::size_t first) {
    std::size_t longest = 0;
    for (int lane = 0; lane < lanes; ++lane) longest = std::max(longest, list(lane).size());
    for (std::size_t k = first; k < longest; ++k) {
      Indices& slot = lists.slots.emplace_back();
      for (int lane = 0; lane < lanes; ++lane)
        slot[lane] = list(lane)[std::min(k, list(lane).size() - 1)];
    }
    lists.offsets.push_back(static_cast<int>(lists.slots.size()));
  }

  void pack_faces(const std::vector<ControlFace>& list, std::span<const int> all_rims,
                  bool on_nodes, std::array<std::vector<Graph::Edge>, 2>& sides) {
    for (std::size_t first = 0; first < list.size(); first += lanes) {
      const auto at = [&](int lane) { return list[std::min(first + lane, list.size() - 1)]; };
      const auto rim = [&](const ControlFace& face) {
        return all_rims.subspan(face.corners[0], face.corners[3] - face.corners[0]);
      };
      if constexpr (Dim == 3)
        add_pack(
            rims, [&](int lane) { return rim(at(lane)); }, 0);
      const auto to_face = [&](const ControlFace& face) {
        if (on_nodes) return Point<Dim>::zero();
        const std::array ends{face.corners[0], face.corners[3]};
        return mean_point<Dim>(grid.points(),
                               Dim == 3 ? rim(face).subspan(1) : std::span<const int>(ends)) -
               0.5 * (centres_[face.left] + centres_[face.right]);
      };
      FacePack pack{};
      filled_.push_back(std::min<std::size_t>(lanes, list.size() - first));
      corners.emplace_back();
      pack.edge = pack_of<Dim>([&](int lane) {
        const ControlFace face = at(lane);
        const bool interior = face.left != face.right;
        pack.left[lane] = face.left;
        pack.right[lane] = face.right;
        for (int k = 0; k < 4; ++k) corners.back()[k][lane] = face.corners[k];
        if (first + lane < list.size()) {
          sides[0].push_back({face.left, lanes * face_packs() + lane});
          if (interior) sides[1].push_back({face.right, lanes * face_packs() + lane});
        }
        return interior ? centres_[face.right] - centres_[face.left] : to_face(face);
      });
      if (!on_nodes) offsets.push_back(pack_of<Dim>([&](int lane) { return to_face(at(lane)); }));
      faces.push_back(pack);
    }
  }

  PackedLists<Indices> list_faces(const std::vector<Graph::Edge>& pairs) const {
    std::vector<int> count(padded_size());
    for (const auto [volume, face] : pairs) ++count[volume];
    PackedLists<Indices> lists;
    for (auto first = count.begin(); first != count.end(); first += lanes) {
      lists.offsets.push_back(lists.offsets.back() + *std::max_element(first, first + lanes));
    }
    Indices none{};
    none.fill(lanes * face_packs());
    lists.slots.assign(lists.offsets.back(), none);
    for (const auto [volume, face] : pairs) {
      lists.slots[lists.offsets[volume / lanes] + --count[volume]][volume % lanes] = face;
    }
    return lists;
  }

  /// The weights serve a moving grid too, because a difference along an edge is the same in the
  /// grid's coordinates as in space, to second order.
  void pack_gradients(const Graph& stencil) {
    std::vector<Point<Dim>> edges;
    std::array<std::vector<Point<Dim>>, lanes> weights;
    for (int pack = 0; pack < volume_packs(); ++pack) {
      const auto volume = [&](int lane) { return std::min(lanes * pack + lane, size() - 1); };
      std::size_t longest = 0;
      for (int lane = 0; lane < lanes; ++lane) {
        edges.clear();
        for (const int other : stencil[volume(lane)])
          edges.push_back(centres_[other] - centres_[volume(lane)]);
        gradient_weights<Dim>(edges, weights[lane]);
        longest = std::max(longest, edges.size());
      }
      for (std::size_t k = 0; k < longest; ++k) {
        GradientSlot slot{};
        slot.weight = pack_of<Dim>([&](int lane) {
          const auto others = stencil[volume(lane)];
          slot.neighbour[lane] = k < others.size() ? others[k] : volume(lane);
          return k < others.size() ? weights[lane][k] : Point<Dim>::zero();
        });
        gradients.slots.push_back(slot);
      }
      gradients.offsets.push_back(static_cast<int>(gradients.slots.size()));
    }
    gradients.slots.shrink_to_fit();
  }

  std::vector<Point<Dim>> centres_;  ///< while it is being built
  std::vector<std::uint8_t> filled_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
