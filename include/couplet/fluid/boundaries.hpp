#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/grid/periodic.hpp"

namespace couplet {

/// The flow between an inlet and an outlet. Distances are from the origin, along the normal of the
/// inlet.
struct DuctParams {
  COUPLET_PARAMETERS(DuctParams,
    (std::optional<double>, back_pressure, std::nullopt, rule::positive, "Pa",
     "static pressure at the outlet, if not the free stream's"),
    (double, contraction, 1.0, rule::between(0.2, 5.0), "",
     "thickness of the stream tube at the inlet over that at the outlet"),
    (std::optional<double>, contraction_start, std::nullopt, rule::any, "m",
     "place where the stream tube begins to change, if not at the front of the wall"),
    (std::optional<double>, contraction_end, std::nullopt, rule::any, "m",
     "place where the stream tube stops changing, if not at the back of the wall"))
};

/// The flow at the second periodic side is that at the first, `phase / frequency` later.
struct PhaseLagParams {
  COUPLET_PARAMETERS(PhaseLagParams,
    (double, frequency, 0.0, rule::positive, "rad/s", "frequency of the motion"),
    (double, phase, 0.0, rule::any, "rad", "lead of the second periodic side over the first"),
    (int, harmonics, 3, rule::between(1, 20), "", "number of harmonics that cross the sides"))
};

/// What each marker of a grid is to a fluid. Every marker must be listed once.
struct Boundaries {
  std::vector<std::string> walls{};            ///< moved by the structure, and loading it
  std::vector<std::string> fixed_walls{};      ///< they stay still, and have no load
  std::vector<std::string> far_fields{};       ///< waves leave, and the free stream enters
  std::vector<std::string> symmetry_planes{};  ///< fixed walls along which any fluid slips
  /// They give the free stream's total pressure, total temperature and direction. Waves leave.
  std::vector<std::string> inlets{};
  std::vector<std::string> outlets{};  ///< they give `duct.back_pressure`, and waves leave
  std::vector<PeriodicSides> periodic{};
  DuctParams duct{};
  std::optional<PhaseLagParams> phase_lag{};  ///< across the first pair of periodic sides
  /// Whether the far fields of a plane, subsonic flow have the vortex of the walls' steady lift.
  bool vortex_correction = false;

  /// The markers of generated airfoil grids.
  static Boundaries airfoil() { return {.walls = {"airfoil"}, .far_fields = {"farfield"}}; }

  /// The markers of a generated passage, or of a row of them: all the others are blades.
  template <int Dim>
  static Boundaries cascade(const Grid<Dim>& grid, const DuctParams& duct = {}) {
    Boundaries all{
        .inlets = {"inlet"}, .outlets = {"outlet"}, .periodic = {PeriodicSides{}}, .duct = duct};
    for (const Marker& marker : grid.markers()) {
      const std::string& name = marker.name;
      const PeriodicSides& sides = all.periodic[0];
      if (name != "inlet" && name != "outlet" && name != sides.first && name != sides.second) {
        all.walls.push_back(name);
      }
    }
    return all;
  }
};

namespace detail {

/// A `given` marker has a condition of its own, and is no wall.
enum class BoundaryKind : std::uint8_t {
  wall,
  fixed_wall,
  far_field,
  given,
  inlet,
  outlet,
  periodic
};
inline constexpr int boundary_kind_count = 7;
inline constexpr std::array<std::string_view, boundary_kind_count> boundary_kind_names{
    "a wall",   "a fixed wall", "a far field",    "given a condition",
    "an inlet", "an outlet",    "a periodic side"};

/// Whether `OpenBoundaries` gives the state beyond this kind.
inline bool looks_inside(BoundaryKind kind) {
  return kind == BoundaryKind::inlet || kind == BoundaryKind::outlet ||
         kind == BoundaryKind::periodic;
}

/// The kind of each of the grid's markers, where those named `given` have conditions of their own.
template <int Dim>
std::vector<BoundaryKind> boundary_kinds(const Grid<Dim>& grid, const Boundaries& boundaries,
                                         const std::vector<std::string>& given = {}) {
  const auto& markers = grid.markers();
  std::vector<BoundaryKind> kinds(markers.size());
  std::vector<bool> listed(markers.size(), false);
  const auto assign = [&](const std::vector<std::string>& names, BoundaryKind kind) {
    for (const std::string& name : names) {
      const auto marker = &grid.marker(name) - markers.data();
      if (listed[marker])
        throw InputError(text("marker '", name, "' is listed twice: give it one role"));
      listed[marker] = true;
      kinds[marker] = kind;
    }
  };
  assign(boundaries.walls, BoundaryKind::wall);
  assign(boundaries.fixed_walls, BoundaryKind::fixed_wall);
  assign(boundaries.far_fields, BoundaryKind::far_field);
  assign(boundaries.symmetry_planes, BoundaryKind::fixed_wall);
  assign(boundaries.inlets, BoundaryKind::inlet);
  assign(boundaries.outlets, BoundaryKind::outlet);
  for (const PeriodicSides& sides : boundaries.periodic) {
    assign({sides.first, sides.second}, BoundaryKind::periodic);
  }
  for (const std::string& name : given) {
    const auto lists = [&](const auto& names) { return std::ranges::count(names, name) > 0; };
    if (!lists(boundaries.walls) && !lists(boundaries.fixed_walls) &&
        !lists(boundaries.symmetry_planes))
      assign({name}, BoundaryKind::given);
  }
  for (std::size_t marker = 0; marker < markers.size(); ++marker) {
    if (listed[marker]) continue;
    throw InputError(text("marker '", markers[marker].name,
                          "' has no role: list it as a wall, a fixed wall, a far field, a ",
                          "symmetry plane, an inlet, an outlet or a periodic side"));
  }
  return kinds;
}

}  // namespace detail
}  // namespace couplet
