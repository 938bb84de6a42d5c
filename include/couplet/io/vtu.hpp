#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {

/// How a frame is stored. Every encoding keeps each number exactly.
///
/// VTK 9.7 reversed the order of a wedge's nodes, and no version of the file says which is meant.
/// So prisms written for `old-vtk` have a negative volume in 9.7 and later, and those for `new-vtk`
/// in 9.6 and earlier. For `any-vtk` they are Lagrange wedges of first order, which are positive in
/// both, but are another type of cell to a script that reads them.
struct VtuParams {
  static constexpr std::array encodings{"binary", "text", "zlib"};
  static constexpr std::array prism_forms{"old-vtk", "new-vtk", "any-vtk"};

  COUPLET_PARAMETERS(VtuParams,
                     (std::string, encoding, "text", rule::any, "",
                      "way in which a frame stores its numbers"),
                     (std::string, prisms, "old-vtk", rule::any, "",
                      "versions of VTK, before or from 9.7, in which prisms have a positive volume"))
};

/// Throws an `InputError` for a choice that does not exist, or for `zlib` in a build without it.
/// The writers call it; so may a program that will write only after a long run.
void require_writable(const VtuParams& params);

/// Writes `fields` over `grid`, with its nodes at `positions`, as a VTK XML unstructured grid.
/// Points and two-component fields are padded to the three components that VTK expects.
///
/// For the parts of a grid, `NAME.vtu` becomes the index `NAME.pvtu`, and each rank writes
/// `NAME_RANK.vtu`. It returns the file to open.
template <int Dim>
std::filesystem::path write_vtu(std::filesystem::path path, const Grid<Dim>& grid,
                                const Vector& positions, const std::vector<Field>& fields,
                                const VtuParams& params = {});

/// Writes the committed state of `fluid`.
template <FluidWithFields F>
std::filesystem::path write_vtu(const std::filesystem::path& path, const F& fluid,
                                const VtuParams& params = {}) {
  return write_vtu(path, fluid.grid(), fluid.positions(), fluid.fields(), params);
}

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/vtu_writer.hpp"
#endif
