#pragma once

#include <array>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <string>

#include "couplet/grid/grid.hpp"

namespace couplet {

/// Writes `grid` in SU2's native format, with digits enough to read every coordinate back exactly.
template <int Dim>
void write_su2(const std::filesystem::path& path, const Grid<Dim>& grid) {
  using detail::text;
  std::ofstream file(path, std::ios::binary);
  const auto write_elements = [&](std::string_view keyword, const Elements& elements) {
    file << text(keyword, "= ", elements.size(), '\n');
    for (int e = 0; e < elements.size(); ++e) {
      file << text(shape_info(elements.shape(e)).vtk_type);
      for (const int node : elements.nodes(e)) file << text(' ', node);
      file << '\n';
    }
  };
  file << text("NDIME= ", Dim, '\n');
  write_elements("NELEM", grid.cells());
  file << text("NPOIN= ", grid.node_count(), '\n');
  for (int node = 0; node < grid.node_count(); ++node) {
    for (const double coordinate : grid.point(node).entries) {
      std::array<char, 32> digits{};
      const auto result = std::to_chars(digits.data(), digits.data() + digits.size(), coordinate);
      file << std::string_view(digits.data(), result.ptr) << ' ';
    }
    file << text(node, '\n');
  }
  file << text("NMARK= ", grid.markers().size(), '\n');
  for (const Marker& marker : grid.markers()) {
    file << text("MARKER_TAG= ", marker.name, '\n');
    write_elements("MARKER_ELEMS", marker.faces);
  }
  file.close();
  if (file) return;
  throw OutputError(text(path.string(), ": cannot write the grid; check that the folder exists, ",
                         "is writable and has room"));
}

}  // namespace couplet
