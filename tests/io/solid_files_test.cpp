#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/io/read_grid.hpp"
#include "couplet/io/vtu.hpp"
#include "couplet/io/write_su2.hpp"
#include "support/refusal.hpp"
#include "support/sample_files.hpp"
#include "support/solid_grids.hpp"
#include "support/text_files.hpp"

namespace solid_files_test {
using namespace couplet;
using test::sample::gmsh_house;
using testing::HasSubstr;

TEST(SolidFiles, HoldEveryKindOfCell) {
  const test::ScratchFolder folder;
  const Grid<3> house = test::house();
  write_su2(folder / "house.su2", house);
  for (const std::string& clean : {folder.read("house.su2"), gmsh_house()}) {
    for (const std::string& saved : test::resaved(clean)) {
      EXPECT_EQ(read_grid<3>(test::sample_file(saved)).fingerprint(), house.fingerprint()) << saved;
    }
  }
  write_vtu(folder / "house.vtu", house, house.points(), {});
  EXPECT_THAT(folder.read("house.vtu"), HasSubstr(">\n12\n13\n14\n14\n14\n14\n14\n10\n10\n<"));
}

TEST(SolidFiles, AreRefusedWithTheFix) {
  const test::ScratchFolder folder;
  write_su2(folder / "plane.su2", box_grid());
  EXPECT_THAT(test::refusal([&] { read_grid<3>(folder / "plane.su2"); }), HasSubstr("NDIME= is 2"));
  EXPECT_THAT(test::refusal([] { read_grid<2>(test::sample_file(gmsh_house())); }),
              HasSubstr("gmsh -2"));
  EXPECT_THAT(
      test::refusal([] {
        read_grid<3>(test::sample_file(test::replaced(gmsh_house(), " 3 2 1 1 ", " 3 2 0 1 ")));
      }),
      HasSubstr("Physical Surface"));
}

}  // namespace solid_files_test
