#pragma once

#include <array>
#include <vector>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/fluid/finite_volume/layout.hpp"
#include "couplet/grid/swept_volumes.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Sums the pressure on the pieces of a wall into forces on its points. Each piece shares its force
/// as it shares its motion, so the forces do exactly the work of the pressure on the swept volume.
template <int Dim>
class WallLoads {
 public:
  struct Piece {
    std::array<int, Dim> nodes;
    std::array<int, Dim> points;  ///< of the wall; attached pieces only
    std::array<double, Dim> shares;
    Point<Dim> area;  ///< at rest, out of the fluid
    double fraction;  ///< of its marker's face
    int slot;         ///< counting faces from the first on a boundary
  };

  WallLoads(const Layout<Dim, Pack>& layout, const Wall& wall, bool on_nodes) {
    std::vector<int> point_of(layout.grid.node_count(), -1);
    for (int point = 0; point < wall.point_count(); ++point) point_of[wall.nodes[point]] = point;
    for (const BoundaryKind kind : {BoundaryKind::wall, BoundaryKind::fixed_wall}) {
      const auto& run = layout.run(kind);
      for (int slot = layout.lanes * (run.first - layout.interior_packs);
           const auto& source : run.pieces) {
        Piece piece{source.nodes, {}, source.shares, {}, on_nodes ? 0.5 : 1.0, slot++};
        for (int k = 0; k < Dim; ++k) piece.points[k] = point_of[source.nodes[k]];
        if constexpr (Dim == 1) {
          piece.area = {source.nodes[0] == leftmost(layout.grid, source) ? -1.0 : 1.0};
        } else {
          piece.area = piece.fraction * right_normal(layout.grid.point(source.nodes[1]) -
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
  static Vec<T, Dim> area(const Piece& piece, const VectorOf<T>& displacement) {
    auto result = piece.area.template cast<T>();
    if constexpr (Dim == 2) {
      result += piece.fraction * right_normal(item<2>(displacement, piece.nodes[1]) -
                                              item<2>(displacement, piece.nodes[0]));
    }
    return result;
  }

  /// Adds the forces `force(piece)` of the attached pieces to the wall's points.
  template <Number T, std::invocable<const Piece&> Force>
  void distribute(const Force& force, VectorOf<T>& load) const {
    for (const Piece& piece : attached) {
      const Vec<T, Dim> whole = force(piece);
      for (int k = 0; k < Dim; ++k) add_to_item(load, piece.points[k], piece.shares[k] * whole);
    }
  }

 private:
  /// The first node of the cell at an end of a line.
  static int leftmost(const Grid<Dim>& grid, const BoundaryPiece<Dim>& end) {
    return grid.cells().nodes(end.face.corners[1] - grid.node_count())[0];
  }
};

}  // namespace couplet::detail::inline COUPLET_ABI
