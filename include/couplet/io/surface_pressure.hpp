#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {
namespace detail {

/// The field "pressure" at each point of the wall: its node's, or the mean over the cells that meet
/// there.
template <int Dim>
Vector wall_pressure(const Grid<Dim>& grid, const Wall& wall, const std::vector<Field>& fields) {
  const auto field = std::ranges::find(fields, "pressure", &Field::name);
  if (field == fields.end()) {
    throw InputError("a surface table needs a field named \"pressure\"; add one to fields()");
  }
  const bool on_nodes = field->location == Field::Location::nodes;
  const Share& share = on_nodes ? grid.node_share() : grid.cell_share();
  std::vector<Point<2>> at_nodes(grid.node_count());  // sum and count
  for (int k = 0; k < share.size(); ++k) {
    if (!share.owns(k)) continue;
    for (const int node : on_nodes ? std::span<const int>(&k, 1) : grid.cells().nodes(k))
      at_nodes[node] += {field->values[k], 1.0};
  }
  Vector sums(2 * wall.point_count());
  for (Index p = 0; p < wall.point_count(); ++p) set_item(sums, p, at_nodes[wall.nodes.at(p)]);
  grid.communicator().add_up(sums);
  Vector means(wall.point_count());
  for (Index p = 0; p < means.size(); ++p) means[p] = sums[2 * p] / sums[2 * p + 1];
  return means;
}

}  // namespace detail

/// Writes a CSV table with a row for each point of each patch of the wall: its marker, its grid
/// node, where it is now, its pressure and, in a stream, `(p - p_ref) / (rho U^2 / 2)`.
template <FluidWithFields F>
  requires FluidWithWall<F>
void write_surface_pressure(const std::filesystem::path& path, const F& fluid) {
  const Wall& wall = fluid.wall();
  const Vector& positions = fluid.positions();
  const Vector pressure = detail::wall_pressure(fluid.grid(), wall, fluid.fields());
  const double dynamic_pressure = 0.5 * wall.reference.density * square(wall.reference.speed);

  std::string out = "marker,node";
  for (int k = 0; k < wall.dimension; ++k) out += detail::text(',', "xyz"[k]);
  out += dynamic_pressure > 0.0 ? ",pressure,pressure_coefficient\n" : ",pressure\n";
  const auto add = [&](double value) { out += ',' + detail::exact_text(value); };
  for (const WallPatch& patch : wall.patches) {
    for (const int point : patch.points) {
      const int node = wall.nodes.at(point);
      out +=
          detail::text(detail::csv_cell(patch.name), ',', fluid.grid().node_share().number(node));
      for (int k = 0; k < wall.dimension; ++k) add(positions[wall.dimension * node + k]);
      add(pressure[point]);
      if (dynamic_pressure > 0.0)
        add((pressure[point] - wall.reference.pressure) / dynamic_pressure);
      out += '\n';
    }
  }
  fluid.grid().communicator().on_first([&] { replace_file(path, out); });
}

}  // namespace couplet
