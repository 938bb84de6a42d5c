#pragma once

#include <filesystem>

#include "couplet/grid/grid.hpp"

namespace couplet {

/// Reads the zones of a CGNS file, in ADF or HDF5, as one grid in metres. `read_grid` calls this
/// for such a file. An `InputError` gives the file, the path of the node in it, and the fix.
///
/// CGNS's library can crash on a damaged file, so it runs in a short-lived child process, except
/// under `mpirun`. Without that library, which `COUPLET_USE_CGNS` asks for, every file is refused.
template <int Dim>
Grid<Dim> read_cgns(const std::filesystem::path& path);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/cgns/read.hpp"
#endif
