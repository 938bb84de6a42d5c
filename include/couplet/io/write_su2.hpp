#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>

#include "couplet/grid/grid.hpp"
#include "couplet/io/detail/text_decoding.hpp"
#include "couplet/io/file_limits.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {
namespace detail {

/// The format has no quotes, so a name with a separator or a comment sign would come back changed.
inline void require_su2_name(std::string_view name) {
  if (trimmed(name) == name && name.size() <= file_limit::name_bytes &&
      name.find_first_of("#%!\"=;,") == name.npos && std::ranges::none_of(name, is_control) &&
      name.find("//") == name.npos) {
    return;
  }
  throw InputError(text("a marker's name in an SU2 file must have at most ", file_limit::name_bytes,
                        " bytes, no blank at an end, and none of # % ! \" = ; , // or a ",
                        "control character, but is \"", name, "\"; rename the marker"));
}

}  // namespace detail

/// Writes `grid` in SU2's native format, with digits enough to read every coordinate back exactly.
template <int Dim>
void write_su2(const std::filesystem::path& path, const Grid<Dim>& grid) {
  using detail::text;
  if (grid.communicator().size() > 1) {
    throw InputError(text("write_su2 needs a whole grid, but this is one of ",
                          grid.communicator().size(),
                          " parts; write it before distribute, on one rank"));
  }
  std::string out = text("NDIME= ", Dim, '\n');
  const auto add_elements = [&](std::string_view keyword, const Elements& elements) {
    out += text(keyword, "= ", elements.size(), '\n');
    for (int e = 0; e < elements.size(); ++e) {
      out += text(detail::shape_info(elements.shape(e)).vtk_type);
      for (const int node : elements.nodes(e)) out += text(' ', node);
      out += '\n';
    }
  };
  add_elements("NELEM", grid.cells());
  out += text("NPOIN= ", grid.node_count(), '\n');
  for (int node = 0; node < grid.node_count(); ++node) {
    for (const double coordinate : grid.point(node).entries) {
      detail::append_exact(out, coordinate);
      out += ' ';
    }
    out += text(node, '\n');
  }
  out += text("NMARK= ", grid.markers().size(), '\n');
  for (const Marker& marker : grid.markers()) {
    detail::require_su2_name(marker.name);
    out += text("MARKER_TAG= ", marker.name, '\n');
    add_elements("MARKER_ELEMS", marker.faces);
  }
  detail::replace_file(path, out);
}

}  // namespace couplet
