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

template <int Dim>
void expect_it_opens(const Grid<Dim>& grid, double size) {
  const test::ScratchFolder folder;
  const auto index = folder / "\"a\" <&>.pvd";
  VtuSeries{index}.write(Named<Dim>{grid});
  const auto script = std::filesystem::path(__FILE__).parent_path() / "../support/open_vtu.py";
  const std::string command = text("/usr/bin/python3 -B '", script.string(), "' '", index.string(),
                                   "' > '", (folder / "found").string(), "'");
  ASSERT_EQ(std::system(command.c_str()), 0);
  EXPECT_EQ(folder.read("found"),
            text(size, "\n=mode \"1\" 1\n<a> & 'b' 1\n\xCE\xB1 1\n\xC3\xA9 1"));
}

TEST(Vtk, AndMeshioOpenEveryKindOfCellAndKeepTheNames) {
  if (std::system("/usr/bin/python3 -c 'import meshio, vtkmodules'") != 0)
    GTEST_SKIP() << "install python3-vtk9 and python3-meshio";
  expect_it_opens(line_grid({.length = 3.0, .cells = 4}), 3.0);
  for (const bool triangles : {false, true})
    expect_it_opens(box_grid({.width = 2.0, .height = 3.0, .triangles = triangles}), 6.0);
  expect_it_opens(test::house(), 2.5);
}

}  // namespace vtk_test
