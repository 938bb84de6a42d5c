// The model and the mover that the manual writes.

#include <gtest/gtest.h>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/conformance/model.hpp"
#include "couplet/conformance/mover.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/structure/dense_model.hpp"

namespace own_parts_test {
using namespace couplet;

/// `q'' + q + q^3 = load`, for a wall of one point.
struct Duffing : DenseModel {
  Duffing() {
    resize(1);
    mass_(0, 0) = 1.0;
    shapes_.setOnes(1, 1);
  }
  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    force[0] = q[0] + q[0] * square(q[0]);
  }
  template <Number T>
  T strain_energy(std::span<const T> q) const {
    return 0.5 * square(q[0]) + 0.25 * square(square(q[0]));
  }
};

/// Stretches a line whose wall is its right end, more near the wall.
struct Quadratic {
  Vector shares;

  explicit Quadratic(const Grid<1>& grid) : shares(grid.points()) {}
  void attach(const Wall& wall, const Matrix& /*shapes*/) {
    shares = (shares / wall.points[0]).array().square();
  }
  void try_move(const Step& /*step*/, const WallMotion& wall, GridMotion& grid) const {
    grid.displacement = wall.displacement[0] * shares;
    grid.velocity = wall.velocity[0] * shares;
  }
  void commit() {}
};

TEST(OwnParts, Conform) {
  const Grid<1> grid = line_grid({.length = 2.0, .cells = 4});
  const Wall wall = make_wall(grid, {"right"});
  EXPECT_EQ(check_model(Duffing{}, wall, Vector{{0.5}}).failures(), "");
  EXPECT_EQ(check_mover([&] { return Quadratic{grid}; }, wall, Matrix{{0.1}}).failures(), "");
}

}  // namespace own_parts_test
