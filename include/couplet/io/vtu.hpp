#pragma once

#include <filesystem>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {

/// Writes `fields` over `grid`, with its nodes at `positions`, as a VTK XML unstructured grid.
/// Points and two-component fields are padded to the three components that VTK expects.
///
/// For the parts of a grid, `NAME.vtu` becomes the index `NAME.pvtu`, and each rank writes
/// `NAME_RANK.vtu`. It returns the file to open.
template <int Dim>
std::filesystem::path write_vtu(std::filesystem::path path, const Grid<Dim>& grid,
                                const Vector& positions, const std::vector<Field>& fields);

/// Writes the committed state of `fluid`.
template <FluidWithFields F>
std::filesystem::path write_vtu(const std::filesystem::path& path, const F& fluid) {
  return write_vtu(path, fluid.grid(), fluid.positions(), fluid.fields());
}

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/vtu_writer.hpp"
#endif
