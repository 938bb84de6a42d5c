#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/fluid/detail/geometry/layout.hpp"
#include "couplet/grid/detail/swept_volumes.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Sums the pressure on the pieces of a wall into forces on its points. Each piece shares its force
/// as it shares its motion, so the forces do exactly the work of the pressure on the swept volume.
template <int Dim>
class WallLoads {
 public:
  static constexpr int corners = face_nodes<Dim>;

  struct Piece {
    std::array<int, corners> nodes;
    std::array<int, corners> points;  ///< of the wall; attached pieces only
    std::array<double, corners> shares;
    std::array<double, corners> holds;  ///< the weights of the place where it has its state
    Point<Dim> area;                    ///< at rest, out of the fluid; below 3D
    double fraction;                    ///< of its marker's face
    int slot;                           ///< counting faces from the first on a boundary
  };

  WallLoads(const Layout<Dim, Pack>& layout, const Wall& wall, bool on_nodes)
      : grid_(layout.grid), on_nodes_(on_nodes) {
    std::vector<int> point_of(layout.grid.node_count(), -1);
    for (int point = 0; point < wall.point_count(); ++point) point_of[wall.nodes[point]] = point;
    for (const BoundaryKind kind : {BoundaryKind::wall, BoundaryKind::fixed_wall}) {
      const auto& run = layout.run(kind);
      for (int slot = layout.lanes * (run.first - layout.interior_packs);
           const auto& source : run.pieces) {
        Piece piece{source.nodes,         {},    source.shares, source.shares, {},
                    on_nodes ? 0.5 : 1.0, slot++};
        for (int k = 0; k < corners; ++k) piece.points[k] = point_of[source.nodes[k]];
        if (on_nodes) {
          piece.holds.fill(0.0);
          piece.holds[std::ranges::max_element(piece.shares) - piece.shares.begin()] = 1.0;
        }
        if constexpr (Dim == 1) {
          piece.area = {source.nodes[0] == leftmost(layout.grid, source) ? -1.0 : 1.0};
        } else if constexpr (Dim == 2) {
          piece.area = piece.fraction * clockwise(layout.grid.point(source.nodes[1]) -
                                                  layout.grid.point(source.nodes[0]));
        }
        (kind == BoundaryKind::wall ? attached : fixed).push_back(piece);
      }
    }
  }

  std::vector<Piece> attached;
  std::vector<Piece> fixed;

  /// A piece's normal times its area, with the nodes displaced by `displacement`.
  template <Number T>
  Vec<T, Dim> area(const Piece& piece, const VectorOf<T>& displacement) const {
    auto result = piece.area.template cast<T>();
    if constexpr (Dim == 2) {
      result += piece.fraction * clockwise(item<2>(displacement, piece.nodes[1]) -
                                           item<2>(displacement, piece.nodes[0]));
    } else if constexpr (Dim == 3) {
      for (const auto& lever : levers(piece, displacement, displacement, 1.0)) result += lever;
    }
    return result;
  }

  /// The force of a unit pressure on each of a piece's nodes, `share` of the way from one
  /// displacement to another. At a half, it is the mean over the way.
  template <Number T>
  std::array<Vec<T, Dim>, corners> levers(const Piece& piece, const VectorOf<T>& from,
                                          const VectorOf<T>& to, double share) const {
    std::array<Vec<T, Dim>, corners> result{};
    if constexpr (Dim == 3) {
      // The corners of the piece's triangles, as weights on its nodes.
      const int count = piece.shares[3] > 0.0 ? 4 : 3;
      const auto node = [&](int k) {
        return Point<4>::generate([&](int i) { return i == k % count ? 1.0 : 0.0; });
      };
      const Point<4> middle = Point<4>::filled(1.0 / count);
      const auto at = [&](const Point<4>& weights) {
        MovingPoint<T, 3> point{};
        for (int k = 0; k < count; ++k) {
          const auto start = item<3>(from, piece.nodes[k]);
          const auto end = item<3>(to, piece.nodes[k]);
          point.position +=
              weights[k] *
              ((grid_.point(piece.nodes[k]) - grid_.point(piece.nodes[0])).template cast<T>() +
               0.5 * (start + end));
          point.direction += weights[k] * (end - start);
        }
        return point;
      };
      for (int t = 0; t < (on_nodes_ ? 2 : count); ++t) {
        const Point<4> a = on_nodes_ && t == 1 ? 0.5 * (node(0) + node(count - 1)) : node(t);
        const Point<4> b = !on_nodes_ ? node(t + 1) : t == 0 ? 0.5 * (node(0) + node(1)) : node(0);
        Fan<T> triangle(at(middle), at(a), 0.5, share - 0.5);
        triangle.add(at(b));
        for (int k = 0; k < count; ++k)
          result[k] += ((middle[k] + a[k] + b[k]) / 3.0) * triangle.area_vector();
      }
    } else {
      const Vec<T, Dim> whole = (1.0 - share) * area(piece, from) + share * area(piece, to);
      for (int k = 0; k < corners; ++k) result[k] = piece.shares[k] * whole;
    }
    return result;
  }

  /// Adds the forces of `pressure(piece)` on the attached pieces to the wall's points.
  template <Number T, std::invocable<const Piece&> Pressure>
  void distribute(const Pressure& pressure, const VectorOf<T>& from, const VectorOf<T>& to,
                  double share, VectorOf<T>& load) const {
    for (const Piece& piece : attached) {
      const T size = pressure(piece);
      const auto forces = levers(piece, from, to, share);
      for (int k = 0; k < corners; ++k) add_to_item(load, piece.points[k], size * forces[k]);
    }
  }

  /// Adds the forces of a `shear(piece)`, which acts where each piece has its state.
  template <Number T, std::invocable<const Piece&> Shear>
  void distribute_shear(const Shear& shear, const VectorOf<T>& from, const VectorOf<T>& to,
                        double share, VectorOf<T>& load) const {
    for (const Piece& piece : attached) {
      const Vec<T, Dim> force = size(piece, from, to, share) * shear(piece);
      for (int k = 0; k < corners; ++k) add_to_item(load, piece.points[k], piece.holds[k] * force);
    }
  }

  /// A piece's area, `share` of the way from one displacement to another.
  template <Number T>
  T size(const Piece& piece, const VectorOf<T>& from, const VectorOf<T>& to, double share) const {
    return norm((1.0 - share) * area(piece, from) + share * area(piece, to));
  }

 private:
  /// The first node of the cell at an end of a line.
  static int leftmost(const Grid<Dim>& grid, const BoundaryPiece<Dim>& end) {
    return grid.cells().nodes(end.face.corners[1] - grid.node_count())[0];
  }

  Grid<Dim> grid_;
  bool on_nodes_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
