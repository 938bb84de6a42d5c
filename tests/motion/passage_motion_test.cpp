#include <gmock/gmock.h>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/naca.hpp"
#include "couplet/grid/passage_grid.hpp"
#include "couplet/grid/passage_row.hpp"
#include "couplet/grid/quality.hpp"
#include "couplet/motion/dynamic_springs.hpp"
#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/structure/blade_row.hpp"
#include "couplet/structure/newmark.hpp"

namespace passage_motion_test {

using namespace couplet;

template <MeshMover M>
void expect_still_sides(const Grid<2>& grid, M mover) {
  const Wall wall = make_wall(grid, {"blade_0", "blade_1"});
  Newmark row{BladeRow{{.initial_pitch = {0.08, -0.08}}}};
  row.attach(wall);
  mover.attach(wall, row.wall_shapes());
  GridMotion motion;
  mover.try_move(Step{}, row.wall_motion(), motion);
  EXPECT_EQ(measure_quality(grid, grid.points() + motion.displacement).inverted_cells, 0)
      << M::name;
  double largest = 0.0;
  for (const char* side : {"lower", "upper"}) {
    for (const int node : grid.marker(side).faces.connectivity()) {
      largest = max(largest, norm(item<2>(motion.displacement, node)));
    }
  }
  EXPECT_EQ(largest, 0.0) << M::name;
}

TEST(PassageMotion, EveryDeformingMoverHoldsThePeriodicSides) {
  for (const Grid<2>& passage :
       {passage_grid(naca("3506"), {.refine = 0.4}), passage_grid(FlatPlate{}, {.refine = 0.4})}) {
    const Grid<2> grid = repeat_passage(passage, 2);
    expect_still_sides(grid, SpringAnalogy{grid});
    expect_still_sides(grid, PseudoElastic{grid});
    expect_still_sides(grid, RadialBasis{grid});
    expect_still_sides(grid, DynamicSprings{grid});
  }
}

}  // namespace passage_motion_test
