#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "couplet/core/detail/prefetch.hpp"
#include "couplet/fluid/boundaries.hpp"
#include "couplet/fluid/detail/geometry/packed_corners.hpp"
#include "couplet/fluid/detail/geometry/packed_gradients.hpp"
#include "couplet/fluid/detail/geometry/seams.hpp"
#include "couplet/fluid/detail/geometry/wall_distance.hpp"
#include "couplet/grid/detail/control_volumes.hpp"
#include "couplet/grid/detail/gradient_weights.hpp"
#include "couplet/grid/detail/thin_lines.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// What a fluid asks of its grid, beyond what convection needs.
struct LayoutNeeds {
  std::vector<std::string> given_markers{};  ///< those with conditions of their own
  bool true_gradients = false;               ///< given markers need them too
  bool even_weights = false;  ///< where those of a gradient would make the flow unstable
  bool reaches = false;       ///< of a transpiring wall
  bool thin_layers = false;   ///< gradients that are accurate in any cell; see `slope_steps`
};

/// The control volumes at rest, arranged for kernels that work on a pack `P` of faces or volumes at
/// a time. A pack that is not full repeats its last face, which counts only once.
///
/// A vector holds this rank's own volumes, padded to whole packs. Faces and stencils also reach
/// ghosts, which are other ranks' volumes, and are numbered after the padding.
template <int Dim, Number P>
class Layout {
 public:
  static constexpr int lanes = lane_count<P>;
  using Indices = LaneIndices<P>;
  /// How far ahead a loop asks for its data: in face packs, and in volumes.
  static constexpr int lead = 256 / lanes;
  static constexpr int volume_lead = TileOrder<Dim>::largest_tile;

  struct FacePack {
    Indices left;
    Indices right;
    Vec<P, Dim> edge;  ///< between the centres; on a boundary, from the centre to the face
  };
  /// The volumes `[first, last)`, and the face packs that touch them. A thread adds only to those
  /// volumes, and so repeats the faces that they share with another portion.
  struct Portion {
    int first = 0;
    int last = 0;
    std::vector<int> packs;
    int interior = 0;  ///< the count of those that are

    bool holds(int volume) const {
      return static_cast<unsigned>(volume - first) < static_cast<unsigned>(last - first);
    }
  };

  Layout(const Grid<Dim>& on, ControlVolumes<Dim> volumes, const Boundaries& boundaries,
         bool round_nodes, const Point<Dim>& stream, LayoutNeeds wanted = {})
      : grid(on),
        on_nodes(round_nodes),
        needs(std::move(wanted)),
        share(on_nodes ? on.node_share() : on.cell_share()),
        roles(boundary_kinds(on, boundaries, needs.given_markers)) {
    for (const std::string& name : boundaries.symmetry_planes)
      mirrors_.push_back(marker_index(name));
    for (const std::string& name : needs.given_markers)
      sheared_ = sheared_ || roles[marker_index(name)] != BoundaryKind::given;
    number_volumes(volumes, stream);
    whole_size = static_cast<int>(ranks().sum(size()));
    for (int marker = 0; marker < std::ssize(roles); ++marker) {
      for (BoundaryPiece<Dim>& piece : volumes.boundaries[marker]) {
        piece.marker = marker;
        runs[static_cast<int>(roles[marker])].pieces.push_back(piece);
      }
    }
    for (BoundaryRun<Dim>& run : runs) run.put_in_order(grid);
    seams = Seams<Dim>(grid, run(BoundaryKind::periodic), boundaries);
    std::vector<Graph::Edge> edges = seams.edges;
    for (const ControlFace& face : volumes.faces) {
      if (std::max(face.left, face.right) < size()) edges.push_back({face.left, face.right});
    }
    graph = Graph(size(), std::exchange(edges, {}));
    centres_ = std::move(volumes.centres);
    corners.set_means(team, volumes.means);
    volumes.means = decltype(volumes.means)();

    // With room for the boundaries, their packs need not move those of the interior.
    Index room = packs_for<P>(std::ssize(volumes.faces));
    for (const BoundaryRun<Dim>& run : runs) room += packs_for<P>(std::ssize(run.pieces));
    faces.reserve(room);
    corners.of_faces.reserve(room);
    pack_faces(std::exchange(volumes.faces, {}), volumes.rims);
    interior_packs = face_packs();
    for (BoundaryRun<Dim>& run : runs) {
      std::vector<ControlFace> outer;
      outer.reserve(run.pieces.size());
      for (const auto& piece : run.pieces) outer.push_back(piece.face);
      run.first = face_packs();
      pack_faces(outer, volumes.rims);
      run.last = face_packs();
      kinds_.resize(boundary_packs(), static_cast<BoundaryKind>(&run - runs.data()));
    }
    find_portions();
    weigh_gradients(Graph(static_cast<int>(extended_size()), volumes.stencil));
    centres_ = decltype(centres_)();
  }

  const Communicator& ranks() const { return share.communicator(); }
  int size() const { return static_cast<int>(origins.size()); }
  int volume_packs() const { return packs_for<P>(size()); }
  int face_packs() const { return static_cast<int>(faces.size()); }
  Index padded_size() const { return Index{lanes} * volume_packs(); }
  Index extended_size() const { return padded_size() + ghosts_; }
  Index padded_faces() const { return Index{lanes} * face_packs(); }
  const BoundaryRun<Dim>& run(BoundaryKind kind) const { return runs[static_cast<int>(kind)]; }

  static Indices volumes_of(int pack) {
    Indices volumes{};
    for (int lane = 0; lane < lanes; ++lane) volumes[lane] = lanes * pack + lane;
    return volumes;
  }

  /// Whether the grid has many thin cells, as in a boundary layer.
  bool layered() const { return thin_share > 0.1; }

  int boundary_packs() const { return face_packs() - interior_packs; }
  BoundaryKind kind_of(int pack) const { return kinds_[pack - interior_packs]; }
  int marker_index(const std::string& name) const {
    return static_cast<int>(&grid.marker(name) - grid.markers().data());
  }
  bool is_mirror(int marker) const { return std::ranges::count(mirrors_, marker) > 0; }

  /// The piece in a lane of a boundary pack.
  const BoundaryPiece<Dim>& piece(int pack, int lane) const {
    const BoundaryRun<Dim>& own = run(kind_of(pack));
    return own
        .pieces[std::min<std::size_t>(lanes * (pack - own.first) + lane, own.pieces.size() - 1)];
  }

  /// The attached and the fixed walls are the first packs of the boundary.
  int wall_packs() const { return run(BoundaryKind::fixed_wall).last - interior_packs; }
  Index wall_slots() const { return Index{lanes} * wall_packs(); }

  /// A vector of tractions has the pressure in each slot of the walls. If any wall has a condition
  /// of its own, each component of the shear follows in the same way.
  int traction_parts() const { return sheared_ ? 1 + Dim : 1; }

  /// A vector of what is swept has a volume for each face. With given markers, the packs that
  /// follow hold how far each piece of the boundary slides along each axis.
  int slide_pack(int pack, int axis) const {
    return face_packs() + Dim * (pack - interior_packs) + axis;
  }
  Index swept_size() const {
    return Index{lanes} *
           (needs.given_markers.empty() ? face_packs() : slide_pack(face_packs(), 0));
  }

  /// What `value(node)` is at a volume's node, or its mean over the nodes of a cell.
  template <std::invocable<int> Value>
  auto at_centre(int volume, const Value& value) const {
    if (on_nodes) return value(origins[volume]);
    const auto nodes = grid.cells().nodes(origins[volume]);
    auto sum = value(nodes[0]);
    for (const int node : nodes.subspan(1)) sum += value(node);
    return (1.0 / static_cast<double>(nodes.size())) * sum;
  }

  Point<Dim> centre(int volume) const {
    return at_centre(volume, [&](int node) { return grid.point(node); });
  }

  /// The gradient in a pack of volumes of `N` `values`, which must have their ghosts. It is by the
  /// coordinates at rest, one axis after another.
  template <Number T, int N>
  Vec<T, N * Dim> gradient_of(const SingleOf<T>* values, int pack) const {
    const auto own = load_pack<T, N>(values, pack);
    auto gradient = Vec<T, N * Dim>::zero();
    for (const auto& slot : gradients[pack]) {
      prefetch(&slot, lead);
      const auto difference = gather<T, N>(values, slot.neighbour) - own;
      gradient +=
          Vec<T, N * Dim>::generate([&](int k) { return difference[k % N] * slot.weight[k / N]; });
    }
    return gradient;
  }

  /// `values`, followed by those of the ghosts. That is a copy in `buffer`, unless there is one
  /// rank.
  template <class Values>
    requires requires(Values& values) { values.resize(0); }
  const Values& with_ghosts(const Values& values, Values& buffer) const {
    if (ranks().size() == 1) return values;
    const Index width = values.size() / padded_size();
    buffer.resize(width * extended_size());
    std::copy_n(values.data(), values.size(), buffer.data());
    halo.fill(buffer.data(), width);
    return buffer;
  }

  /// How many faces of a pack are not repeats.
  int filled_lanes(int pack) const { return filled_[pack]; }

  /// Adds to the `sums` of a portion's volumes what leaves them through a pack of faces, less what
  /// enters.
  template <Number T, int N>
  void spread(const Portion& portion, int pack, const Vec<T, N>& values, SingleOf<T>* sums) const {
    constexpr int width = N * LaneTraits<T>::parts;
    std::array<double, std::size_t{width} * lanes> items;
    store_pack(reinterpret_cast<SingleOf<T>*>(items.data()), 0, values);
    const FacePack& face = faces[pack];
    const bool interior = pack < interior_packs;
    const auto at = [all = reinterpret_cast<double*>(sums)](Index volume) {
      return all + width * volume;
    };
    const Portion own{portion.first, portion.last, {}};
    for (int lane = 0, end = filled_lanes(pack); lane < end; ++lane) {
      const double* const item = items.data() + Index{width} * lane;
      if (own.holds(face.left[lane])) accumulate<width, 1>(at(face.left[lane]), item);
      if (interior && own.holds(face.right[lane]))
        accumulate<width, -1>(at(face.right[lane]), item);
    }
  }

  /// The same for the `values(pack)` of every pack.
  template <std::invocable<int> Value, Number Single>
  void add_net(const Value& values, Single* sums) const {
    for_each_portion([&](const Portion& portion) {
      for (const int pack : portion.packs) {
        prefetch<2 * sizeof(Indices)>(reinterpret_cast<const char*>(faces.data()),
                                      sizeof(FacePack) * (pack + 2 * lead));
        spread(portion, pack, values(pack), sums);
      }
    });
  }

  template <std::invocable<const Portion&> Body>
  void for_each_portion(const Body& body) const {
    team.for_each(std::ssize(portions), [this, body](int k) { body(portions[k]); });
  }

  Grid<Dim> grid;
  bool on_nodes;
  LayoutNeeds needs;
  Share share;                      ///< of the nodes or cells that the volumes stand for
  std::vector<BoundaryKind> roles;  ///< of the grid's markers
  int whole_size = 0;               ///< the volumes of all ranks
  Halo halo;
  Team team;
  std::vector<Portion> portions;
  Graph graph;  ///< of own volumes that share a face or a seam
  Seams<Dim> seams;
  std::vector<int> origins;     ///< the item of `share` behind each own volume
  std::vector<FacePack> faces;  ///< interior ones, then the runs
  PackedCorners<Dim, P> corners;
  std::vector<Vec<P, Dim>> offsets;  ///< from the middle of an edge to its face; cells only
  int interior_packs = 0;
  std::array<BoundaryRun<Dim>, boundary_kind_count> runs;
  PackedGradients<Dim, P> gradients;
  double thin_share = 0.0;          ///< of all ranks' volumes, if `even_weights` are needed
  WallDistance<Dim> wall_distance;  ///< for equations with a source

 private:
  void number_volumes(ControlVolumes<Dim>& volumes, const Point<Dim>& stream) {
    std::vector<bool> needed(volumes.size(), false);
    for (const auto [a, b] : volumes.stencil) {
      if (share.owns(a) || share.owns(b)) needed[a] = needed[b] = true;
    }
    std::vector<int> order;
    std::vector<int> ghosts;
    for (int item = 0; item < volumes.size(); ++item) {
      if (!volumes.absorbed.empty() && volumes.absorbed[item]) continue;
      if (share.owns(item) || needed[item]) (share.owns(item) ? order : ghosts).push_back(item);
    }
    team = Team::for_items(std::ssize(order), ranks());
    const TileOrder<Dim> tiles(volumes.centres, stream, team);
    if (needs.thin_layers) {
      std::vector<Graph::Edge> edges = volumes.stencil;
      std::erase_if(edges, [&](Graph::Edge e) { return !share.owns(e[0]) || !share.owns(e[1]); });
      ThinLines<Dim>(volumes.centres, edges).sort(tiles, order);
    } else {
      tiles.sort(order);
    }
    const auto owned = static_cast<int>(order.size());
    ghosts_ = static_cast<int>(ghosts.size());
    order.resize(Index{lanes} * packs_for<P>(owned), -1);
    order.insert(order.end(), ghosts.begin(), ghosts.end());
    std::vector<int> places(volumes.size(), -1);
    for (int i = 0; i < std::ssize(order); ++i) {
      if (order[i] >= 0) places[order[i]] = i;
    }
    halo = Halo(share, ghosts, places);
    volumes.renumber(order, places, owned, team);
    origins = std::move(volumes.origins);
  }

  void pack_faces(const std::vector<ControlFace>& list, std::span<const int> all_rims) {
    const auto at = [&](std::size_t pack, int lane) -> const ControlFace& {
      return list[std::min(lanes * pack + lane, list.size() - 1)];
    };
    const auto to_face = [&](const ControlFace& face) {
      if (on_nodes) return Point<Dim>::zero();
      const std::array ends{face.corners[0], face.corners[3]};
      return mean_point<Dim>(grid.points(), Dim == 3 ? face.rim(all_rims).subspan(1)
                                                     : std::span<const int>(ends)) -
             0.5 * (centres_[face.left] + centres_[face.right]);
    };
    const int first = face_packs();
    const int packs = packs_for<P>(std::ssize(list));
    corners.add_faces(team, list, all_rims);
    faces.resize(first + packs);
    filled_.resize(faces.size());
    if (!on_nodes) offsets.resize(faces.size());
    set_up_packs(team, packs, [&](int k) {
      const int pack = first + k;
      filled_[pack] = std::min<Index>(lanes, std::ssize(list) - Index{lanes} * k);
      faces[pack].edge = pack_of<P, Dim>([&](int lane) {
        const ControlFace& face = at(k, lane);
        faces[pack].left[lane] = face.left;
        faces[pack].right[lane] = face.right;
        return face.left != face.right ? centres_[face.right] - centres_[face.left] : to_face(face);
      });
      if (on_nodes) return;
      offsets[pack] = pack_of<P, Dim>([&](int lane) { return to_face(at(k, lane)); });
    });
  }

  /// The last eighth of a thread's share is a portion of its own, which a faster thread may take.
  void find_portions() {
    const int each = team.size() == 1 ? 1 : 2;
    const auto bound = [&](Index k) {
      const Index eighths = 8 * (k / each) + 7 * (k % each);
      return std::min(size(),
                      static_cast<int>(lanes * (volume_packs() * eighths / 8 / team.size())));
    };
    portions.resize(each * team.size());
    set_up_packs(team, std::ssize(portions), [&](int k) {
      Portion& portion = portions[k] = {bound(k), bound(k + 1), {}};
      for (int pack = 0; pack < face_packs(); ++pack) {
        bool touches = false;
        for (int lane = 0; lane < lanes; ++lane)
          touches = touches || portion.holds(faces[pack].left[lane]) ||
                    portion.holds(faces[pack].right[lane]);
        if (touches) portion.packs.push_back(pack);
        if (touches && pack < interior_packs) ++portion.interior;
      }
    });
  }

  /// The weights serve convection on a moving grid too, because a difference along an edge is the
  /// same in the grid's coordinates as in space, to second order.
  void weigh_gradients(const Graph& stencil) {
    std::atomic<int> thin = 0;
    const auto weigh = [&](const std::vector<Point<Dim>>& edges, std::vector<Point<Dim>>& weights) {
      if (needs.even_weights && is_thin<Dim>(edges)) ++thin;
      if (needs.thin_layers) return paired_weights<Dim>(edges, weights);
      gradient_weights<Dim>(edges, weights);
      if (needs.even_weights) even_out_weights<Dim>(edges, !on_nodes, weights);
    };
    gradients = pack_gradients<Dim, P>(team, size(), stencil, centres_, weigh);
    thin_share = ranks().sum(thin) / whole_size;
  }

  std::vector<Point<Dim>> centres_;  ///< while it is being built
  std::vector<std::uint8_t> filled_;
  std::vector<BoundaryKind> kinds_;  ///< of each boundary pack
  std::vector<int> mirrors_;         ///< the markers of symmetry planes
  bool sheared_ = false;
  int ghosts_ = 0;
};

}  // namespace couplet::detail::inline COUPLET_ABI
