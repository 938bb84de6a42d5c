#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "couplet/io/detail/escape.hpp"
#include "couplet/io/vtu.hpp"

namespace couplet {
namespace detail {

inline void append_data_array(std::string& out, std::string_view type, std::string_view name,
                              int components, std::string_view values) {
  out += text("<DataArray type=\"", type, "\" Name=\"", xml_attribute(name), '"');
  if (components > 1) out += text(" NumberOfComponents=\"", components, '"');
  out += text(" format=\"ascii\">\n", values, "</DataArray>\n");
}

inline void check_field(const Field& field, Index count) {
  if (field.components < 1 || field.values.size() != count * field.components) {
    throw InputError(text("the field \"", field.name, "\" has ", field.values.size(),
                          " values, but must have ", field.components, " for each of ", count,
                          " items; check its location and its number of components"));
  }
}

/// Appends `field`, of `count` items, with zeros after each item up to `width` components.
inline void append_field(std::string& out, const Field& field, Index count, int width) {
  check_field(field, count);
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

inline int padded_components(const Field& field) {
  return field.components == 2 ? 3 : field.components;
}

inline constexpr std::string_view vtk_start =
    "<?xml version=\"1.0\"?>\n<VTKFile version=\"0.1\" byte_order=\"LittleEndian\" type=";

inline std::string vtu_text(const Elements& cells, Index nodes, const Field& positions,
                            const std::vector<Field>& fields) {
  std::string out =
      text(vtk_start, "\"UnstructuredGrid\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"", nodes,
           "\" NumberOfCells=\"", cells.size(), "\">\n<Points>\n");
  const auto append_fields = [&](Field::Location location, Index count) {
    for (const Field& field : fields) {
      if (field.location == location) append_field(out, field, count, padded_components(field));
    }
  };
  append_field(out, positions, nodes, 3);
  out += "</Points>\n<Cells>\n";
  append_cells(out, cells);
  out += "</Cells>\n<PointData>\n";
  append_fields(Field::Location::nodes, nodes);
  out += "</PointData>\n<CellData>\n";
  append_fields(Field::Location::cells, cells.size());
  return out + "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

inline std::string piece_name(const std::filesystem::path& index, int rank) {
  return text(index.stem().string(), '_', rank, ".vtu");
}

inline std::string pvtu_text(const std::filesystem::path& path, int ranks,
                             const std::vector<Field>& fields) {
  const auto arrays = [&](Field::Location location) {
    std::string list;
    for (const Field& field : fields) {
      if (field.location != location) continue;
      list += text("<PDataArray type=\"Float64\" Name=\"", xml_attribute(field.name),
                   "\" NumberOfComponents=\"", padded_components(field), "\"/>\n");
    }
    return list;
  };
  std::string out = text(vtk_start,
                         "\"PUnstructuredGrid\">\n<PUnstructuredGrid GhostLevel=\"0\">\n"
                         "<PPoints>\n<PDataArray type=\"Float64\" "
                         "NumberOfComponents=\"3\"/>\n</PPoints>\n<PPointData>\n",
                         arrays(Field::Location::nodes), "</PPointData>\n<PCellData>\n",
                         arrays(Field::Location::cells), "</PCellData>\n");
  for (int rank = 0; rank < ranks; ++rank)
    out += text("<Piece Source=\"", xml_attribute(piece_name(path, rank)), "\"/>\n");
  return out + "</PUnstructuredGrid>\n</VTKFile>\n";
}

/// Writes this rank's own cells, with the number of each node in the whole, and then the index.
template <int Dim>
void write_pieces(const std::filesystem::path& index, const Grid<Dim>& grid, Field positions,
                  std::vector<Field> fields) {
  const Communicator& ranks = grid.communicator();
  Elements cells;
  std::vector<int> own_cells;
  for (int c = 0; c < grid.cells().size(); ++c) {
    if (!grid.cell_share().owns(c)) continue;
    own_cells.push_back(c);
    cells.add(grid.cells().shape(c), grid.cells().nodes(c));
  }
  std::vector<int> nodes;
  std::vector<int> places(grid.node_count(), -1);
  for (int& node : cells.connectivity()) {
    if (places[node] < 0) {
      places[node] = static_cast<int>(nodes.size());
      nodes.push_back(node);
    }
    node = places[node];
  }
  const auto keep = [&](Field& field) {
    const bool on_nodes = field.location == Field::Location::nodes;
    const Index width = field.components;
    check_field(field, on_nodes ? grid.node_count() : grid.cells().size());
    if (on_nodes) grid.update_ghosts(field.values.data(), width);
    const std::vector<int>& items = on_nodes ? nodes : own_cells;
    Vector kept(width * std::ssize(items));
    for (Index k = 0; k < kept.size(); ++k)
      kept[k] = field.values[width * items[k / width] + k % width];
    field.values.swap(kept);
  };
  fields.push_back({.name = "whole_node", .values = Vector(grid.node_count())});
  for (int node = 0; node < grid.node_count(); ++node)
    fields.back().values[node] = grid.node_share().number(node);
  ranks.together([&] {
    keep(positions);
    for (Field& field : fields) keep(field);
    replace_file(index.parent_path() / piece_name(index, ranks.rank()),
                 vtu_text(cells, std::ssize(nodes), positions, fields));
  });
  ranks.on_first([&] { replace_file(index, pvtu_text(index, ranks.size(), fields)); });
}

}  // namespace detail

template <int Dim>
std::filesystem::path write_vtu(std::filesystem::path path, const Grid<Dim>& grid,
                                const Vector& positions, const std::vector<Field>& fields) {
  const Field places{.name = "positions", .components = Dim, .values = positions};
  if (grid.communicator().size() > 1) {
    detail::write_pieces(path.replace_extension(".pvtu"), grid, places, fields);
  } else {
    replace_file(path, detail::vtu_text(grid.cells(), grid.node_count(), places, fields));
  }
  return path;
}

}  // namespace couplet
