// Each mover against the solutions of its own equations.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <numbers>

#include "couplet/conformance/mover.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/dynamic_springs.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/motion/transfinite.hpp"
#include "support/mover_rig.hpp"
#include "support/refusal.hpp"
#include "support/section_wall.hpp"

namespace exact_motions_test {
using namespace couplet;
using std::numbers::pi;
using test::degree;
using test::MoverRig;
using test::refusal;
using testing::HasSubstr;

template <int Dim>
using Displacement = std::function<Point<Dim>(const Point<Dim>&)>;

/// The mover's largest error inside, with the wall on `markers` moved by `exact`.
template <int Dim, MeshMover Mover>
double error(const Grid<Dim>& grid, Mover mover, const std::vector<std::string>& markers,
             const std::type_identity_t<Displacement<Dim>>& exact) {
  const Wall wall = make_wall(grid, markers);
  WallMotion motion{wall.points, Vector::Zero(wall.points.size())};
  for (Index p = 0; p < wall.point_count(); ++p)
    set_item(motion.displacement, p, exact(item<Dim>(wall.points, p)));
  GridMotion moved;
  mover.attach(wall, {});
  mover.try_move({}, motion, moved);
  double largest = 0.0;
  for (int node = 0; node < grid.node_count(); ++node) {
    largest = max(largest, norm(item<Dim>(moved.displacement, node) - exact(grid.point(node))));
  }
  return largest;
}

const std::vector<std::string> all_sides{"left", "right", "bottom", "top"};

/// Square cells from the radius 1, called "airfoil", to `exp(pi / 2)`.
Grid<2> ring(int layers) {
  const StructuredBlock block{4 * layers, layers + 1, true};
  Vector points(2 * block.ni * block.nj);
  for (int node = 0; node < block.ni * block.nj; ++node) {
    const auto [j, i] = std::div(node, block.ni);
    const double step = 0.5 * pi / layers;
    set_item(points, node, exp(j * step) * Point<2>{cos(i * step), sin(i * step)});
  }
  return {points,
          detail::block_cells(block, false, 0),
          {detail::line_marker("airfoil", block.ni, [&](int i) { return block.node(i, 0); }),
           detail::line_marker("farfield", block.ni, [&](int i) { return block.node(i, layers); })},
          block};
}

/// Cells that grow along the line from 0 to 1.
Grid<1> uneven_line() {
  const Grid<1> even = line_grid({.cells = 8});
  return {even.points().cwiseAbs2(), even.cells(), even.markers()};
}

TEST(LinearStretch, IsLinearBetweenItsEnds) {
  const Grid<1> line = uneven_line();
  EXPECT_LT(error(line, LinearStretch{line}, {"right"}, [](auto x) { return 0.2 * x; }), 1e-15);
  EXPECT_LT(error(line, LinearStretch{line}, {"left", "right"},
                  [](auto x) { return Point<1>{0.3 - x[0]}; }),
            1e-15);
}

TEST(SpringAnalogy, SpringsInSeriesStretchByTheirCompliance) {
  const Grid<1> line = uneven_line();
  EXPECT_LT(
      error(line, SpringAnalogy{line, {.exponent = 1.0}}, {"right"}, [](auto x) { return x; }),
      1e-14);
  EXPECT_LT(error(line, SpringAnalogy{line, {.exponent = 0.0}}, {"right"},
                  [](auto x) { return Point<1>{sqrt(x[0])}; }),
            1e-14);
}

TEST(SpringAnalogy, StiffeningAndExponentFadeWithWallDistance) {
  // Two springs of length 1/2, whose middles are 1/4 and 3/4 from the wall.
  const Grid<1> line = line_grid({.cells = 2});
  const auto middle = [](double near, double far) {
    return [=](const Point<1>& x) { return Point<1>{x[0] == 0.5 ? near / (near + far) : x[0]}; };
  };
  const SpringAnalogy stiffened{line, {.wall_stiffening = 11.0, .wall_layer = 0.25}};
  EXPECT_LT(error(line, stiffened, {"right"}, middle(6.0, 2.0)), 1e-15);
  const SpringAnalogy varied{line, {.exponent = 2.0, .far_exponent = 0.0, .wall_layer = 0.25}};
  EXPECT_LT(error(line, varied, {"right"}, middle(2.0, pow(2.0, 0.2))), 1e-15);
}

TEST(SpringAnalogy, SolvesItsDiffusionEquationOnARing) {
  // div(r^-p grad u) = 0 has the solutions r^p and log r, which this grid resolves exactly.
  const auto exact = [](const Point<2>& x) { return Point<2>{0.0, exp(pi) - dot(x, x)}; };
  const auto harmonic = [](const Point<2>& x) { return Point<2>{0.5 * pi - log(norm(x)), 0.0}; };
  const Grid<2> grid = ring(8);
  EXPECT_LT(error(grid, SpringAnalogy{grid}, {"airfoil"}, exact), 1e-12);
  EXPECT_LT(error(grid, SpringAnalogy{grid, {.exponent = 0.0}}, {"airfoil"}, harmonic), 1e-13);
  const auto wave = [](const Point<2>& x) { return Point<2>{x[0] / dot(x, x), 0.0}; };
  const auto wave_error = [&](const Grid<2>& cells) {
    return error(cells, SpringAnalogy{cells, {.exponent = 0.0, .turning = false}},
                 {"airfoil", "farfield"}, wave);
  };
  EXPECT_NEAR(std::log2(wave_error(grid) / wave_error(ring(16))), 2.0, 0.05);
}

TEST(SpringAnalogy, TheSemiTorsionalTermStiffensSpringsThatFaceSmallAngles) {
  // The one inner node has four straight springs, which face 45 degrees, and two diagonal ones,
  // which face 90.
  const Grid<2> box = box_grid({.columns = 2, .rows = 2, .triangles = true});
  const auto one_corner = [](const Point<2>& x) {
    return Point<2>{x[0] * x[1] == 1.0    ? 1.0
                    : x[0] * x[1] == 0.25 ? 1.0 / (4.0 * 2.0 + 2.0)
                                          : 0.0,
                    0.0};
  };
  const SpringAnalogy mover{box, {.exponent = 0.0, .semi_torsional = true, .turning = false}};
  EXPECT_LT(error(box, mover, all_sides, one_corner), 1e-15);
}

TEST(SpringAnalogy, TurningTakesMostOfTheShearFromTheCellsBesideAPitchingWall) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.5});
  const auto shear = [&](bool turning) {
    MoverRig rig{grid, SpringAnalogy{grid, {.turning = turning}}};
    const Vector moved = grid.points() + rig.move(30.0 * degree).displacement;
    double largest = 0.0;
    for (int i = 0; i < grid.block()->ni; ++i) {
      const Point<2> was = grid.point(grid.block()->node(i, 1)) - grid.point(i);
      const Point<2> is = item<2>(moved, grid.block()->node(i, 1)) - item<2>(moved, i);
      largest = max(largest, abs(std::atan2(cross(is, was), dot(is, was)) - 30.0 * degree));
    }
    return largest;
  };
  EXPECT_GT(shear(false), 15.0 * degree);
  EXPECT_LT(shear(true), 1.0 * degree);
}

TEST(MovingBoundary, ACylindersSidesStretchBehindItsPiston) {
  const Grid<2> box = box_grid({.width = 4.0, .columns = 8, .rows = 3});
  const auto even = [](const Point<2>& x) { return Point<2>{-0.2 * x[0], 0.0}; };
  EXPECT_LT(error(box, SpringAnalogy{box}, {"right"}, even), 1e-14);
  EXPECT_LT(error(box, PseudoElastic{box}, {"right"}, even), 1e-14);
  EXPECT_LT(error(box, Transfinite{box}, {"right"}, even), 1e-14);
}

TEST(PseudoElastic, SolvesNaviersEquations) {
  for (const bool triangles : {false, true}) {
    const Grid<2> box = box_grid({.width = 2.0, .columns = 5, .rows = 4, .triangles = triangles});
    for (const double nu : {-1.0, 0.0, 0.3}) {
      const auto exact = [&](const Point<2>& x) {
        return Point<2>{square(x[0]) - 2.0 / (1.0 - nu) * square(x[1]), x[0]};
      };
      EXPECT_LT(error(box, PseudoElastic{box, {.poisson_ratio = nu}}, all_sides, exact), 1e-13);
    }
  }
}

TEST(PseudoElastic, TwistsARingWhoseModulusFallsWithCellArea) {
  // Twisting a ring of modulus r^-2: the torque r^2 G r (u / r)' is constant, so u / r = a + b log
  // r.
  const auto twist = [](const Point<2>& x) {
    return (0.5 * pi - log(norm(x))) * Point<2>{-x[1], x[0]};
  };
  const Grid<2> grid = ring(8);
  EXPECT_LT(error(grid, PseudoElastic{grid, {.poisson_ratio = 0.3}}, {"airfoil"}, twist), 1e-12);
}

TEST(Transfinite, ReproducesAffineMotionOfACurvedBlock) {
  const Grid<2> box = box_grid({.columns = 6, .rows = 5});
  const auto affine = [](const Point<2>& x) {
    return Point<2>{0.1 + 0.2 * x[1], 0.3 * x[0] - x[1]};
  };
  const auto bent_bottom = [](const Point<2>& x) {
    return Point<2>{0.0, sin(pi * x[0]) * (1.0 - x[1])};
  };
  EXPECT_LT(error(box, Transfinite{box, {.smoothing = 0}}, {"bottom"}, bent_bottom), 1e-15);

  // Interpolation alone misses it; the elliptic equations have it as their solution.
  Vector points = box.points();
  for (int node = 0; node < box.node_count(); ++node) {
    const auto [x, y] = box.point(node).entries;
    add_to_item(points, node, Point<2>{0.2 * x * y, 0.1 * sin(pi * x) * sin(pi * y)});
  }
  const Grid<2> curved{points, box.cells(), box.markers(), box.block()};
  EXPECT_GT(error(curved, Transfinite{curved, {.smoothing = 0}}, all_sides, affine), 1e-3);
  EXPECT_LT(error(curved, Transfinite{curved, {.smoothing = 500}}, all_sides, affine), 1e-12);

  const Grid<2> loose{box.points(), box.cells(), box.markers()};
  EXPECT_THAT(refusal([&] { error(loose, Transfinite{loose}, all_sides, affine); }),
              HasSubstr("one structured block"));
}

TEST(RadialBasis, ReproducesWendlandsFunctionAboutABoundaryNode) {
  // The wall's size is 2, so the support is 1.5.
  const auto wendland = [](const Point<2>& x) {
    const double r = min(1.0, norm(x - Point<2>{1.0, 0.0}) / 1.5);
    return Point<2>{0.0, pow(1.0 - r, 4) * (4.0 * r + 1.0)};
  };
  const Grid<2> grid = ring(8);
  EXPECT_LT(error(grid, RadialBasis{grid, {.support = 0.75}}, {"airfoil"}, wendland), 1e-11);
}

TEST(Rigid, TurnsTheWholeGridAndRefusesABendingWall) {
  const Grid<2> box = box_grid();
  const test::SectionPlacement place{.angle = 3.0, .origin = {1.0, -2.0}};
  EXPECT_LT(error(box, Rigid{box}, {"top"}, [&](auto x) { return place(x) - x; }), 1e-14);
  const auto bend = [](const Point<2>& x) { return Point<2>{0.0, 1e-4 * square(x[0])}; };
  EXPECT_THAT(refusal([&] { error(box, Rigid{box}, {"top"}, bend); }),
              HasSubstr("use SpringAnalogy"));
}

TEST(DynamicSprings, ANodeWithMassAndDampingOscillatesAtFirstOrder) {
  // Between two springs of stiffness 4, u'' + u' + u = 1/2 from rest, after the wall has jumped by
  // one.
  const auto miss = [](int steps) {
    const Grid<1> line = line_grid({.cells = 2});
    DynamicSprings mover{line, {.mass = 8.0, .damping = 8.0}};
    mover.attach(make_wall(line, {"right"}), {});
    GridMotion moved;
    for (int n = 0; n < steps; ++n) {
      mover.try_move(Step::from(0.0, 2.0 / steps), {Vector::Ones(1), Vector::Zero(1)}, moved);
      mover.commit();
    }
    const double w = sqrt(0.75);
    return moved.displacement[1] -
           0.5 * (1.0 - exp(-1.0) * (cos(2.0 * w) + 0.5 / w * sin(2.0 * w)));
  };
  EXPECT_NEAR(std::log2(miss(200) / miss(400)), 1.0, 0.02);
}

TEST(DynamicSprings, SweepsConvergeToTheDirectSolution) {
  const Grid<2> grid = ring(6);
  MoverRig direct{grid, SpringAnalogy{grid}};
  MoverRig swept{grid, DynamicSprings{grid, {.sweeps = 20}}};
  const auto lag = [&] {
    return (swept.move(0.2, 0.1).displacement - direct.move(0.2, 0.1).displacement).norm();
  };
  EXPECT_GT(lag(), 1e-3);
  for (int n = 0; n < 30; ++n) lag();
  EXPECT_LT(lag(), 1e-12);
}

TEST(DynamicSprings, AFewSweepsFollowAWallThatStepsAcrossManyCellsWithoutDrifting) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.5});
  const DynamicSprings mover{grid, {.sweeps = 4}};
  EXPECT_GT(MoverRig(grid, mover).largest_pitch_deg(), 45);
  MoverRig rig{grid, mover};
  const double lag = rig.offset_after(100, 8);
  EXPECT_NEAR(rig.offset_after(100, 8), lag, 1e-3 * lag);
}

TEST(DynamicSprings, ConformsWithAMemory) {
  const Grid<2> grid = ring(4);
  const auto make = [&] { return DynamicSprings{grid, {.sweeps = 3, .mass = 1e-6}}; };
  const MoverRig rig{grid, make()};
  EXPECT_EQ(check_mover(make, rig.wall(), 0.1 * rig.shapes(), {.step = 1e-3}).failures(), "");
}

}  // namespace exact_motions_test
