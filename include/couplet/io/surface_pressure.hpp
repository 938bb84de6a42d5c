#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/io/escape.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {
namespace detail {

/// The field "pressure" at each node: its own value, or the mean over the cells that meet there.
inline Vector nodal_pressure(const Elements& cells, Index nodes, const std::vector<Field>& fields) {
  const auto field = std::ranges::find(fields, "pressure", &Field::name);
  if (field == fields.end()) {
    throw InputError("a surface table needs a field named \"pressure\"; add one to fields()");
  }
  if (field->location == Field::Location::nodes) return field->values;
  Vector sum = Vector::Zero(nodes);
  Vector count = Vector::Zero(nodes);
  for (int cell = 0; cell < cells.size(); ++cell) {
    for (const int node : cells.nodes(cell)) {
      sum[node] += field->values[cell];
      count[node] += 1.0;
    }
  }
  return sum.cwiseQuotient(count);
}

}  // namespace detail

/// Writes a CSV table with a row for each point of each patch of the wall: its marker, its grid
/// node, where it is now, its pressure and, in a stream, `(p - p_ref) / (rho U^2 / 2)`.
template <FluidWithFields F>
  requires FluidWithWall<F>
void write_surface_pressure(const std::filesystem::path& path, const F& fluid) {
  const Wall& wall = fluid.wall();
  const Vector& positions = fluid.positions();
  const Vector pressure =
      detail::nodal_pressure(fluid.grid().cells(), fluid.grid().node_count(), fluid.fields());
  const double dynamic_pressure = 0.5 * wall.reference.density * square(wall.reference.speed);

  std::string out = "marker,node";
  for (int k = 0; k < wall.dimension; ++k) out += detail::text(',', "xyz"[k]);
  out += dynamic_pressure > 0.0 ? ",pressure,pressure_coefficient\n" : ",pressure\n";
  const auto add = [&](double value) { out += ',' + detail::exact_text(value); };
  for (const WallPatch& patch : wall.patches) {
    for (const int point : patch.points) {
      const int node = wall.nodes.at(point);
      out += detail::text(detail::csv_cell(patch.name), ',', node);
      for (int k = 0; k < wall.dimension; ++k) add(positions[wall.dimension * node + k]);
      add(pressure[node]);
      if (dynamic_pressure > 0.0)
        add((pressure[node] - wall.reference.pressure) / dynamic_pressure);
      out += '\n';
    }
  }
  detail::replace_file(path, out);
}

}  // namespace couplet
