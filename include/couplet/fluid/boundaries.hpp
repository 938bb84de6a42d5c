#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

/// What each marker of a grid is to a fluid. Every marker must be listed once.
struct Boundaries {
  std::vector<std::string> walls{};        ///< moved by the structure, and loading it
  std::vector<std::string> fixed_walls{};  ///< the fluid slips along them
  std::vector<std::string> far_fields{};   ///< waves leave, and the free stream enters

  /// The markers of generated airfoil grids.
  static Boundaries airfoil() { return {.walls = {"airfoil"}, .far_fields = {"farfield"}}; }
};

namespace detail {

enum class BoundaryKind : std::uint8_t { wall, fixed_wall, far_field };

/// The kind of each of the grid's markers.
template <int Dim>
std::vector<BoundaryKind> boundary_kinds(const Grid<Dim>& grid, const Boundaries& boundaries) {
  const auto& markers = grid.markers();
  std::vector<std::optional<BoundaryKind>> found(markers.size());
  const auto assign = [&](const std::vector<std::string>& names, BoundaryKind kind) {
    for (const std::string& name : names) {
      auto& slot = found[&grid.marker(name) - markers.data()];
      if (slot) throw InputError(text("marker '", name, "' is listed twice: give it one role"));
      slot = kind;
    }
  };
  assign(boundaries.walls, BoundaryKind::wall);
  assign(boundaries.fixed_walls, BoundaryKind::fixed_wall);
  assign(boundaries.far_fields, BoundaryKind::far_field);
  std::vector<BoundaryKind> kinds;
  for (const auto& kind : found) {
    if (!kind) {
      throw InputError(text("marker '", markers[kinds.size()].name,
                            "' has no role: list it as a wall, a fixed wall or a far field"));
    }
    kinds.push_back(*kind);
  }
  return kinds;
}

}  // namespace detail
}  // namespace couplet
