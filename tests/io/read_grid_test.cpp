#include "couplet/io/read_grid.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <random>

#include "couplet/grid/box.hpp"
#include "couplet/io/write_su2.hpp"
#include "support/refusal.hpp"
#include "support/text_files.hpp"

namespace read_grid_test {
using namespace couplet;
using test::replaced;
using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;

// Every sample holds this: a quadrilateral, with a triangle on its right.
Grid<2> expected() {
  Elements cells;
  cells.add(Shape::quadrilateral, {0, 1, 2, 3});
  cells.add(Shape::triangle, {1, 4, 2});
  return {Vector{{0, 0, 1, 0, 1, 1, 0, 1, 2.5, 0.5}},
          cells,
          {{"wall", {Shape::segment, std::array{0, 1}}},
           {"far", {Shape::segment, std::array{1, 4, 4, 2, 2, 3, 3, 0}}}}};
}

const std::string su2 = R"(NDIME= 2
NELEM= 2
9 0 1 2 3 0
5 1 4 2 1
NPOIN= 5
0.0 0.0 0
1.0 0.0 1
1.0 1.0 2
0.0 1.0 3
2.5 0.5 4
NMARK= 2
MARKER_TAG= wall
MARKER_ELEMS= 1
3 0 1
MARKER_TAG= far
MARKER_ELEMS= 4
3 1 4
3 4 2
3 2 3
3 3 0
)";

/// Writes the sample in any of Gmsh's formats, as the reference manual lays them out.
struct Gmsh {
  int version = 2;
  bool binary = false;
  bool big_endian = false;
  bool parametric = false;
  bool physical = true;
  std::array<int, 5> tags{1, 2, 3, 4, 5};
  std::string out{};

  std::string operator()() {
    out = detail::text("$MeshFormat\n", version == 2 ? "2.2 " : "4.1 ", binary ? 1 : 0, " 8\n");
    if (binary) record(1);
    end("MeshFormat");
    out += "$PhysicalNames\n3\n1 7 \"wall\"\n1 8 \"far\"\n2 7 \"fluid\"\n$EndPhysicalNames\n";
    if (version == 4) entities();
    version == 2 ? node_list() : node_blocks();
    version == 2 ? element_list() : element_blocks();
    return out;
  }

  using Size = std::int64_t;
  struct Block {
    int dimension;
    int entity;
    int type;
    int group;
    Elements elements;
  };

  std::vector<Block> blocks() const {
    const Grid<2> grid = expected();
    return {{1, 1, 1, 7, grid.markers()[0].faces},
            {1, 2, 1, 8, grid.markers()[1].faces},
            {2, 1, 3, 7, {Shape::quadrilateral, grid.cells().nodes(0)}},
            {2, 1, 2, 7, {Shape::triangle, grid.cells().nodes(1)}}};
  }

  template <std::regular Value>
  void put(Value value) {
    if (!binary) {
      out += detail::text(out.back() == '\n' ? "" : " ", value);
      return;
    }
    auto bytes = std::bit_cast<std::array<char, sizeof(Value)>>(value);
    if (big_endian) std::ranges::reverse(bytes);
    out.append(bytes.data(), bytes.size());
  }

  template <std::regular... Values>
  void record(Values... values) {
    (put(values), ...);
    if (!binary) out += '\n';
  }

  void end(const std::string& name) { out += (binary ? "\n$End" : "$End") + name + "\n"; }

  void entities() {
    out += "$Entities\n";
    record(Size{0}, Size{2}, Size{1}, Size{0});
    for (const Block& block : blocks()) {
      if (block.type == 2) continue;
      put(block.entity);
      for (const double corner : {0.0, 0.0, 0.0, 2.5, 1.0, 0.0}) put(corner);
      physical ? record(Size{1}, block.group, Size{0}) : record(Size{0}, Size{0});
    }
    end("Entities");
  }

  void coordinates(int node) {
    for (const double x : expected().point(node).entries) put(x);
    put(0.0);
  }

  /// Both formats list the nodes backwards, and then one that no cell uses.
  void node_list() {
    out += parametric ? "$ParametricNodes\n6\n" : "$Nodes\n6\n";
    for (int node = 4; node >= -1; --node) {
      put(node < 0 ? 99 : tags[node]);
      coordinates(std::max(node, 0));
      parametric ? record(2, 1, 0.25, 0.75) : record();
    }
    end(parametric ? "ParametricNodes" : "Nodes");
  }

  void node_blocks() {
    out += "$Nodes\n";
    record(Size{1}, Size{6}, Size{tags[0]}, Size{std::max(99, tags[4])});
    record(2, 1, parametric ? 1 : 0, Size{6});
    for (int node = 4; node >= -1; --node) record(Size{node < 0 ? 99 : tags[node]});
    for (int node = 4; node >= -1; --node) {
      coordinates(std::max(node, 0));
      parametric ? record(0.25, 0.75) : record();
    }
    end("Nodes");
  }

  void element_list() {
    out += "$Elements\n7\n";
    for (int tag = 0; const Block& block : blocks()) {
      if (binary) record(block.type, block.elements.size(), 2);
      for (int e = 0; e < block.elements.size(); ++e) {
        put(++tag);
        if (!binary) out += detail::text(' ', block.type, " 2");
        put(physical ? block.group : 0);
        put(block.entity);
        for (const int node : block.elements.nodes(e)) put(tags[node]);
        record();
      }
    }
    end("Elements");
  }

  void element_blocks() {
    out += "$Elements\n";
    record(Size{4}, Size{7}, Size{1}, Size{7});
    for (Size tag = 0; const Block& block : blocks()) {
      record(block.dimension, block.entity, block.type, Size{block.elements.size()});
      for (int e = 0; e < block.elements.size(); ++e) {
        put(++tag);
        for (const int node : block.elements.nodes(e)) put(Size{tags[node]});
        record();
      }
    }
    end("Elements");
  }
};

const std::array<Gmsh, 4> formats{{{2, false}, {2, true}, {4, false}, {4, true}}};

Grid<2> read(const std::string& text) { return read_grid<2>(test::sample_file(text)); }
std::string refusal(const std::string& text) {
  return test::refusal([&] { read(text); });
}

void expect_the_grid(const std::string& text) {
  ASSERT_EQ(refusal(text), "accepted") << text;
  EXPECT_EQ(read(text).fingerprint(), expected().fingerprint()) << text;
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

TEST(ReadGrid, TakesEveryGmshFormat) {
  for (Gmsh format : formats) {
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
  expect_the_grid(replaced(replaced(Gmsh{2}(), cell, cell + "8 2 2 9 1 2 5 3\n"), "$Elements\n7",
                           "$Elements\n8"));
}

TEST(ReadGrid, RefusesAFaultySu2FileAtItsLine) {
  const auto changed = [](const char* from, const char* to) { return replaced(su2, from, to); };
  expect_refusal("", 1, "neither SU2's NDIME= nor Gmsh's $MeshFormat");
  expect_refusal(changed("NDIME= 2", "NDIME= 1"), 1, "a 2D grid was asked for");
  expect_refusal(changed("NELEM= 2", "NELEM= 2000000000"), 2, "cannot hold");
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
  expect_refusal(changed("2.5 0.5 0", "2.5 0.5 1"), 12, "mesh it in the x-y plane");
  expect_refusal(changed("99 0", "5 0"), 17, "node 5 is defined twice");
  expect_refusal(changed("7 2 2 7 1 2 5 3", "7 2 2 7 1 2 6 3"), 27, "does not define");
  expect_refusal(changed("7 2 2", "7 9 2"), 27, "gmsh -order 1");
  expect_refusal(changed("7 2 2", "7 4 2"), 27, "mesh with gmsh -2");
  expect_refusal(changed("1 1 2 7", "1 1 2 0"), 26, "the boundary is open");
  expect_refusal(replaced(Gmsh{4}(), "2 1 2 1\n", "2 1 9 1\n"), 43, "second or higher order");
  for (Gmsh format : formats) {
    format.physical = false;
    EXPECT_THAT(refusal(format()),
                AllOf(HasSubstr("no physical groups"), HasSubstr("Physical Curve")));
  }
}

std::vector<std::string> every_format() {
  std::vector<std::string> files{su2};
  for (Gmsh format : formats) files.push_back(format());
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

TEST(ReadGrid, ADamagedByteGivesAValidGridOrAPlacedError) {
  std::mt19937 random(1);
  for (const std::string& whole : every_format()) {
    for (int trial = 0; trial < 400; ++trial) {
      std::string damaged = whole;
      damaged[random() % damaged.size()] =
          static_cast<char>(trial % 2 == 0 ? random() : '0' + random() % 10);
      ASSERT_THAT(refusal(damaged), ContainsRegex("^accepted$|sample(:|: byte )[0-9]+: "))
          << damaged;
    }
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
