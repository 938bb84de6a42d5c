#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {
namespace detail {

/// One component of a field at each point of the wall: its node's, or the mean over the cells that
/// meet there. With `sparse`, a cell where the field is zero does not count.
template <int Dim>
Vector on_wall(const Grid<Dim>& grid, const Wall& wall, const Field& field, int component = 0,
               bool sparse = false) {
  const bool on_nodes = field.location == Field::Location::nodes;
  const Share& share = on_nodes ? grid.node_share() : grid.cell_share();
  std::vector<Point<2>> at_nodes(grid.node_count());  // sum and count
  for (int k = 0; k < share.size(); ++k) {
    const double value = field.values[Index{field.components} * k + component];
    if (!share.owns(k) || (sparse && value == 0.0)) continue;
    for (const int node : on_nodes ? std::span<const int>(&k, 1) : grid.cells().nodes(k))
      at_nodes[node] += {value, 1.0};
  }
  Vector sums(2 * wall.point_count());
  for (Index p = 0; p < wall.point_count(); ++p) set_item(sums, p, at_nodes[wall.nodes.at(p)]);
  grid.communicator().add_up(sums);
  Vector means(wall.point_count());
  for (Index p = 0; p < means.size(); ++p) means[p] = sums[2 * p] / max(sums[2 * p + 1], 1.0);
  return means;
}

/// The columns of a surface table that follow its coordinates, by name.
template <int Dim>
std::vector<std::pair<std::string, Vector>> surface_columns(const Grid<Dim>& grid, const Wall& wall,
                                                            const std::vector<Field>& fields) {
  const auto named = [&](const char* name) {
    return std::ranges::find(fields, name, &Field::name);
  };
  if (named("pressure") == fields.end()) {
    throw InputError("a surface table needs a field named \"pressure\"; add one to fields()");
  }
  const Vector pressure = on_wall(grid, wall, *named("pressure"));
  std::vector<std::pair<std::string, Vector>> columns{{"pressure", pressure}};
  const double dynamic_pressure = 0.5 * wall.reference.density * square(wall.reference.speed);
  if (dynamic_pressure > 0.0) {
    columns.emplace_back("pressure_coefficient",
                         (pressure.array() - wall.reference.pressure) / dynamic_pressure);
  }
  if (named("wall_shear") == fields.end() || named("y_plus") == fields.end()) return columns;

  Vector size = Vector::Zero(wall.point_count());
  Vector downstream = size;
  for (int axis = 0; axis < Dim; ++axis) {
    const Vector shear = on_wall(grid, wall, *named("wall_shear"), axis, true);
    columns.emplace_back(text("shear_", "xyz"[axis]), shear);
    size += shear.cwiseAbs2();
    if (dynamic_pressure > 0.0) downstream += wall.reference.direction[axis] * shear;
  }
  if (dynamic_pressure > 0.0) {
    columns.emplace_back("skin_friction",
                         downstream.cwiseSign().cwiseProduct(size.cwiseSqrt()) / dynamic_pressure);
  }
  columns.emplace_back("y_plus", on_wall(grid, wall, *named("y_plus"), 0, true));
  return columns;
}

}  // namespace detail

/// Writes a CSV table with a row for each point of each patch of the wall: its marker, its grid
/// node, where it is now, its pressure and, in a stream, `(p - p_ref) / (rho U^2 / 2)`. A viscous
/// flow adds its shear, its y+, and its skin friction, which is negative against the stream.
template <FluidWithFields F>
  requires FluidWithWall<F>
void write_surface_pressure(const std::filesystem::path& path, const F& fluid) {
  const Wall& wall = fluid.wall();
  const Vector& positions = fluid.positions();
  const auto columns = detail::surface_columns(fluid.grid(), wall, fluid.fields());

  std::string out = "marker,node";
  for (int k = 0; k < wall.dimension; ++k) out += detail::text(',', "xyz"[k]);
  for (const auto& [name, values] : columns) out += ',' + name;
  out += '\n';
  const auto add = [&](double value) { out += ',' + detail::exact_text(value); };
  for (const WallPatch& patch : wall.patches) {
    for (const int point : patch.points) {
      const int node = wall.nodes.at(point);
      out +=
          detail::text(detail::csv_cell(patch.name), ',', fluid.grid().node_share().number(node));
      for (int k = 0; k < wall.dimension; ++k) add(positions[wall.dimension * node + k]);
      for (const auto& [name, values] : columns) add(values[point]);
      out += '\n';
    }
  }
  fluid.grid().communicator().on_first([&] { replace_file(path, out); });
}

}  // namespace couplet
