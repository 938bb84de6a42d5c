#include "couplet/structure/spline_transfer.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <iostream>
#include <map>
#include <numbers>
#include <random>

#include "support/placement.hpp"
#include "support/refusal.hpp"

namespace couplet::transfer_test {
namespace {

using ::testing::HasSubstr;
using Surface = std::function<Vector(double, double)>;
using Field = std::function<Vector(const Vector&)>;

Vector at(double x, double y) { return (Vector(2) << x, y).finished(); }
Vector at(double x, double y, double z) { return (Vector(3) << x, y, z).finished(); }

Vector lattice(Index along, Index across, const Surface& surface) {
  const Index dim = surface(0.0, 0.0).size();
  Vector points(dim * along * across);
  for (Index k = 0; k < along * across; ++k) {
    const Index row = k / along;
    points.segment(dim * k, dim) =
        surface((k % along) / (along - 1.0), row / max(1.0, across - 1.0));
  }
  return points;
}

Vector sample(int dim, const Vector& points, const Field& field) {
  Vector values(points.size());
  for (Index i = 0; i < points.size(); i += dim)
    values.segment(i, dim) = field(points.segment(i, dim));
  return values;
}

Vector noise(Index size) {
  std::mt19937 random(size);
  return Vector::NullaryExpr(size,
                             [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });
}

/// Round both sides of a swept wing, with points crowded at its edges and doubled at one.
Surface wing(double thickness, double camber = 0.0) {
  return [=](double round, double span) {
    const double angle = 2.0 * std::numbers::pi * round;
    const double c = 0.5 + 0.5 * cos(angle);
    return at(0.8 * span + c * (0.56 - 0.19 * span), 0.76 * span,
              0.5 * thickness * sin(angle) + 4.0 * camber * c * (1.0 - c));
  };
}

/// A finite turn about an axis that lies along no other, and a shift.
Vector turned(const Vector& x) {
  Vector y = x;
  for (Index a = 0; a + 1 < x.size(); ++a)
    y.segment(a, 2) = at(0.8 * y[a] - 0.6 * y[a + 1], 0.6 * y[a] + 0.8 * y[a + 1]);
  return y.array() + 3.0;
}

struct Case {
  int dim;
  Vector structure;
  Vector wall;
  Index rank;
};

std::map<std::string, Case> cases() {
  const Vector skin = lattice(37, 9, wing(0.022));
  const Vector airfoil = lattice(
      90, 1, [](double s, double) { return at(0.5 + 0.5 * cos(6.2 * s), 0.06 * sin(6.2 * s)); });
  return {
      {"two sides", {3, lattice(81, 16, wing(0.022)), skin, 3}},
      {"thin solid", {3, lattice(21, 10, wing(0.002)), skin, 3}},
      {"plane", {3, lattice(21, 10, wing(0.0)), skin, 2}},
      {"cambered sheet", {3, lattice(41, 15, wing(0.0, 0.005)), skin, 2}},
      {"four corners", {3, lattice(3, 2, wing(0.0)), skin, 2}},
      {"cloud", {3, noise(450), 0.8 * noise(300), 3}},
      {"plane body", {2, noise(400), airfoil.array() - 0.4, 2}},
      {"beam", {2, lattice(500, 1, [](double s, double) { return at(s, 0.0); }), airfoil, 1}},
      {"two nodes", {2, lattice(2, 1, [](double s, double) { return at(s, 0.0); }), airfoil, 1}},
      {"arch",
       {2, lattice(40, 1, [](double s, double) { return at(s, 0.1 * s * (1.0 - s)); }), airfoil,
        1}},
  };
}

/// The largest errors of a rigid motion, and of the force or moment that is its work.
std::pair<double, double> rigid_errors(SplineTransfer& transfer, const Case& c,
                                       const Field& rigid) {
  const Vector force = noise(c.wall.size());
  const Vector given = sample(c.dim, c.structure, rigid);
  const Vector exact = sample(c.dim, c.wall, rigid);
  Vector moved;
  Vector load;
  transfer.to_wall(given, moved);
  transfer.from_wall(force, load);
  return {(moved - exact).cwiseAbs().maxCoeff(),
          abs(load.dot(given) - force.dot(exact)) / force.norm()};
}

/// A translation along `a` if `b` is the same, and otherwise a small rotation in their plane.
Field rigid_motion(int a, int b) {
  return [=](const Vector& x) {
    Vector u = Vector::Zero(x.size());
    u[b] = x[a];
    u[a] = a == b ? 1.0 : -x[b];
    return u;
  };
}

TEST(SplineTransfer, KeepsRigidMotionsForceMomentAndWork) {
  double worst_motion = 0.0;
  double worst_load = 0.0;
  double worst_work = 0.0;
  for (auto [name, c] : cases()) {
    SCOPED_TRACE(name);
    c.structure = sample(c.dim, c.structure, turned);
    c.wall = sample(c.dim, c.wall, turned);
    SplineTransfer transfer(c.dim, c.structure, c.wall,
                            {.most_centres = 400, .least_wall_length = 0.3});
    EXPECT_EQ(transfer.rank(), c.rank);
    EXPECT_LE(transfer.centres().size(), 400U);
    std::vector<Field> motions;
    for (int a = 0; a < c.dim; ++a) {
      for (int b = a; b < c.dim; ++b) motions.push_back(rigid_motion(a, b));
    }
    if (c.rank == c.dim)
      motions.emplace_back([](const Vector& x) { return Vector(turned(x) - x); });
    for (const Field& motion : motions) {
      const auto [motion_error, load_error] = rigid_errors(transfer, c, motion);
      worst_motion = max(worst_motion, motion_error);
      worst_load = max(worst_load, load_error);
    }
    const Vector rough = noise(c.structure.size());
    const Vector force = noise(c.wall.size());
    Vector moved;
    Vector load;
    transfer.to_wall(rough, moved);
    transfer.from_wall(force, load);
    ASSERT_TRUE(moved.allFinite() && load.allFinite());
    worst_work =
        max(worst_work, abs(load.dot(rough) - force.dot(moved)) / (force.norm() * moved.norm()));
    EXPECT_LT(max(worst_motion, max(worst_load, worst_work)), 1e-10);
  }
  std::cout << "transfer: rigid motion " << worst_motion << ", force and moment " << worst_load
            << ", work " << worst_work << '\n';
}

TEST(SplineTransfer, CarriesAWallRoundALineInSpaceButForItsTwist) {
  const Case c{
      3, lattice(12, 1, [](double s, double) { return at(0.0, 0.0, s); }),
      lattice(9, 7, [](double a, double s) { return at(0.1 * cos(6 * a), 0.03 * sin(6 * a), s); }),
      1};
  SplineTransfer transfer(3, c.structure, c.wall);
  for (const auto& [a, b] : {std::pair{0, 0}, {1, 1}, {2, 2}, {0, 2}, {1, 2}}) {
    const auto [motion, load] = rigid_errors(transfer, c, rigid_motion(a, b));
    EXPECT_LT(max(motion, load), 1e-12);
  }
}

/// Kirchhoff's displacement for `w = y^2 sin(2 x)`.
Vector bent(const Vector& p) {
  return at(-2.0 * p[2] * p[1] * p[1] * cos(2.0 * p[0]), -2.0 * p[2] * p[1] * sin(2.0 * p[0]),
            p[1] * p[1] * sin(2.0 * p[0]));
}

double bending_error(const Vector& structure, const SplineTransferParams& params = {}) {
  const Vector wall = lattice(38, 14, wing(0.022));
  Vector moved;
  SplineTransfer(3, structure, wall, params).to_wall(sample(3, structure, bent), moved);
  return (moved - sample(3, wall, bent)).norm() / sample(3, wall, bent).norm();
}

TEST(SplineTransfer, ConvergesOnABentWingFromItsSkinOrItsMiddle) {
  for (const double thickness : {0.0, 0.022}) {
    const double coarse = bending_error(lattice(13, 7, wing(thickness)));
    const double fine = bending_error(lattice(49, 25, wing(thickness)));
    EXPECT_LT(fine, 1e-3);
    EXPECT_LT(fine, coarse / 8.0);  // the spline's order at a free edge is 3/2
  }
  // Slight camber must not be taken for thickness, nor a large set lose its shape when thinned.
  EXPECT_LT(bending_error(lattice(41, 21, wing(0.0, 0.001))), 2e-3);
  EXPECT_LT(bending_error(lattice(7, 4, wing(0.0, 0.001))), 0.05);
  EXPECT_LT(bending_error(lattice(201, 100, wing(0.022)), {.most_centres = 400}), 2e-3);
}

TEST(SplineTransfer, DoesNotDependOnPlaceSizeDirectionOrNumbering) {
  const Vector wall = lattice(19, 7, wing(0.022));
  const SplineTransferParams few{.most_centres = 60};
  // Of two points that mirror each other, the axes decide which is a centre. So only a structure
  // with no symmetry is turned.
  for (const auto& [structure, turning] :
       {std::pair{lattice(41, 15, wing(0.022, 0.01)), true},
        {lattice(41, 15, wing(0.022)), false},
        {lattice(15, 15, [](double s, double t) { return at(1.2 * s, 1.2 * t, 0.0); }), false}}) {
    const Vector given = sample(3, structure, bent);
    Vector original;
    SplineTransfer(3, structure, wall, few).to_wall(given, original);
    for (const unsigned seed : {1, 2, 3}) {
      const test::Placement from(3, structure.size() / 3, seed, turning);
      const test::Placement to(3, wall.size() / 3, seed, turning);
      Vector found;
      SplineTransfer(3, from.points(structure), to.points(wall), few)
          .to_wall(from.vectors(given), found);
      EXPECT_LT(to.error(found, original), 1e-9);
    }
  }
}

TEST(SplineTransfer, RefusesOtherUnitsAndAxes) {
  const Vector skin = lattice(21, 9, wing(0.022));
  const auto refusal = [&](const Vector& wall, const Field& change) {
    return test::refusal([&] { SplineTransfer(3, sample(3, wall, change), wall); });
  };
  const std::vector<Field> changes{[](const Vector& p) { return Vector(1000.0 * p); },
                                   [](const Vector& p) { return Vector(p / 0.3048); },
                                   [](const Vector& p) { return Vector(0.3048 * p); },
                                   [](const Vector& p) { return at(p[0], p[2], p[1]); },
                                   [](const Vector& p) { return at(p[1], p[0], p[2]); },
                                   [](const Vector& p) { return at(p[0], -p[1], p[2]); },
                                   [](const Vector& p) { return at(p[0] + 0.5, p[1], p[2]); }};
  for (const Field& change : changes) {
    EXPECT_THAT(refusal(skin, change),
                AllOf(HasSubstr("do not cover the wall"), HasSubstr("units or axes")));
  }
  const Vector slender = lattice(5, 20, [](double c, double s) { return at(0.1 * c, s, 0.0); });
  EXPECT_THAT(refusal(slender, [](const Vector& p) { return at(p[2], p[1], p[0]); }),
              HasSubstr("across their plane"));
  EXPECT_THAT(refusal(skin, [](const Vector&) { return at(1.0, 2.0, 3.0); }),
              HasSubstr("two places"));
  EXPECT_THAT(refusal(skin, [](const Vector&) { return at(NAN, 2.0, 3.0); }), HasSubstr("finite"));
}

}  // namespace
}  // namespace couplet::transfer_test
