#pragma once

#include <gtest/gtest.h>

#include <random>

#include "couplet/fluid/euler.hpp"
#include "support/solid_grids.hpp"

namespace couplet::test {

/// The largest change of any field of order one, while every node jumps about at random.
template <Fluid F>
double uniform_flow_error(const Grid<3>& grid, const typename F::Params& stream) {
  std::mt19937 random(7);
  F fluid{grid, stream, {.far_fields = marker_names(grid)}};
  const std::vector<Field> uniform = fluid.fields();
  Step step;
  for (int k = 0; k < 12; ++k) {
    step = Step::from(step.end, 0.06 + noise(1, 0.02, random)[0]);
    fluid.try_step(step, {.grid = {noise(grid.points().size(), 0.04, random),
                                   noise(grid.points().size(), 0.04, random)}});
    fluid.commit();
  }
  double largest = 0.0;
  for (std::size_t k = 0; const Field& field : fluid.fields()) {
    largest = max(largest, (field.values - uniform[k++].values).cwiseAbs().maxCoeff());
  }
  return largest;
}

/// A closed vessel whose nodes move at random keeps its mass. Its energy and momentum change by the
/// work and the impulse of the mean load.
template <WorkConjugateFluid F>
void expect_conservation(const Grid<3>& grid) {
  std::mt19937 random(3);
  F fluid{grid, {.density = 1.0, .pressure = 1.0}, {.walls = marker_names(grid)}};
  const Wall& wall = fluid.wall();
  Vector last = Vector::Zero(wall.points.size());
  for (int k = 0; k < 5; ++k) {
    const FluidTotals before = fluid.totals();
    const Vector nodes = noise(grid.points().size(), 0.02, random);
    Vector points(wall.points.size());
    for (Index p = 0; p < wall.point_count(); ++p)
      set_item(points, p, item<3>(nodes, wall.nodes[p]));
    fluid.try_step(Step::from(0.2 * k, 0.2), {{points, points}, {nodes, nodes}});
    const double work = fluid.mean_load().dot(points - last);
    const Vector impulse = 0.2 * fluid.mean_load().reshaped(3, wall.point_count()).rowwise().sum();
    EXPECT_GT(abs(work), 1e-6);
    EXPECT_NEAR(fluid.wall_work(), work, 1e-15);
    fluid.commit();
    const FluidTotals after = fluid.totals();
    EXPECT_NEAR(after.mass, before.mass, 1e-14);
    EXPECT_NEAR(after.energy + work + after.volume, before.energy + before.volume, 1e-14);
    for (int d = 0; d < 3; ++d)
      EXPECT_NEAR(after.momentum[d] + impulse[d], before.momentum[d], 1e-14);
    last = points;
  }
}

}  // namespace couplet::test
