#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/io/read_grid.hpp"
#include "couplet/io/vtu.hpp"
#include "couplet/io/write_su2.hpp"
#include "support/refusal.hpp"
#include "support/solid_grids.hpp"
#include "support/text_files.hpp"

namespace solid_files_test {
using namespace couplet;
using detail::text;
using testing::HasSubstr;

/// The house in Gmsh's format 2.2, with the type numbers of its manual.
std::string gmsh_house() {
  const Grid<3> house = test::house();
  std::string out =
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 1 \"floor\"\n2 2 \"shell\"\n"
      "$EndPhysicalNames\n$Nodes\n15\n";
  for (int node = 0; node < house.node_count(); ++node) {
    const auto [x, y, z] = house.point(node).entries;
    out += text(node + 1, ' ', x, ' ', y, ' ', z, '\n');
  }
  out += "$EndNodes\n$Elements\n23\n";
  constexpr std::array types{15, 1, 2, 3, 4, 5, 6, 7};
  int tag = 0;
  int group = 0;
  for (const Elements& elements :
       {house.markers()[0].faces, house.markers()[1].faces, house.cells()}) {
    ++group;
    for (int e = 0; e < elements.size(); ++e) {
      out += text(++tag, ' ', types.at(static_cast<int>(elements.shape(e))), " 2 ", group, " 1");
      for (const int node : elements.nodes(e)) out += text(' ', node + 1);
      out += '\n';
    }
  }
  return out + "$EndElements\n";
}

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
