#pragma once

#include <array>
#include <bit>
#include <string>
#include <vector>

#include "couplet/grid/grid.hpp"
#include "support/solid_grids.hpp"

/// The contents of a small file in each format that is read.
namespace couplet::test::sample {

using detail::text;

/// Every plane mesh here holds this: a quadrilateral, with a triangle on its right.
inline Grid<2> plane() {
  Elements cells;
  cells.add(Shape::quadrilateral, {0, 1, 2, 3});
  cells.add(Shape::triangle, {1, 4, 2});
  return {Vector{{0, 0, 1, 0, 1, 1, 0, 1, 2.5, 0.5}},
          cells,
          {{"wall", {Shape::segment, std::array{0, 1}}},
           {"far", {Shape::segment, std::array{1, 4, 4, 2, 2, 3, 3, 0}}}}};
}

inline const std::string su2 = R"(NDIME= 2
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
    out = text("$MeshFormat\n", version == 2 ? "2.2 " : "4.1 ", binary ? 1 : 0, " 8\n");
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
    const Grid<2> grid = plane();
    return {{1, 1, 1, 7, grid.markers()[0].faces},
            {1, 2, 1, 8, grid.markers()[1].faces},
            {2, 1, 3, 7, {Shape::quadrilateral, grid.cells().nodes(0)}},
            {2, 1, 2, 7, {Shape::triangle, grid.cells().nodes(1)}}};
  }

  template <std::regular Value>
  void put(Value value) {
    if (!binary) {
      out += text(out.back() == '\n' ? "" : " ", value);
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
    for (const double x : plane().point(node).entries) put(x);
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
        if (!binary) out += text(' ', block.type, " 2");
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

inline const std::array<Gmsh, 4> gmsh_formats{{{2, false}, {2, true}, {4, false}, {4, true}}};

/// The sample as Gmsh saves two partitions with `Mesh.PartitionOldStyleMsh2 = 0`, in format 2.2 or
/// 4.1. Each cell is a partition, and the group that the cut inherits has the tag of "wall".
inline std::string gmsh_partitions(int version) {
  const std::string names = R"($PhysicalNames
7
1 7 "wall"
1 8 "far"
1 11 "_part{1}_physical{-7}_dim{1}"
1 12 "_part{2}_physical{8}_dim{1}"
1 13 "_part{1}_physical{8}_dim{1}"
1 14 "_part{1,2}_physical{7}_dim{1}"
2 7 "fluid"
$EndPhysicalNames
)";
  if (version == 2) {
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + names + R"($Nodes
5
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
5 2.5 0.5 0
$EndNodes
$Elements
8
1 1 4 11 3 1 1 1 2
2 1 4 12 4 1 2 2 5
3 1 4 12 4 1 2 5 3
4 1 4 13 5 1 1 3 4
5 1 4 13 5 1 1 4 1
6 1 2 14 6 2 3
7 3 4 9 2 1 1 1 2 3 4
8 2 4 10 3 1 2 2 5 3
$EndElements
)";
  }
  return "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n" + names + R"($PartitionedEntities
2
0
0 4 2 0
3 1 1 1 1 0 0 0 1 0 0 1 11 0
4 1 2 1 2 1 0 0 2.5 1 0 1 12 0
5 1 2 1 1 0 0 0 1 1 0 1 13 0
6 2 1 2 1 2 1 0 0 1 1 0 1 14 0
2 2 1 1 1 0 0 0 1 1 0 1 9 0
3 2 1 1 2 1 0 0 2.5 1 0 1 10 0
$EndPartitionedEntities
$Nodes
1 5 1 5
2 2 0 5
1
2
3
4
5
0 0 0
1 0 0
1 1 0
0 1 0
2.5 0.5 0
$EndNodes
$Elements
6 8 1 8
1 3 1 1
1 1 2
1 4 1 2
2 2 5
3 5 3
1 5 1 2
4 3 4
5 4 1
1 6 1 1
6 2 3
2 2 3 1
7 1 2 3 4
2 3 2 1
8 2 5 3
$EndElements
)";
}

/// The house in Gmsh's format 2.2, with the type numbers of its manual.
inline std::string gmsh_house() {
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

inline const std::string table =
    "id x y z dx_mode1 dy_mode1 dz_mode1 dx_mode2 dy_mode2 dz_mode2\n"
    "1 0.5 1.5 -2.5 1 2 3 4 5 6\n"
    "2 3.5 4.5 5.5 7 8 9 10 11 1.2e1\n";

/// The frequencies are 2 and 3 rad/s.
inline const std::string frd = R"(    1C
    1UPGM               CalculiX
    2C                             3                                     1
 -1        10 5.00000E-01 1.50000E+00-2.50000E+00
 -1        11 9.00000E+00 9.00000E+00 9.00000E+00
 -11000000020 3.50000E+00 4.50000E+00 5.50000E+00
 -3
    3C                             1                                     1
 -1         1   11    0    1
 -2        10        11
 -3
  100CL  101 1.000000000           1                     0    1           1
 -4  DISP        4    1
 -1        10 9.00000E+00 9.00000E+00 9.00000E+00
 -3
    1PGM                1.000000E+00
  100CL  1023.1830989E-1           2                     2    2MODAL      1
 -4  DISP        4    1
 -5  D1          1    2    1    0
 -1        10 1.00000E+00 2.00000E+00 3.00000E+00
 -11000000020 7.00000E+00 8.00000E+00 9.00000E+00
 -3
  100CL  1023.1830989E-1           1                     2    2MODAL      1
 -4  STRESS      6    1
 -1        10 1.00000E+00 1.00000E+00 1.00000E+00 1.00000E+00 1.00000E+00 1.00000E+00
 -3
  100CL  103 0.477464829           2                     2    3MODAL      1
 -4  DISP        4    1
 -1        104.00000E+0005.00000E+0006.00000E+000
 -11000000020 1.00000E+01 1.10000E+01 1.20000E+01
 -3
 9999
)";

inline const std::string matrix =
    "%%MatrixMarket matrix coordinate real symmetric\n% a remark\n2 2 3\n1 1 4.5\n2 1 -1\n2 2 3\n";

/// A symmetric section, in Selig's order.
inline const std::string airfoil =
    "A section\n1.0 0.0\n0.8 0.03\n0.5 0.05\n0.2 0.05\n0.05 0.03\n0.0 0.0\n"
    "0.05 -0.03\n0.2 -0.05\n0.5 -0.05\n0.8 -0.03\n1.0 0.0\n";

}  // namespace couplet::test::sample
