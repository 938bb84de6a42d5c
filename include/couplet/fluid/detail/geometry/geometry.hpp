#pragma once

#include <atomic>
#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include "couplet/fluid/detail/geometry/layout.hpp"
#include "couplet/fluid/detail/geometry/metrics.hpp"
#include "couplet/fluid/detail/geometry/stream_tube.hpp"
#include "couplet/fluid/equations.hpp"
#include "couplet/grid/detail/swept_volumes.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The faces of the control volumes as the grid moves.
template <int Dim, Number T>
class Geometry {
 public:
  using Single = SingleOf<T>;
  using Values = VectorOf<Single>;
  using GridLayout = Layout<Dim, PlainOf<T>>;

  struct SizedFace {
    Face<T, Dim> face;
    T area;
  };

  /// Between the centres on the two sides of a pack of interior faces.
  struct Span {
    Vec<T, Dim> edge;
    T per_height;  ///< the inverse of its length along the normal
  };

  explicit Geometry(std::shared_ptr<const GridLayout> layout, const StreamTube<Dim>& tube = {})
      : metrics(layout), layout_(std::move(layout)), tube_(tube), faces_(layout_->face_packs()) {
    Values swept = Values::Zero(layout_->swept_size());
    if (layout_->needs.true_gradients) measure_volumes(swept);
    place([&](int node) { return at_rest(node); });
    shape(0, layout_->face_packs(), 0.0, swept, [](const T&, int) { return T(0.0); });
    const auto& wall = layout_->run(BoundaryKind::wall);
    wall_at_rest_.assign(faces_.begin() + wall.first, faces_.begin() + wall.last);
    if (layout_->needs.true_gradients) measure_heights();
  }

  Metrics<Dim, T> metrics;

  /// The sizes of a pack of volumes, to second order. Only a layout with true gradients has them.
  T size(int pack) const {
    return load_pack<T, 1>(sizes_at_rest_.data(), pack)[0] * metrics.swelling(pack);
  }

  /// For a pack of boundary faces, half the height of the cells on them, at rest.
  const T& height(int pack) const { return heights_[pack - layout_->interior_packs]; }

  /// Only a layout with true gradients has it.
  const Span& span(int pack) const { return spans_[pack]; }

  const SizedFace& operator[](int pack) const { return faces_[pack]; }
  void prefetch_face(int pack) const { prefetch(faces_.data(), pack); }
  void prefetch_span(int pack) const { prefetch(spans_.data(), pack); }
  const StreamTube<Dim>& tube() const { return tube_; }

  /// For each volume, the area of a varying tube's sides times their normal into the fluid.
  const Values& side_areas() const { return side_areas_; }

  /// A pack of the attached wall before it moved.
  const SizedFace& wall_at_rest(int pack) const {
    return wall_at_rest_[pack - layout_->run(BoundaryKind::wall).first];
  }

  MovingPoint<Single, Dim> at_rest(int node) const {
    return {layout_->grid.point(node).template cast<Single>(), Vec<Single, Dim>::zero()};
  }

  /// Sets each node to the `MovingPoint` `motion(node)`, and the other corners to their means.
  /// Returns the first cell that is inverted after `lead` times its direction, or -1. The
  /// nodes are taken to be in the middle of a step that ends there.
  template <std::invocable<int> NodeMotion>
  int place(const NodeMotion& motion, double lead = 0.0) {
    const int nodes = layout_->grid.node_count();
    corners_.resize(2 * Dim * (nodes + lanes * std::ssize(layout_->corners.means)));
    layout_->team.for_each(nodes, [&](int node) {
      const MovingPoint<Single, Dim> point = motion(node);
      set_item(corners_, 2 * node, point.position);
      set_item(corners_, 2 * node + 1, point.direction);
    });
    const int full_packs = layout_->grid.cells().size() / lanes;
    std::atomic<bool> suspect = false;
    layout_->team.for_each(std::ssize(layout_->corners.means), [&](int pack) {
      const auto& mean = layout_->corners.means[pack];
      const PlainOf<T> share = 1.0 / mean.count;
      auto sum = Vec<T, 2 * Dim>::zero();
      MovingCorners<T, Dim> points{};
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) {
        const auto both = gather<T, 2 * Dim>(corners_.data(), mean.nodes[k]);
        sum += PlainOf<T>(select(mean.count > PlainOf<T>(k), share, PlainOf<T>(0.0))) * both;
        points[k] = MovingPoint<T, Dim>::from(both);
      }
      if constexpr (Dim == 3) {
        for (int k = 4; const auto& further : layout_->corners.further_nodes[pack]) {
          sum += PlainOf<T>(select(mean.count > PlainOf<T>(k++), share, PlainOf<T>(0.0))) *
                 gather<T, 2 * Dim>(corners_.data(), further);
        }
      } else if (pack < full_packs && !in_all_lanes(upright(points, lead))) {
        suspect = true;
      }
      store_pack(corners_.data() + Index{2 * Dim} * nodes, pack, sum);
    });
    reach_ = lead;
    return first_inverted(suspect ? 0 : lanes * full_packs, lead);
  }

  /// Frees the corners until the next `place`.
  void release_corners() { corners_.resize(0); }

  /// Shapes the face packs `[first, last)` from the corners. Normals are taken after `lead` times
  /// the corners' directions. `swept` gets what each face sweeps along them, and the face's speed
  /// times its area becomes `rate(swept, pack)`.
  template <std::invocable<const T&, int> Rate>
  void shape(int first, int last, double lead, Values& swept, const Rate& rate) {
    layout_->team.for_each(last - first, [&](int k) {
      const int pack = first + k;
      prefetch(layout_->corners.of_faces.data(), pack + layout_->lead);
      prefetch_face(pack + layout_->lead);
      if constexpr (Dim == 2) {
        for (const auto& lanes_of_corner :
             layout_->corners.of_faces[std::min(pack + layout_->lead / 8, last - 1)]) {
          for (const Index corner : lanes_of_corner) prefetch(corners_.data(), 2 * Dim * corner);
        }
      }
      const auto [normal, volume] = measure(pack, lead);
      const T area = norm(normal);
      const T inverse = 1.0 / area;
      store_pack(swept.data(), pack, Vec<T, 1>{volume});
      faces_[pack] = {{inverse * normal, inverse * rate(volume, pack)}, area};
    });
    if constexpr (Dim == 2) {
      if (tube_.varies() && first == 0) close_volumes();
    }
    if (layout_->needs.true_gradients) follow_nodes(first, last, lead, swept, rate);
  }

  void stop_faces() {
    for (SizedFace& sized : faces_) sized.face.speed = T(0.0);
  }

  /// Lets the faces feel a flow of stream function `stream(point)`, by moving them
  /// against it. Such a flow has no divergence, so no volume changes.
  template <std::invocable<const Vec<T, Dim>&> Stream>
  void add_flow(double lead, const Stream& stream) {
    const auto& wall = layout_->run(BoundaryKind::wall);
    layout_->team.for_each(layout_->face_packs(), [&](int pack) {
      const auto points = corners_of(pack);
      const T flow = stream(points[3].advanced(lead)) - stream(points[0].advanced(lead));
      faces_[pack].face.speed -= flow / faces_[pack].area;
      if (pack < wall.first || pack >= wall.last) return;
      SizedFace& still = wall_at_rest_[pack - wall.first];
      still.face.speed = -flow / still.area;
    });
  }

  MovingCorners<T, Dim> corners_of(int pack) const {
    MovingCorners<T, Dim> points{};
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) {
      points[k] = MovingPoint<T, Dim>::from(
          gather<T, 2 * Dim>(corners_.data(), layout_->corners.of_faces[pack][k]));
    }
    return points;
  }

  /// `to = from + factor * (what each volume's faces swept)`.
  void grow(const Values& from, double factor, const Values& swept, Values& to) const {
    to.resize(from.size());
    layout_->team.for_each(from.size(), [&](int i) { to[i] = from[i]; });
    layout_->add_net([&](int pack) { return factor * load_pack<T, 1>(swept.data(), pack); },
                     to.data());
  }

 private:
  static constexpr int lanes = lane_count<T>;

  /// Unless every face is shaped, the grid itself is still.
  template <std::invocable<const T&, int> Rate>
  [[gnu::noinline]] void follow_nodes(int first, int last, double lead, Values& swept,
                                      const Rate& rate) {
    const auto direction = [&](int node) { return item<Dim>(corners_, 2 * node + 1); };
    const auto shift = [&](int node) {
      return item<Dim>(corners_, 2 * node) + lead * direction(node) - at_rest(node).position;
    };
    if (first == 0) {
      metrics.follow_volumes(shift);
      spans_.resize(layout_->interior_packs);
      layout_->team.for_each(layout_->interior_packs, [&](int pack) {
        const Vec<T, Dim> edge = metrics.edge(pack);
        const T height = abs(dot(edge, faces_[pack].face.normal));
        // In thin cells, an edge that lies almost in its face says little of the slope across it.
        const T least = layout_->needs.thin_layers ? T(0.1 * dot(edge, edge)) : T(0.0);
        spans_[pack] = {edge, 1.0 / max(height, T(least / height))};
      });
    }
    metrics.follow_boundary(first, last, shift, direction, swept, rate);
  }

  /// The divergence of the position is `Dim`.
  void measure_volumes(Values& swept) {
    const auto origin = at_rest(0).position;
    place([&](int node) {
      const auto position = at_rest(node).position;
      return MovingPoint<Single, Dim>{position, position - origin};
    });
    shape(0, layout_->face_packs(), 0.0, swept, [](const T&, int) { return T(0.0); });
    grow(Values::Zero(layout_->padded_size()), 1.0 / Dim, swept, sizes_at_rest_);
    for (int i = 0; i < layout_->size() && side_areas_.size() > 0; ++i) {
      const auto arm = layout_->centre(i).template cast<Single>() - origin;
      sizes_at_rest_[i] -= (1.0 / Dim) * dot(arm, item<Dim>(side_areas_, i));
    }
  }

  void measure_heights() {
    Values areas = Values::Zero(layout_->padded_size());
    layout_->add_net(
        [&](int pack) {
          return Vec<T, 1>{pack < layout_->interior_packs ? T(0.0) : faces_[pack].area};
        },
        areas.data());
    for (int pack = layout_->interior_packs; pack < layout_->face_packs(); ++pack) {
      const auto& volumes = layout_->faces[pack].left;
      heights_.push_back((layout_->on_nodes ? 1.0 : 0.5) *
                         gather<T, 1>(sizes_at_rest_.data(), volumes)[0] /
                         gather<T, 1>(areas.data(), volumes)[0]);
    }
  }

  T thickness(const MovingCorners<T, Dim>& points, double lead) const {
    auto sum = Vec<T, Dim>::zero();
    for (const auto& point : points) sum += point.advanced(lead);
    return tube_.thickness(0.25 * sum);
  }

  /// The tube's sides are what the faces leave open.
  void close_volumes() {
    side_areas_.setZero(Dim * layout_->padded_size());
    layout_->add_net(
        [&](int pack) {
          prefetch_face(pack + layout_->lead);
          return faces_[pack].area * faces_[pack].face.normal;
        },
        side_areas_.data());
  }

  /// A pack's area vectors, and what they sweep.
  std::pair<Vec<T, Dim>, T> measure(int pack, double lead) const {
    if constexpr (Dim == 3) {
      const auto both = [&](const LaneIndices<T>& corners) {
        return gather<T, 2 * Dim>(corners_.data(), corners);
      };
      const auto& [first, i, j, last] = layout_->corners.of_faces[pack];
      const auto rim = layout_->corners.rims[pack];
      Fan<T> fan(MovingPoint<T, Dim>::from(0.5 * (both(i) + both(j))),
                 MovingPoint<T, Dim>::from(both(rim[0])), reach_, lead);
      for (const auto& corner : rim.subspan(1)) fan.add(MovingPoint<T, Dim>::from(both(corner)));
      const PlainOf<T> ring = layout_->corners.rings(pack, layout_->grid.node_count());
      return {fan.area_vector(ring), fan.swept_volume(ring)};
    } else {
      const auto points = corners_of(pack);
      if constexpr (Dim == 2) {
        if (tube_.varies()) {
          return {thickness(points, lead) * area_vector(points, lead),
                  swept_volume(points) * thickness(points, 0.0)};
        }
      }
      return {area_vector(points, lead), swept_volume(points)};
    }
  }

  /// A derivative's geometry has nothing to find: its values are those of a level already checked.
  int first_inverted(int /*from*/, double lead) const
    requires(Dim == 3)
  {
    std::atomic<int> found = -1;
    if constexpr (std::same_as<Single, double>) {
      const Elements& cells = layout_->grid.cells();
      const auto position = [&](int node) {
        return MovingPoint<double, Dim>::from(item<2 * Dim>(corners_, node)).advanced(lead);
      };
      layout_->team.for_each(cells.size(), [&](int cell) {
        if (!solid_is_upright(position, cells.nodes(cell))) found = cell;
      });
      for (int cell = 0; cell < found; ++cell) {
        if (!solid_is_upright(position, cells.nodes(cell))) return cell;
      }
    }
    return found;
  }

  int first_inverted(int from, double lead) const
    requires(Dim < 3)
  {
    for (int cell = from; cell < layout_->grid.cells().size(); ++cell) {
      MovingCorners<Single, Dim> points{};
      for (int k = 0; k < 4; ++k) {
        const int node = layout_->corners.means[cell / lanes].nodes[k][cell % lanes];
        points[k] = MovingPoint<Single, Dim>::from(item<2 * Dim>(corners_, node));
      }
      if (!upright(points, lead)) return cell;
    }
    return -1;
  }

  std::shared_ptr<const GridLayout> layout_;
  StreamTube<Dim> tube_;
  std::vector<SizedFace> faces_;
  std::vector<SizedFace> wall_at_rest_;
  Values corners_;
  double reach_ = 0.0;  ///< half the step, in directions

  Values side_areas_;
  Values sizes_at_rest_;
  std::vector<T> heights_;
  std::vector<Span> spans_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
