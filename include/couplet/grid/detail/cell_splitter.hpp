#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <initializer_list>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"

namespace couplet::detail {

/// Calls `visit(a, b)` once for each edge of an element.
template <std::invocable<int, int> Visit>
void for_each_element_edge(const Elements& elements, int element, const Visit& visit) {
  const ShapeInfo& info = shape_info(elements.shape(element));
  const auto nodes = elements.nodes(element);
  if (info.dimension == 1) visit(nodes[0], nodes[1]);
  for (int f = 0; info.dimension > 1 && f < info.face_count; ++f) {
    const FaceNodes face = info.face(f, nodes);
    if (info.dimension == 2) visit(face[0], face[1]);
    // The two faces of a solid that share an edge run along it in opposite directions.
    for (int k = 0; info.dimension == 3 && k < face.count; ++k) {
      if (face[k] < face[k + 1]) visit(face[k], face[k + 1]);
    }
  }
}

/// A grid whose cells have been split once, with all edges straight. The old nodes come first.
struct SplitGrid {
  Vector points{};
  Elements cells{};
  std::vector<Marker> markers{};
  std::vector<int> parents{};  ///< the old cell of each cell
  /// For each new node, the segment, quadrilateral or hexahedron of old nodes whose middle it is.
  Elements origins{};
};

/// Halves every edge. A plane cell or a face becomes four of its kind, and a solid eight, but for a
/// pyramid, which becomes six pyramids and four tetrahedra.
template <int Dim>
class CellSplitter {
 public:
  explicit CellSplitter(Grid<Dim> grid) : grid_(std::move(grid)) {}

  SplitGrid split() && {
    for (int c = 0; c < grid_.cells().size(); ++c) {
      add_children(grid_.cells().shape(c), grid_.cells().nodes(c), result_.cells);
      result_.parents.resize(result_.cells.size(), c);
    }
    for (const Marker& marker : grid_.markers()) {
      Elements& faces = result_.markers.emplace_back(Marker{marker.name}).faces;
      for (int f = 0; f < marker.faces.size(); ++f) {
        add_children(marker.faces.shape(f), marker.faces.nodes(f), faces);
      }
    }
    result_.points = grid_.points();
    result_.points.conservativeResize(Index{Dim} * (grid_.node_count() + result_.origins.size()));
    for (int k = 0; k < result_.origins.size(); ++k) {
      set_item(result_.points, grid_.node_count() + k, middle_point(result_.origins.nodes(k)));
    }
    return std::move(result_);
  }

 private:
  /// The sorted nodes of an edge or a quadrilateral.
  using Key = std::array<int, 4>;

  struct KeyHash {
    std::size_t operator()(const Key& key) const {
      std::size_t hash = 0;
      for (const int node : key) hash = 1000003 * hash + static_cast<std::size_t>(node);
      return hash;
    }
  };

  /// A node of a child, as two corners of the parent: see `node_between`.
  using Between = std::array<int, 2>;

  void add_children(Shape shape, std::span<const int> nodes, Elements& children) {
    const int centre = shape == Shape::hexahedron ? add_node(shape, nodes) : -1;
    const auto add = [&](Shape kind, std::span<const Between> corners) {
      std::array<int, max_element_nodes> child{};
      for (int k = 0; const auto& [a, b] : corners) {
        child[k++] = node_between(shape, nodes, a, b, centre);
      }
      children.add(kind, std::span(child).first(corners.size()));
    };
    // Each corner keeps a copy of the parent at half its size.
    const int count = static_cast<int>(nodes.size());
    for (int corner = 0; corner < count; ++corner) {
      std::array<Between, max_element_nodes> copy{};
      for (int k = 0; k < count; ++k) copy[k] = {corner, k};
      add(shape, std::span(copy).first(count));
    }
    fill_gap(shape, nodes, [&](Shape kind, std::initializer_list<Between> corners) {
      add(kind, {corners.begin(), corners.size()});
    });
  }

  /// Gives `add` the children that lie between those at the corners.
  template <std::invocable<Shape, std::initializer_list<Between>> Add>
  void fill_gap(Shape shape, std::span<const int> nodes, const Add& add) const {
    if (shape == Shape::triangle) {
      add(shape, {{0, 1}, {1, 2}, {2, 0}});
    } else if (shape == Shape::prism) {
      add(shape, {{0, 1}, {1, 2}, {2, 0}, {0, 4}, {1, 5}, {2, 3}});
      add(shape, {{0, 4}, {1, 5}, {2, 3}, {3, 4}, {4, 5}, {5, 3}});
    } else if (shape == Shape::pyramid) {
      add(shape, {{0, 4}, {3, 4}, {2, 4}, {1, 4}, {0, 2}});
      for (int a = 0; a < 4; ++a) {
        const int b = (a + 1) % 4;
        add(Shape::tetrahedron, {{a, b}, {a, 4}, {b, 4}, {0, 2}});
      }
    } else if (shape == Shape::tetrahedron) {
      // The gap is an octahedron. Its shortest diagonal keeps the cells from growing flatter.
      // One that ends on the short edge of a thin cell would make slivers, which cannot bend.
      const auto diagonal = [&](const std::array<int, 4>& order) {
        const auto at = [&](int k) { return grid_.point(nodes[order[k]]); };
        const double length = 0.5 * norm(at(0) + at(1) - at(2) - at(3));
        const bool makes_slivers = min(norm(at(0) - at(1)), norm(at(2) - at(3))) < 0.2 * length;
        return std::pair{makes_slivers, length};
      };
      const auto [a, b, c, d] =
          std::ranges::min({std::array{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}}, {}, diagonal);
      const std::array<Between, 4> ring{{{a, c}, {a, d}, {b, d}, {b, c}}};
      for (int k = 0; k < 4; ++k) add(shape, {{a, b}, {c, d}, ring[k], ring[(k + 1) % 4]});
    }
  }

  /// The node in the middle of the least part of an element that has both its corners `a` and `b`:
  /// a corner, an edge, a quadrilateral, or a hexahedron with its `centre`.
  int node_between(Shape shape, std::span<const int> nodes, int a, int b, int centre) {
    if (a == b) return nodes[a];
    const auto edge = [&] { return shared_node(Shape::segment, std::array{nodes[a], nodes[b]}); };
    if (shape == Shape::quadrilateral && (a + b) % 2 == 0) return shared_node(shape, nodes);
    const ShapeInfo& info = shape_info(shape);
    if (info.dimension < 3) return edge();
    for (int f = 0; f < info.face_count; ++f) {
      const FaceNodes& face = info.faces[f];
      for (int k = 0; k < face.count; ++k) {
        if (face[k] != a) continue;
        if (face[k + 1] == b) return edge();
        if (face.count == 4 && face[k + 2] == b) {
          return shared_node(Shape::quadrilateral, info.face(f, nodes).span());
        }
      }
    }
    return centre;
  }

  int shared_node(Shape shape, std::span<const int> nodes) {
    Key key{-1, -1, -1, -1};
    std::ranges::copy(nodes, key.begin());
    std::ranges::sort(key);
    const auto [entry, is_new] = shared_nodes_.try_emplace(key, 0);
    if (is_new) entry->second = add_node(shape, nodes);
    return entry->second;
  }

  int add_node(Shape shape, std::span<const int> nodes) {
    result_.origins.add(shape, nodes);
    return grid_.node_count() + result_.origins.size() - 1;
  }

  /// The mean of a plane quadrilateral with a reflex corner may lie outside it, so that one is
  /// split on its inner diagonal.
  Point<Dim> middle_point(std::span<const int> nodes) const {
    for (std::size_t k = 0; Dim == 2 && nodes.size() == 4 && k < 4; ++k) {
      const std::array corner{nodes[(k + 3) % 4], nodes[k], nodes[(k + 1) % 4]};
      if (cell_volume<Dim>(grid_.points(), corner) >= 0.0) continue;
      return mean_point<Dim>(grid_.points(), std::array{nodes[k], nodes[(k + 2) % 4]});
    }
    return mean_point<Dim>(grid_.points(), nodes);
  }

  Grid<Dim> grid_;
  SplitGrid result_;
  std::unordered_map<Key, int, KeyHash> shared_nodes_;
};

/// Renumbers the nodes of `split` as those of the block with twice the cells of `block` each way.
/// It gives nothing, and changes nothing, if the cells do not fill the block.
inline std::optional<StructuredBlock> number_as_block(const StructuredBlock& block,
                                                      SplitGrid& split) {
  const StructuredBlock fine{2 * block.ni - (block.periodic_i ? 0 : 1), 2 * block.nj - 1,
                             block.periodic_i};
  const int old_count = block.ni * block.nj;
  if (Index{fine.ni} * fine.nj != old_count + split.origins.size()) return std::nullopt;

  const auto place_between = [&](std::span<const int> nodes) {
    const auto [left, right] = std::ranges::minmax(nodes, {}, [&](int n) { return n % block.ni; });
    const auto [low, high] = std::ranges::minmax(nodes);
    const bool wraps = right % block.ni - left % block.ni > 1;
    return fine.node(wraps ? -1 : left % block.ni + right % block.ni,
                     low / block.ni + high / block.ni);
  };
  std::vector<int> number(static_cast<std::size_t>(fine.ni) * fine.nj);
  Vector points(split.points.size());
  for (int node = 0; node < std::ssize(number); ++node) {
    number[node] = node < old_count ? place_between(std::array{node})
                                    : place_between(split.origins.nodes(node - old_count));
    set_item(points, number[node], item<2>(split.points, node));
  }
  split.points = std::move(points);
  for (int& node : split.cells.connectivity()) node = number[node];
  for (Marker& marker : split.markers) {
    for (int& node : marker.faces.connectivity()) node = number[node];
  }
  return fine;
}

}  // namespace couplet::detail
