#pragma once

#include <filesystem>

#include "couplet/grid/grid.hpp"

namespace couplet {

/// Reads an SU2 mesh, a Gmsh mesh of format 2.2 or 4.1 as text or binary, or a CGNS mesh as
/// `read_cgns` does. The contents tell which, not the name. An `InputError` gives the file, the
/// line and the fix.
template <int Dim>
Grid<Dim> read_grid(const std::filesystem::path& path);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/grid_reader.hpp"
#endif
