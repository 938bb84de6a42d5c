#pragma once

#include <filesystem>

#include "couplet/io/read_cgns.hpp"

#ifdef COUPLET_HAS_CGNS
#include "couplet/io/detail/cgns/assembly.hpp"
#include "couplet/io/detail/cgns/library.hpp"
#endif

namespace couplet {

template <int Dim>
Grid<Dim> read_cgns(const std::filesystem::path& path) {
#ifdef COUPLET_HAS_CGNS
  return detail::cgns::assemble<Dim>(path.string(), detail::cgns::records_of(path));
#else
  throw InputError(detail::text(
      path.string(), ": this program was built without CGNS's library, so it cannot read ",
      "CGNS; install libcgns-dev and configure with -DCOUPLET_USE_CGNS=ON, or export the ",
      "mesh as SU2 or Gmsh"));
#endif
}

}  // namespace couplet
