// What every mover of plane grids must do.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/conformance/mover.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/dynamic_springs.hpp"
#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/motion/transfinite.hpp"
#include "support/mover_rig.hpp"
#include "support/refusal.hpp"
#include "support/section_wall.hpp"

namespace movers_test {
using namespace couplet;
using test::degree;
using test::MoverRig;
using test::refusal;
using testing::HasSubstr;

template <MeshMover Mover>
struct EveryMover : testing::Test {
  Grid<2> grid = airfoil_grid(naca("2412"), {.refine = 0.25, .triangles = true});
  MoverRig<Mover> rig{grid, Mover{grid}};
};

using Movers = testing::Types<Rigid<2>, SpringAnalogy<2>, DynamicSprings<2>, PseudoElastic<2>,
                              Transfinite, RadialBasis<2>>;
TYPED_TEST_SUITE(EveryMover, Movers, );

TYPED_TEST(EveryMover, Conforms) {
  const auto make = [&] { return TypeParam{this->grid}; };
  EXPECT_EQ(check_mover(make, this->rig.wall(), 0.3 * this->rig.shapes()).failures(), "");
}

TYPED_TEST(EveryMover, HoldsTheFarFieldUnlessItIsRigid) {
  const GridMotion& moved = this->rig.try_move(0.3, 0.2, 5.0);
  for (const int node : this->grid.marker("farfield").faces.connectivity()) {
    EXPECT_EQ(norm(item<2>(moved.displacement, node)) > 0.0, (std::same_as<TypeParam, Rigid<2>>));
  }
}

TYPED_TEST(EveryMover, DoesNotDependOnUnitOrFrame) {
  const test::SectionPlacement place{.scale = 1e3, .angle = 1.0, .origin = {500.0, -2e3}};
  const Grid<2>& plain = this->grid;
  Vector points = plain.points();
  for (int node = 0; node < plain.node_count(); ++node)
    set_item(points, node, place(plain.point(node)));
  const Grid<2> placed{points, plain.cells(), plain.markers(), plain.block()};
  MoverRig other{placed, TypeParam{placed}, true, place({0.25, 0.0})};
  const Vector& moved = other.move(0.5).displacement;
  const Vector& expected = this->rig.move(0.5).displacement;
  for (int node = 0; node < plain.node_count(); ++node) {
    ASSERT_LT(norm(1e-3 * item<2>(moved, node) - place.turn(item<2>(expected, node))), 1e-7);
  }
}

TYPED_TEST(EveryMover, PassesFortyFiveDegrees) { EXPECT_GT(this->rig.largest_pitch_deg(), 45); }

TYPED_TEST(EveryMover, IsBackWhereItBeganAfterAHundredCycles) {
  EXPECT_LT(this->rig.offset_after(100, 8), 1e-14);
}

TYPED_TEST(EveryMover, RefusesAWallThatItCannotFollow) {
  TypeParam mover{this->grid};
  GridMotion moved;
  EXPECT_THAT(refusal([&] { mover.try_move({}, {}, moved); }), HasSubstr("call attach() first"));
  EXPECT_THAT(refusal([&] { mover.attach(make_wall(box_grid(), {"top"}), {}); }),
              HasSubstr("the same grid"));
  EXPECT_THAT(refusal([&] { mover.attach(test::section_wall(), {}); }), HasSubstr("use NoMesh"));
  mover.attach(this->rig.wall(), {});
  EXPECT_THAT(refusal([&] { mover.try_move({}, {}, moved); }), HasSubstr("64 numbers each"));
  EXPECT_THROW(this->rig.try_move(std::nan("")), SolverError);
}

}  // namespace movers_test
