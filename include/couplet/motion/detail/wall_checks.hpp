#pragma once

#include <string_view>

#include "couplet/concepts/exchange.hpp"
#include "couplet/core/error.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/numerics/detail/scalar.hpp"

// What every mover requires of the wall that it follows.

namespace couplet::detail {

template <int Dim>
void check_wall(std::string_view mover, const Grid<Dim>& grid, const Wall& wall) {
  if (wall.dimension == Dim && wall.nodes.empty() && wall.points.size() > 0) {
    throw InputError(text(mover, ": the fluid's wall is on no grid; use NoMesh with this fluid"));
  }
  const double tolerance = 1e-12 * largest_size(grid.points());
  bool on_grid = wall.dimension == Dim && wall.points.size() == Dim * std::ssize(wall.nodes);
  for (Index p = 0; on_grid && p < wall.point_count(); ++p) {
    const int node = wall.nodes[p];
    on_grid = node >= 0 && node < grid.node_count() &&
              norm(grid.point(node) - item<Dim>(wall.points, p)) <= tolerance;
  }
  if (on_grid) return;
  throw InputError(text(mover, ": the wall's points are not nodes of the mover's grid; give the ",
                        "fluid and the mover the same grid"));
}

template <int Dim>
void require_whole(std::string_view mover, const Grid<Dim>& grid) {
  if (grid.communicator().size() == 1) return;
  throw InputError(text(mover, ": it needs the whole grid, but that is on ",
                        grid.communicator().size(), " ranks; use SpringAnalogy, or one rank"));
}

/// `size` is that of the wall's points, or negative if the mover has no wall yet.
inline void check_wall_motion(std::string_view mover, const WallMotion& motion, Index size) {
  if (size < 0) throw InputError(text(mover, ": there is no wall to follow; call attach() first"));
  for (const Vector* values : {&motion.displacement, &motion.velocity}) {
    if (values->size() != size) {
      throw InputError(text(mover, ": the wall needs a displacement and a velocity of ", size,
                            " numbers each, but one has ", values->size(),
                            "; give both for every wall point"));
    }
    if (!all_finite(*values)) {
      throw SolverError(text(mover, ": the wall's motion is not finite; reduce the step or use a ",
                             "stronger coupling scheme"));
    }
  }
}

}  // namespace couplet::detail
