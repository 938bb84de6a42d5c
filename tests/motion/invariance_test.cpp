#include <gtest/gtest.h>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/naca.hpp"
#include "couplet/grid/wing_grid.hpp"
#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "support/placement.hpp"

namespace invariance_test {
using namespace couplet;

/// The motion of the grid when the nodes of the marker "airfoil" or "wing" move as in `field`.
template <MeshMover Mover, int Dim>
Vector following(const Grid<Dim>& grid, const typename Mover::Params& params, const Vector& field) {
  const Wall wall = make_wall(grid, {Dim == 2 ? "airfoil" : "wing"});
  WallMotion given{wall.points, Vector::Zero(wall.points.size())};
  for (Index p = 0; p < wall.point_count(); ++p)
    set_item(given.displacement, p, item<Dim>(field, wall.nodes[p]));
  Mover mover{grid, params};
  mover.attach(wall, Matrix(wall.points.size(), 0));
  GridMotion motion;
  mover.try_move({}, given, motion);
  return motion.displacement;
}

template <MeshMover Mover, int Dim>
void expect_invariance(const Grid<Dim>& grid, const typename Mover::Params& params = {}) {
  Vector bent = Vector::Zero(grid.points().size());
  for (int node = 0; node < grid.node_count(); ++node)
    bent[Dim * node + Dim - 1] = 0.03 * sin(3.0 * grid.point(node)[0] + grid.point(node)[1]);
  const Vector original = following<Mover>(grid, params, bent);
  for (const unsigned seed : {1, 2}) {
    const test::Placement placed(Dim, grid.node_count(), seed, true);
    const Vector found = following<Mover>(placed.grid(grid), params, placed.vectors(bent));
    EXPECT_LT(placed.error(found, original), 1e-7) << Mover::name << " in " << Dim << "D";
  }
}

TEST(Movers, DoNotDependOnPlaceSizeDirectionOrNumbering) {
  const Grid<2> plane = airfoil_grid(naca("2412"), {.refine = 0.25});
  expect_invariance<SpringAnalogy<2>>(plane);
  expect_invariance<PseudoElastic<2>>(plane);
  expect_invariance<RadialBasis<2>>(plane);
  const Grid<3> solid = wing_grid(naca("2412"), {.refine = 0.3});
  expect_invariance<SpringAnalogy<3>>(solid);
  expect_invariance<PseudoElastic<3>>(solid);
  expect_invariance<RadialBasis<3>>(solid, {.most_centres = 40});
}

}  // namespace invariance_test
