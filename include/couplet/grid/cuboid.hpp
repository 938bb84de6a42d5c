#pragma once

#include "couplet/grid/box.hpp"
#include "couplet/grid/extrude.hpp"
#include "couplet/grid/split_cells.hpp"

namespace couplet {

struct CuboidGridParams {
  COUPLET_PARAMETERS(CuboidGridParams,
    (double, width, 1.0, rule::positive, "m", "extent along x"),
    (double, depth, 1.0, rule::positive, "m", "extent along y"),
    (double, height, 1.0, rule::positive, "m", "extent along z"),
    (int, columns, 10, rule::at_least(1), "", "number of bricks along x"),
    (int, layers, 10, rule::at_least(1), "", "number of bricks along y"),
    (int, rows, 10, rule::at_least(1), "", "number of bricks along z"))
};

/// A box of equal bricks with a corner at the origin. Each brick is a hexahedron, two prisms, six
/// tetrahedra or six pyramids. The markers are "left" and "right" across x, "front" and "back"
/// across y, and "bottom" and "top" across z.
inline Grid<3> cuboid_grid(const CuboidGridParams& params = {}, Shape cells = Shape::hexahedron) {
  const CuboidGridParams box = checked("cuboid_grid", params);
  if (detail::shape_info(cells).dimension != 3) {
    throw InputError(detail::text("cuboid_grid: a ", detail::shape_info(cells).name,
                                  " is not a solid; choose one, such as Shape::hexahedron"));
  }
  Grid<3> bricks =
      extrude(box_grid({box.width, box.height, box.columns, box.rows, cells == Shape::prism}),
              {box.depth, box.layers});
  if (cells == Shape::tetrahedron) return split_into_tetrahedra(bricks);
  if (cells == Shape::pyramid) return split_into_cones(bricks);
  return bricks;
}

}  // namespace couplet
