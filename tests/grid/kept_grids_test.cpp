// A checkpoint opens only on its own grid, so a generator must go on building what a release built.

#include <gtest/gtest.h>

#include "couplet/fluid/detail/expect_grid.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/grid/passage_grid.hpp"
#include "couplet/io/read_grid.hpp"
#include "support/kept_checkpoints.hpp"
#include "support/refusal.hpp"

namespace kept_grids_test {
using namespace couplet;

std::string verdict(const std::string& file, const Grid<2>& generated) {
  Archive archive;
  detail::expect_grid(archive, read_grid<2>(test::kept_path(file)));
  archive.begin_loading();
  return test::refusal([&] { detail::expect_grid(archive, generated); });
}

TEST(KeptGrids, AreStillWhatTheGeneratorsBuild) {
  const Grid<2> airfoil = airfoil_grid(naca("0012"), {.refine = 0.125, .farfield_radius = 5.0});
  const Grid<2> passage = passage_grid(
      FlatPlate{}, {.stagger = 0.0, .inlet_distance = 0.5, .outlet_distance = 0.5, .refine = 0.2});
  EXPECT_EQ(verdict("airfoil.su2", airfoil), "accepted");
  EXPECT_EQ(verdict("passage.su2", passage), "accepted");
  EXPECT_NE(verdict("airfoil.su2", passage), "accepted");
}

}  // namespace kept_grids_test
