#include "couplet/motion/grid_quality.hpp"

#include <gtest/gtest.h>

#include "couplet/grid/box.hpp"

namespace grid_quality_test {
using namespace couplet;

/// A system that is its own fluid: a unit square, scaled along x and sheared.
struct Deformed {
  double now = 0.0;
  double width = 1.0;
  double shear = 0.0;
  Grid<2> box = box_grid({.columns = 1, .rows = 1});

  double time() const { return now; }
  const Deformed& fluid() const { return *this; }
  void try_step(const Step& /*step*/, const Motion& /*motion*/) {}
  void commit() {}
  const Vector& load() const { return box.points(); }
  const Grid<2>& grid() const { return box; }
  Vector positions() const { return Vector{{0, 0, width, 0, shear, 1, width + shear, 1}}; }
  static std::vector<Field> fields() { return {}; }
};

TEST(GridQuality, KeepsTheWorstOfEachMeasureAcrossACheckpoint) {
  GridQuality before;
  before(Deformed{.now = 1.0, .width = 0.25});
  before(Deformed{.now = 2.0, .shear = 1.0});
  Archive archive;
  before.checkpoint(archive);
  archive.begin_loading();
  GridQuality quality;
  quality.checkpoint(archive);
  quality(Deformed{.now = 3.0, .width = 0.5});

  EXPECT_EQ(quality.worst().least_volume_ratio, 0.25);
  EXPECT_EQ(quality.most_squeezed_time(), 1.0);
  EXPECT_DOUBLE_EQ(quality.worst().least_angle, std::atan(1.0));
  EXPECT_DOUBLE_EQ(quality.worst().greatest_angle, 3.0 * std::atan(1.0));
  EXPECT_EQ(quality.worst().inverted_cells, 0);
  Record row;
  quality.report(row);
  EXPECT_EQ(row.name(0), "least_volume_ratio");
  EXPECT_EQ(row.value(0), 0.5);
}

}  // namespace grid_quality_test
