#pragma once

#include <string>

#include "couplet/grid/grid.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet::test {

/// `grid` as text in Gmsh's format 2.2.
template <int Dim>
std::string as_gmsh(const Grid<Dim>& grid) {
  std::string names;
  std::string rows;
  int count = 0;
  int group = 0;
  const auto add = [&](const std::string& name, int dimension, const Elements& elements) {
    names += text(dimension, ' ', ++group, " \"", name, "\"\n");
    for (int e = 0; e < elements.size(); ++e) {
      rows += text(++count, ' ', detail::shape_info(elements.shape(e)).gmsh_type, " 2 ", group, ' ',
                   group);
      for (const int node : elements.nodes(e)) rows += text(' ', node + 1);
      rows += '\n';
    }
  };
  for (const Marker& marker : grid.markers()) add(marker.name, Dim - 1, marker.faces);
  add("fluid", Dim, grid.cells());
  std::string out = text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n", group, '\n',
                         names, "$EndPhysicalNames\n$Nodes\n", grid.node_count(), '\n');
  for (int node = 0; node < grid.node_count(); ++node) {
    out += text(node + 1);
    for (int d = 0; d < 3; ++d) out += text(' ', exact_text(d < Dim ? grid.point(node)[d] : 0.0));
    out += '\n';
  }
  return text(out, "$EndNodes\n$Elements\n", count, '\n', rows, "$EndElements\n");
}

}  // namespace couplet::test
