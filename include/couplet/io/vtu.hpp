#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/io/escape.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {
namespace detail {

inline void append_data_array(std::string& out, std::string_view type, std::string_view name,
                              int components, std::string_view values) {
  out += text("<DataArray type=\"", type, "\" Name=\"", xml_attribute(name), '"');
  if (components > 1) out += text(" NumberOfComponents=\"", components, '"');
  out += text(" format=\"ascii\">\n", values, "</DataArray>\n");
}

/// Appends `field`, of `count` items, with zeros after each item up to `width` components.
inline void append_field(std::string& out, const Field& field, Index count, int width) {
  if (field.components < 1 || field.values.size() != count * field.components) {
    throw InputError(text("the field \"", field.name, "\" has ", field.values.size(),
                          " values, but must have ", field.components, " for each of ", count,
                          " items; check its location and its number of components"));
  }
  std::string values;
  for (Index i = 0; i < count; ++i) {
    for (int k = 0; k < width; ++k) {
      append_exact(values, k < field.components ? field.values[i * field.components + k] : 0.0);
      values += k + 1 < width ? ' ' : '\n';
    }
  }
  append_data_array(out, "Float64", field.name, width, values);
}

inline void append_cells(std::string& out, const Elements& cells) {
  std::string connectivity;
  std::string offsets;
  std::string types;
  std::size_t offset = 0;
  for (int cell = 0; cell < cells.size(); ++cell) {
    for (const int node : cells.nodes(cell)) connectivity += text(node, ' ');
    connectivity.back() = '\n';
    offset += cells.nodes(cell).size();
    offsets += text(offset, '\n');
    types += text(shape_info(cells.shape(cell)).vtk_type, '\n');
  }
  append_data_array(out, "Int64", "connectivity", 1, connectivity);
  append_data_array(out, "Int64", "offsets", 1, offsets);
  append_data_array(out, "UInt8", "types", 1, types);
}

}  // namespace detail

/// Writes `fields` over `grid`, with its nodes at `positions`, as a VTK XML unstructured grid.
/// Points and two-component fields are padded to the three components that VTK expects.
template <int Dim>
void write_vtu(const std::filesystem::path& path, const Grid<Dim>& grid, const Vector& positions,
               const std::vector<Field>& fields) {
  std::string out = detail::text(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" byte_order=\"LittleEndian\">\n"
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
      grid.node_count(), "\" NumberOfCells=\"", grid.cells().size(), "\">\n<Points>\n");
  const auto append_fields = [&](Field::Location location, Index count) {
    for (const Field& field : fields) {
      if (field.location != location) continue;
      detail::append_field(out, field, count, field.components == 2 ? 3 : field.components);
    }
  };
  detail::append_field(out, {.name = "positions", .components = Dim, .values = positions},
                       grid.node_count(), 3);
  out += "</Points>\n<Cells>\n";
  detail::append_cells(out, grid.cells());
  out += "</Cells>\n<PointData>\n";
  append_fields(Field::Location::nodes, grid.node_count());
  out += "</PointData>\n<CellData>\n";
  append_fields(Field::Location::cells, grid.cells().size());
  out += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  detail::replace_file(path, out);
}

/// Writes the committed state of `fluid`.
template <FluidWithFields F>
void write_vtu(const std::filesystem::path& path, const F& fluid) {
  write_vtu(path, fluid.grid(), fluid.positions(), fluid.fields());
}

}  // namespace couplet
