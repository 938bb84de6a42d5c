// The flutter speed of your own wing:
//
//     mesh_with_modes wing.su2 wing.frd
//
// The mesh is SU2, Gmsh or CGNS, in metres, with the markers named below. The modes are CalculiX's;
// `read_modes` also takes a table. With no files it takes a plate on a coarse, generated grid.

#include <couplet/analysis/flutter.hpp>
#include <couplet/fluid/euler.hpp>
#include <couplet/fluid/linearised.hpp>
#include <couplet/grid/wing_grid.hpp>
#include <couplet/io/read_grid.hpp>
#include <couplet/io/read_modes.hpp>
#include <couplet/motion/spring_analogy.hpp>
#include <couplet/structure/cantilever_plate.hpp>
#include <couplet/structure/modal_model.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using namespace couplet;
  if (argc != 1 && argc != 3) throw InputError("usage: mesh_with_modes [MESH MODES.frd]");
  const bool given = argc == 3;
  const WingGridParams wing{
      .semispan = 1, .root_chord = 0.4, .tip_chord = 0.4, .sweep = 0, .refine = 0.25};
  const CantileverPlateParams plate{.root_chord = 0.4, .tip_chord = 0.4, .semispan = 1, .modes = 2};
  const Grid<3> grid = given ? read_grid<3>(argv[1]) : wing_grid(naca_65a004(), wing);
  const Modes modes = given ? read_modes(argv[2]) : cantilever_plate_modes(plate);

  const Boundaries markers{
      .walls = {"wing"}, .far_fields = {"farfield"}, .symmetry_planes = {"symmetry"}};
  const Euler<3> fluid{grid, {.mach = 0.5, .density = 1.225}, markers};
  // The model carries the modes from their own points to the wall, by a spline.
  AeroelasticProblem problem{Linearised{fluid}, ModalModel{modes}, SpringAnalogy{grid}};

  const FlutterResult result = find_flutter(problem);
  std::cerr << in_words(result.verdict.outcome) << '\n';
  for (const Doubt& doubt : result.verdict.doubts) std::cerr << "doubt: " << doubt.reason << '\n';
  std::cout << "stable_up_to = " << result.stable_up_to << '\n';
  if (result.flutter) std::cout << "flutter_speed = " << result.flutter->speed << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
