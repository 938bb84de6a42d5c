#pragma once

#include <filesystem>

#include "couplet/io/detail/gmsh_reader.hpp"
#include "couplet/io/detail/line_reader.hpp"
#include "couplet/io/detail/su2_reader.hpp"
#include "couplet/io/read_grid.hpp"

namespace couplet {

template <int Dim>
Grid<Dim> read_grid(const std::filesystem::path& path) {
  detail::LineReader reader(path);
  while (reader.next_line()) {
    const std::string word = detail::Su2Reader::keyword(reader);
    if (word == "$MESHFORMAT") return detail::GmshReader(reader, Dim).read<Dim>();
    if (word == "$NOD")
      reader.fail("Gmsh format 1 is not supported; save with -format msh41 or msh22");
    if (word == "NDIME") {
      reader.rewind();
      return detail::Su2Reader(reader, Dim).read<Dim>();
    }
  }
  reader.fail_at(0,
                 "the file has neither SU2's NDIME= nor Gmsh's $MeshFormat; give an uncompressed "
                 ".su2 or .msh mesh");
}

}  // namespace couplet
