#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/io/detail/cgns/zone.hpp"
#include "couplet/io/file_limits.hpp"

namespace couplet::detail::cgns {

/// The units in force at a node: its own, or else those of the nearest node above it.
struct Units {
  const Node* units = nullptr;
  std::string_view data_class = "Dimensional";

  Units at(const Node& node) const {
    const Node* own = node.first("DimensionalUnits_t");
    return {own != nullptr ? own : units, node.word("DataClass_t", data_class)};
  }

  bool is_dimensionless() const {
    return data_class == "NormalizedByUnknownDimensional" ||
           data_class == "NondimensionalParameter" || data_class == "DimensionlessConstant";
  }

  /// The unit of length in metres. A file that states none is in metres, as other formats are.
  double metres() const {
    if (units == nullptr || is_dimensionless()) return 1.0;
    constexpr std::size_t letters = 32;  // of each unit; that of mass is first
    if (units->data.size() < 2 * letters) units->fail_damaged("it has no unit of length");
    const std::string_view unit = unpadded(units->data.substr(letters, letters));
    if (unit.ends_with("Null")) return 1.0;
    using Known = std::pair<std::string_view, double>;
    for (const auto& [name, size] :
         {Known{"Meter", 1.0}, Known{"Centimeter", 0.01}, Known{"Millimeter", 0.001},
          Known{"Foot", 0.3048}, Known{"Inch", 0.0254}}) {
      if (unit == name) return size;
    }
    units->fail("the unit of length is \"", printable(unit), "\", whose size is unknown; export ",
                "the mesh in Meter, Centimeter, Millimeter, Foot or Inch");
  }
};

/// The vertices of a zone along each index. An unstructured zone has one index.
struct Extents {
  int rank = 1;
  std::array<int, 3> vertices{1, 1, 1};

  Extents(const Node& zone, int indices) : rank(indices) {
    if (zone.size() != 3 * std::int64_t{rank})
      zone.fail_damaged("its size has ", zone.size(), " numbers, but must have ", 3 * rank);
    double total = 1.0;
    for (int d = 0; d < rank; ++d) {
      const std::int64_t along = zone.integer(d);
      if (along < 2) zone.fail_damaged("it has ", along, " vertices along index ", d + 1);
      total *= static_cast<double>(along);
      if (total > file_limit::nodes) {
        zone.fail("the zone announces more vertices than the limit of ", file_limit::nodes,
                  "; use a smaller mesh");
      }
      vertices[d] = static_cast<int>(along);
    }
  }

  int count() const { return vertex({0, 0, vertices[2]}); }
  int vertex(const std::array<int, 3>& at) const {
    return at[0] + vertices[0] * (at[1] + vertices[1] * at[2]);
  }
};

/// The `count` vertices of `zone`, in metres. `units` are those of the zone.
inline std::vector<Place> read_coordinates(const Node& zone, int count, int dimension,
                                           const Units& units) {
  const Node& grid = zone.required("GridCoordinates");
  refuse_ghosts(grid);
  std::vector<Place> points;
  for (int d = 0; d < 3; ++d) {
    const Node* array = grid.named(text("Coordinate", "XYZ"[d]));
    if (array == nullptr && d >= dimension) continue;
    if (array == nullptr) {
      grid.fail("it has no Coordinate", "XYZ"[d], "; export Cartesian coordinates",
                dimension == 2 ? " in the x-y plane" : "", ", not cylindrical or spherical ones");
    }
    if (array->size() != count)
      array->fail_damaged("it has ", array->size(), " values, but its zone needs ", count);
    const Units own = units.at(grid).at(*array);
    const Node* conversion =
        own.data_class == "NormalizedByDimensional" ? array->first("DataConversion_t") : nullptr;
    const double scale = own.metres() * (conversion != nullptr ? conversion->real(0) : 1.0);
    const double offset = conversion != nullptr ? own.metres() * conversion->real(1) : 0.0;
    points.resize(count);
    for (int k = 0; k < count; ++k) points[k][d] = scale * array->real(k) + offset;
  }
  return points;
}

}  // namespace couplet::detail::cgns
