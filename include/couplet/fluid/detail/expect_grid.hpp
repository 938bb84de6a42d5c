#pragma once

#include "couplet/concepts/archive.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet::detail {

/// Saves what identifies `grid`, and on loading requires the same but for round-off: a generator's
/// last digits depend on the build.
template <int Dim>
void expect_grid(Archive& archive, const Grid<Dim>& grid) {
  const GridIdentity& identity = GridAccess::identity(grid);
  archive.expect("grid", identity.topology);
  for (const double moment : identity.moments)
    archive.expect("grid_moment", moment, 1e-9 * identity.size);
}

}  // namespace couplet::detail
