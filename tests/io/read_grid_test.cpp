#include "couplet/io/read_grid.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/grid/box.hpp"
#include "couplet/io/write_su2.hpp"
#include "support/refusal.hpp"
#include "support/sample_files.hpp"
#include "support/text_files.hpp"

namespace read_grid_test {
using namespace couplet;
using test::replaced;
using test::sample::Gmsh;
using test::sample::gmsh_formats;
using test::sample::su2;
using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;

Grid<2> read(const std::string& text) { return read_grid<2>(test::sample_file(text)); }
std::string refusal(const std::string& text) {
  return test::refusal([&] { read(text); });
}

void expect_the_grid(const std::string& text) {
  ASSERT_EQ(refusal(text), "accepted") << text;
  EXPECT_EQ(read(text).fingerprint(), test::sample::plane().fingerprint()) << text;
}

void expect_refusal(const std::string& text, int line, const std::string& words) {
  EXPECT_THAT(refusal(text),
              AllOf(HasSubstr(detail::text("sample:", line, ": ")), HasSubstr(words)));
}

TEST(ReadGrid, TakesTextHoweverItWasSaved) {
  for (const std::string& clean : {su2, Gmsh{2}(), Gmsh{4}()}) {
    expect_the_grid(clean);
    for (const std::string& text : test::resaved(clean)) expect_the_grid(text);
    for (const char* number : {"0.25D+01", "+25.d-1", "0.25+001"})
      expect_the_grid(replaced(clean, "2.5", number));
  }
}

TEST(Decoding, TakesUtf16OfEitherByteOrderAndPassesOverWhatIsNoCharacter) {
  // The fourth character takes two units. The first half of another follows it, and a stray byte.
  const std::u16string units = u"\uFEFFa\u00E9\u2212\U0001D6FC" + std::u16string{0xD800, u'z'};
  for (const int first_shift : {0, 8}) {
    std::string bytes;
    for (const char16_t unit : units) {
      bytes +=
          {static_cast<char>(unit >> first_shift), static_cast<char>(unit >> (8 - first_shift))};
    }
    EXPECT_EQ(detail::read_decoded(test::sample_file(bytes + '\n')), "a\u00E9\u2212\U0001D6FCz");
  }
}

TEST(ReadGrid, TakesSu2AsOtherProgramsWriteIt) {
  const std::size_t points = su2.find("NPOIN");
  const std::size_t markers = su2.find("NMARK");
  const std::string with_z = "NPOIN= 5\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n2.5 0.5 0\n";
  const std::string flat = su2.substr(0, points) + with_z + su2.substr(markers);
  for (const std::string& text :
       {replaced(su2, "= ", "="), replaced(su2, "NELEM=", "nelem ="),
        replaced(su2, "NPOIN= 5", "NPOIN= 5 5"), "NZONE= 1\nIZONE= 1\n" + su2,
        su2 + "FFD_NBOX= 1\nFFD_CORNER_POINTS= 2\n0.0 0.0\n1.0 1.0\n",
        "NDIME= 2\n" + su2.substr(points) + su2.substr(9, points - 9), flat,
        replaced(flat, "NDIME= 2", "NDIME= 3"), replaced(su2, "9 0 1 2 3", "9 0 3 2 1"),
        replaced(su2, "3 4 2", "3 2 4"),
        replaced(replaced(su2, "NPOIN= 5", "NPOIN= 6"), "NMARK", "7.0 7.0 5\nNMARK"),
        replaced(su2, "0.0 0.0 0\n1.0 0.0 1\n", "1.0 0.0 1\n0.0 0.0 0\n"),
        replaced(replaced(su2, " 4", " 40"), "ELEMS= 40", "ELEMS= 4")}) {
    expect_the_grid(text);
  }
}

TEST(ReadGrid, KnowsSu2sMarkerHeadingsByTheirPlace) {
  for (const char* label : {"MARKERTAG= ", "MARKER TAG= ", "MARKER_TAG: ", "BOUNDARY = "})
    expect_the_grid(replaced(su2, "MARKER_TAG= ", label));
  for (const char* label : {"MARKERELEMS= ", "MARKER_ELEM= ", "MARKER ELEMS=", "MARKER_ELEMS: "})
    expect_the_grid(replaced(su2, "MARKER_ELEMS= ", label));
  expect_refusal(replaced(su2, "MARKER_TAG= far\n", ""), 15, "expected MARKER_TAG");
  expect_refusal(replaced(su2, "MARKER_ELEMS= 4\n", ""), 16, "expected MARKER_ELEMS");
  expect_refusal(replaced(su2, "ELEMS= 1", "ELEMS= 0"), 14, "more lines than its header");
}

TEST(ReadGrid, TakesFewerSu2MarkersThanAnnouncedIfTheyCloseTheBoundary) {
  const std::string three = replaced(su2, "NMARK= 2", "NMARK= 3");
  expect_the_grid(three);
  expect_the_grid(three + "NPERIODIC= 1\nPERIODIC_INDEX= 0\n0 0 0\n0 0 0\n0 0 0\n");
  EXPECT_THAT(refusal(su2.substr(0, su2.find("MARKER_TAG= far"))),
              ContainsRegex("boundary is open.* 1 of the markers .* truncated"));
}

TEST(ReadGrid, RefusesSu2sOffsetsOfTheStream) {
  const auto with = [](const std::string& line) {
    return replaced(su2, "NELEM", line + "\nNELEM");
  };
  expect_refusal(with("AOA_OFFSET= 5"), 2, "add 5 degrees to the angle of attack");
  expect_refusal("AOA_OFFSET=-0,5\n" + su2, 1, "add -0.5 degrees");
  expect_refusal(su2 + "AOA_OFFSET= 1e-3\n", 21, "delete this line");
  // A plane flow has no sideslip.
  for (const char* line : {"AOA_OFFSET= 0\nAOS_OFFSET= -0.0", "% AOA_OFFSET= 5", "AOS_OFFSET= 5"})
    expect_the_grid(with(line));
  const auto solid = test::sample_file("NDIME= 3\nAOS_OFFSET= 2\n");
  EXPECT_THAT(test::refusal([&] { read_grid<3>(solid); }),
              HasSubstr("sample:2: AOS_OFFSET= makes SU2 add 2 degrees to the angle of sideslip"));
}

TEST(ReadGrid, RefusesSu2sSendReceiveMarkers) {
  expect_refusal(replaced(su2, "NMARK= 2", "NMARK= 3") +
                     "MARKER_TAG= SEND_RECEIVE\nMARKER_ELEMS= 1\nSEND_TO= 1\n1 0 1\n",
                 21, "remove each with its lines and lower NMARK=");
}

TEST(ReadGrid, SkipsTheTopologyOfGmshsOlderFormat) {
  for (const bool binary : {false, true}) {
    expect_the_grid(replaced(Gmsh{2, binary}(), "$Nodes",
                             "$Entities\n2 1 0 0\n1 0 \n2 0 \n1 2 1 2 1 7 \n$EndEntities\n$Nodes"));
  }
}

TEST(ReadGrid, GivesGmshsPartitionsTheUsersNames) {
  for (const int version : {2, 4}) {
    const std::string file = test::sample::gmsh_partitions(version);
    expect_the_grid(file);
    EXPECT_EQ(read(replaced(file, "1 8 \"far\"", "0 8 \"far\"")).markers()[1].name, "8");
    EXPECT_THAT(refusal(replaced(file, "physical{8}", "physical{0}")),
                HasSubstr("the boundary is open"));
  }
}

TEST(ReadGrid, RefusesOneOfGmshsPartitionsAlone) {
  const auto without = [](std::string file, std::initializer_list<const char*> lines) {
    for (const char* line : lines) file = replaced(file, line, "\n");
    return file;
  };
  const std::string list = replaced(test::sample::gmsh_partitions(2), "ments\n8", "ments\n5");
  const std::string blocks = replaced(test::sample::gmsh_partitions(4), "6 8 1 8", "4 5 1 7");
  for (const std::string& file :
       {without(list, {"\n2 1 4 12 4 1 2 2 5\n3 1 4 12 4 1 2 5 3\n", "\n8 2 4 10 3 1 2 2 5 3\n"}),
        without(blocks, {"\n1 4 1 2\n2 2 5\n3 5 3\n", "\n2 3 2 1\n8 2 5 3\n"})}) {
    EXPECT_THAT(refusal(file), ContainsRegex("only partition 1, .*PartitionSplitMeshFiles = 0"));
  }
}

TEST(ReadGrid, TakesGmshsNamesWhereverAndHoweverGmshDoes) {
  const std::string names =
      "$PhysicalNames\n3\n1 7 \"wall\"\n1 8 \"far\"\n2 7 \"fluid\"\n$EndPhysicalNames\n";
  for (Gmsh format : gmsh_formats) expect_the_grid(replaced(format(), names, "") + names);
  expect_the_grid(replaced(replaced(Gmsh{2}(), "2.2 0 8", "2 0 8"), names,
                           "$PhysicalNames\n2\n7 \"wall\"\n8 \"far\"\n$EndPhysicalNames\n"));
}

TEST(ReadGrid, TakesEveryGmshFormat) {
  for (Gmsh format : gmsh_formats) {
    expect_the_grid(format());
    expect_the_grid(format() + "$NodeData\n1\n\"p\"\n$EndNodeData\n$Periodic\n0\n$EndPeriodic\n");
    format.tags = {3, 20, 21, 1000, 2000000000};
    expect_the_grid(format());
    format.parametric = true;
    expect_the_grid(format());
    format.big_endian = true;
    expect_the_grid(format());
  }
}

TEST(ReadGrid, NamesMarkersByTheirPhysicalGroups) {
  const Grid<2> grid = read(
      replaced(replaced(Gmsh{4}(), "\"wall\"", "\"wing #1, top\""), "1 8 \"far\"", "0 8 \"far\""));
  EXPECT_EQ(grid.markers()[0].name, "wing #1, top");
  EXPECT_EQ(grid.markers()[1].name, "8");
  // Format 2.2 lists a cell again for each further group.
  const std::string cell = "7 2 2 7 1 2 5 3\n";
  for (const char* again : {"8 2 2 9 1 2 5 3\n", "8 2 2 9 1 2 3 5\n"}) {
    expect_the_grid(
        replaced(replaced(Gmsh{2}(), cell, cell + again), "$Elements\n7", "$Elements\n8"));
  }
}

TEST(ReadGrid, RefusesAFaultySu2FileAtItsLine) {
  const auto changed = [](const char* from, const char* to) { return replaced(su2, from, to); };
  expect_refusal("", 1, "neither SU2's NDIME= nor Gmsh's $MeshFormat");
  expect_refusal(changed("NDIME= 2", "NDIME= 1"), 1, "a 2D grid was asked for");
  expect_refusal(changed("NELEM= 2", "NELEM= 2000"), 2, "cannot hold");
  expect_refusal(changed("NELEM= 2", "NELEM= 1"), 4, "more lines than its header");
  expect_refusal(changed("NELEM= 2", "NELEM= 3"), 5, "found \"NPOIN\"");
  expect_refusal(changed("5 1 4 2", "22 1 4 2"), 4, "export a first-order 2D mesh");
  expect_refusal(changed("5 1 4 2", "5 1 5 2"), 4, "uses node 5");
  expect_refusal(changed("9 0 1 2 3", "9 0 1 3 2"), 3, "crosses itself");
  expect_refusal(changed("2.5", "nan"), 10, "expected a coordinate");
  expect_refusal(changed("2.5", "2.5x"), 10, "found \"2.5x\"");
  expect_refusal(changed("NMARK= 2", "NMARK= 1"), 15, "more markers");
  expect_refusal(changed("ELEMS= 4\n3 1 4\n", "ELEMS= 3\n"), 4, "the boundary is open");
  expect_refusal(su2 + su2, 21, "another zone");
  EXPECT_THAT(test::refusal([] { read_grid<2>("absent.su2"); }),
              HasSubstr("absent.su2: cannot open"));
}

TEST(ReadGrid, RefusesAFaultyGmshFileAtItsLine) {
  const auto changed = [](const char* from, const char* to) {
    return replaced(Gmsh{2}(), from, to);
  };
  expect_refusal(changed("2.2 0", "4 0"), 2, "save with -format msh41 or msh22");
  expect_refusal("$NOD\n0\n$ENDNOD\n", 1, "save with -format msh41 or msh22");
  expect_refusal(changed("2.5 0.5 0", "2.5 0.5 1"), 12, "mesh it in the x-y plane");
  expect_refusal(changed("99 0", "5 0"), 17, "node 5 is defined twice");
  expect_refusal(changed("7 2 2 7 1 2 5 3", "7 2 2 7 1 2 6 3"), 27, "does not define");
  expect_refusal(changed("7 2 2", "7 9 2"), 27, "gmsh -order 1");
  expect_refusal(changed("7 2 2", "7 4 2"), 27, "mesh with gmsh -2");
  expect_refusal(changed("1 1 2 7", "1 1 2 0"), 26, "the boundary is open");
  expect_refusal(replaced(Gmsh{4}(), "2 1 2 1\n", "2 1 9 1\n"), 43, "second or higher order");
  for (Gmsh format : gmsh_formats) {
    format.physical = false;
    EXPECT_THAT(refusal(format()),
                AllOf(HasSubstr("no physical groups"), HasSubstr("Physical Curve")));
  }
}

std::vector<std::string> every_format() {
  std::vector<std::string> files{su2};
  for (Gmsh format : gmsh_formats) files.push_back(format());
  return files;
}

TEST(ReadGrid, RefusesAFileCutAtAnyByte) {
  for (const std::string& whole : every_format()) {
    for (std::size_t size = 0; size + 1 < whole.size(); ++size) {
      ASSERT_THAT(refusal(whole.substr(0, size)), ContainsRegex("sample(:| *: byte )[0-9]+: .*; "))
          << size;
    }
  }
}

TEST(ReadGrid, KeepsAMarkersNameWhole) {
  // The last three hold the bytes of a no-break space.
  for (const std::string name :
       {"flap#2", "50%", "a//b", "a < b & c", "voil\xC3\xA0", "\xC2\xB0", "\xD0\xA0"}) {
    EXPECT_EQ(read(replaced(su2, "wall", name + " % remark")).markers()[0].name, name);
    EXPECT_EQ(read(replaced(Gmsh{4}(), "wall", name)).markers()[0].name, name);
  }
  expect_the_grid(replaced(su2, " ", "\xC2\xA0"));
  expect_the_grid(replaced(su2, " ", "\xA0"));
}

TEST(ReadGrid, RefusesWhatItCouldNotUseOrName) {
  const std::string null(1, '\0');
  expect_refusal(replaced(su2, "far", "f" + null + "r"), 15, "\"f?r\" holds a control character");
  expect_refusal(Gmsh{2}() + "$A" + null, 29, "control character");
  expect_refusal(replaced(su2, "2.5", "1e308"), 10, "the limit of its size is 1e+50");
  expect_refusal(replaced(su2, "2.5", "+-2.5"), 10, "expected a coordinate");
  expect_refusal(replaced(Gmsh{2}(), "1 1 2 7", "1 1 2 -9223372036854775808"), 21, "physical tag");
}

TEST(WriteSu2, RefusesANameThatWouldComeBackChanged) {
  const test::ScratchFolder folder;
  const Grid<2> plane = test::sample::plane();
  for (const char* name : {"=1+1", "a #1", "\"a\"", "a\nNMARK", " a"}) {
    std::vector<Marker> markers = plane.markers();
    markers[0].name = name;
    const Grid<2> grid(plane.points(), plane.cells(), markers);
    EXPECT_THAT(test::refusal([&] { write_su2(folder / "a", grid); }), HasSubstr("rename"));
  }
}

TEST(WriteSu2, IsReadBackExactly) {
  const test::ScratchFolder folder;
  const Grid<2> box = box_grid({.width = 0.1, .height = 1e-7, .columns = 3, .rows = 7});
  write_su2(folder / "box.su2", box);
  EXPECT_EQ(read_grid<2>(folder / "box.su2").fingerprint(), box.fingerprint());
  write_su2(folder / "line.su2", line_grid({.cells = 3}));
  EXPECT_EQ(read_grid<1>(folder / "line.su2").fingerprint(), line_grid({.cells = 3}).fingerprint());
  EXPECT_THROW(write_su2(folder / "box.su2/inside", box), OutputError);
}

}  // namespace read_grid_test
