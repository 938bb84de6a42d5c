#include <gtest/gtest.h>

#include <cstdlib>

#include "couplet/io/vtu_series.hpp"
#include "support/scratch_folder.hpp"
#include "support/solid_grids.hpp"

namespace vtk_test {
using namespace couplet;

/// A fluid whose fields have awkward names: the last is in Latin-1.
template <int Dim>
struct Named {
  Grid<Dim> mesh;

  void try_step(const Step& /*step*/, const Motion& /*motion*/) {}
  void commit() {}
  const Vector& load() const { return mesh.points(); }
  const Grid<Dim>& grid() const { return mesh; }
  const Vector& positions() const { return mesh.points(); }
  std::vector<Field> fields() const {
    std::vector<Field> all;
    for (const char* name : {"=mode \"1\"", "<a> & 'b'", "\xCE\xB1", "\xE9"})
      all.push_back({name, Dim, Field::Location::nodes, Vector::Unit(mesh.points().size(), 1)});
    return all;
  }
};

/// Whether the tests' Python, which has Debian's VTK, has meshio too.
bool has_readers() { return std::system("/usr/bin/python3 -c 'import meshio, vtkmodules'") == 0; }

/// What the script finds in a frame of `grid`, when run by `python`.
template <int Dim>
std::string found_in(const Grid<Dim>& grid, const VtuParams& params,
                     const std::string& python = "/usr/bin/python3") {
  const test::ScratchFolder folder;
  const auto index = folder / "\"a\" <&>.pvd";
  VtuSeries{index, {.vtu = params}}.write(Named<Dim>{grid});
  const auto script = std::filesystem::path(__FILE__).parent_path() / "../support/open_vtu.py";
  const std::string command = text("'", python, "' -B '", script.string(), "' '", index.string(),
                                   "' > '", (folder / "found").string(), "'");
  EXPECT_EQ(std::system(command.c_str()), 0);
  return folder.read("found");
}

std::string expected(double size) {
  return text(size, "\n=mode \"1\" 1\n<a> & 'b' 1\n\xCE\xB1 1\n\xC3\xA9 1");
}

std::vector<std::string> built_encodings() {
#ifdef COUPLET_HAS_ZLIB
  return {"text", "binary", "zlib"};
#else
  return {"text", "binary"};
#endif
}

TEST(Vtk, AndMeshioOpenEveryKindOfCellAndKeepTheNames) {
  if (!has_readers()) GTEST_SKIP() << "install python3-vtk9 and python3-meshio";
  for (const std::string& encoding : built_encodings()) {
    SCOPED_TRACE(encoding);
    const VtuParams params{.encoding = encoding, .prisms = "any-vtk"};
    EXPECT_EQ(found_in(line_grid({.length = 3.0, .cells = 4}), params), expected(3.0));
    EXPECT_EQ(found_in(box_grid({.width = 2.0, .height = 3.0, .triangles = true}), params),
              expected(6.0));
    EXPECT_EQ(found_in(test::house(), params), expected(2.5));
  }
}

/// Its 131,072 nodes fill whole blocks of the compression, and its cells do not.
TEST(Vtk, AndMeshioOpenALargeFrame) {
  if (!has_readers()) GTEST_SKIP() << "install python3-vtk9 and python3-meshio";
  const Grid<2> grid = box_grid({.width = 2.0, .height = 3.0, .columns = 511, .rows = 255});
  for (const std::string& encoding : built_encodings())
    EXPECT_EQ(found_in(grid, {.encoding = encoding}), expected(6.0)) << encoding;
}

/// The house has a hexahedron, pyramids and tetrahedra of volume 2, and a prism of volume 0.5.
void expect_positive_prisms(const std::string& python) {
  const std::string is_new =
      text("'", python, "' -c 'from vtkmodules.vtkCommonCore import ",
           "vtkVersion as v; exit((v.GetVTKMajorVersion(), ", "v.GetVTKMinorVersion()) < (9, 7))'");
  const char* const own = std::system(is_new.c_str()) == 0 ? "new-vtk" : "old-vtk";
  for (const std::string_view prisms : VtuParams::prism_forms) {
    const double volume = prisms == own || prisms == "any-vtk" ? 2.5 : 1.5;
    EXPECT_EQ(found_in(test::house(), {"binary", std::string(prisms)}, python), expected(volume))
        << prisms;
  }
}

TEST(Vtk, GivesPrismsAPositiveVolume) {
  if (!has_readers()) GTEST_SKIP() << "install python3-vtk9 and python3-meshio";
  expect_positive_prisms("/usr/bin/python3");
  // Another version, such as conda-forge's vtk-base with meshio.
  if (const char* const python = std::getenv("COUPLET_VTK_PYTHON")) expect_positive_prisms(python);
}

}  // namespace vtk_test
