// The speed at which a wing starts to flutter, from its natural modes and the flow in three
// dimensions, linearised about its steady state. The defaults are the AGARD 445.6 wing.

#include <filesystem>
#include <numbers>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "couplet/analysis/flutter.hpp"
#include "couplet/analysis/verify_flutter.hpp"
#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/distribute.hpp"
#include "couplet/grid/refine_grid.hpp"
#include "couplet/grid/split_cells.hpp"
#include "couplet/grid/wing_grid.hpp"
#include "couplet/io/read_airfoil.hpp"
#include "couplet/io/read_grid.hpp"
#include "couplet/io/read_modes.hpp"
#include "couplet/io/vtu.hpp"
#include "couplet/runtime/make_fluid.hpp"
#include "couplet/runtime/make_mover.hpp"
#include "couplet/runtime/make_viscous_fluid.hpp"
#include "couplet/structure/cantilever_plate.hpp"
#include "couplet/structure/modal_model.hpp"
#include "support/airfoil_name.hpp"
#include "support/search_report.hpp"
#include "support/viscous_options.hpp"

namespace {

using namespace couplet;
using Problem = AeroelasticProblem<AnyAerodynamics, ModalModel, AnyMover>;

struct ModeOptions {
  COUPLET_PARAMETERS(ModeOptions,
    (std::string, modes, "", rule::any, "", "table of mode shapes, or CalculiX's .frd or .sti, in place of a plate's modes"),
    (std::vector<double>, modal_masses, {}, rule::any, "kg", "mass of each mode of a table"),
    (std::vector<double>, modal_stiffnesses, {}, rule::any, "N/m", "stiffness of each mode of a table"),
    (std::optional<int>, mode_count, {}, rule::at_least(1), "", "number of modes to use, if not all of the file's, or 4"),
    (std::optional<int>, modes_step, {}, rule::at_least(1), "", "step of a .frd whose modes to use, counted among all steps of the deck"),
    (double, modes_length_unit, 1.0, rule::positive, "m", "unit of length of the file"),
    (double, modes_mass_unit, 1.0, rule::positive, "kg", "unit of mass of the file and the lists"))
};

struct MeshOptions {
  using Names = std::vector<std::string>;
  COUPLET_PARAMETERS(MeshOptions,
    (std::string, mesh, "", rule::any, "", "SU2, Gmsh or CGNS file, in metres, to use in place of a generated grid"),
    (Names, wall, Names{"wing"}, rule::any, "", "markers of the wing"),
    (Names, farfield, Names{"farfield"}, rule::any, "", "markers of the far field"),
    (Names, symmetry, Names{"symmetry"}, rule::any, "", "markers of planes of symmetry, if the mesh has any"),
    (Names, fixed_wall, {}, rule::any, "", "markers of walls that stay still, such as a tunnel's"),
    (std::string, mover, "springs", rule::any, "", "way in which the grid follows the wall"),
    (bool, transpiration, false, rule::any, "", "choice to keep the grid still, and let the fluid through the wall instead"))
};

struct ShapeOptions {
  COUPLET_PARAMETERS(ShapeOptions,
    (std::string, airfoil, "65A004", rule::any, "", "65A004, four NACA digits, or a file of coordinates"),
    (bool, tetrahedra, false, rule::any, "", "choice to split each cell into tetrahedra"))
};

/// The constants of the AGARD 445.6 wing's weakened model 3 (Yates 1988).
struct IndexOptions {
  COUPLET_PARAMETERS(IndexOptions,
    (double, semichord, 0.27935, rule::positive, "m", "b in the index U / (b w sqrt(mass / (density volume)))"),
    (double, frequency, 239.3, rule::positive, "rad/s", "w in the index"),
    (double, mass, 1.863, rule::positive, "kg", "mass in the index"),
    (double, volume, 0.13035, rule::positive, "m^3", "volume in the index"))
};

struct Case {
  EulerParams stream{.mach = 0.678, .density = 0.2082};
  examples::ViscousOptions viscous;
  ModeOptions modes;
  ModalModelParams model;
  MeshOptions mesh;
  ShapeOptions shape;
  WingGridParams wing;
  IndexOptions index;
  FlutterParams search;
  examples::VerifyParams check;
  LinearisedParams linear{.tolerance = 1e-4};
};

Airfoil section(const std::string& name) {
  if (name == "65A004") return naca_65a004();
  return examples::names_a_file(name) ? read_airfoil(name) : naca(name);
}

Grid<3> make_grid(const examples::Driver& driver, const Case& setup) {
  if (!setup.mesh.mesh.empty()) {
    driver.refuse_changed("Generated grid", "--mesh gives the grid");
    if (!setup.modes.modes.empty())
      driver.refuse_changed("Planform", "--mesh and --modes give the wing");
    return read_grid<3>(setup.mesh.mesh);
  }
  WingGridParams wing = setup.wing;
  wing.reynolds = setup.viscous.reynolds();
  const Grid<3> grid = wing_grid(section(setup.shape.airfoil), wing);
  return setup.shape.tetrahedra ? split_into_tetrahedra(grid) : grid;
}

Modes make_modes(const examples::Driver& driver, const Case& setup) {
  const ModeOptions& options = setup.modes;
  if (!options.modes.empty()) {
    return read_modes(options.modes, options.modal_masses, options.modal_stiffnesses,
                      {.step = options.modes_step, .count = options.mode_count})
        .from_units(options.modes_length_unit, options.modes_mass_unit);
  }
  for (const char* prefix : {"modal-", "modes-"})
    driver.refuse_changed(prefix, "there is no --modes");
  // A plate of the planform, 4% thick, of the laminated mahogany of the AGARD wing (Yates 1988).
  const WingGridParams& wing = setup.wing;
  return cantilever_plate_modes({.root_chord = wing.root_chord,
                                 .tip_chord = wing.tip_chord,
                                 .semispan = wing.semispan,
                                 .sweep = wing.sweep,
                                 .root_thickness = 0.04 * wing.root_chord,
                                 .tip_thickness = 0.04 * wing.tip_chord,
                                 .biconvex = true,
                                 .density = 381.98,
                                 .youngs_modulus = 3.1511e9,
                                 .poisson_ratio = 0.31,
                                 .cross_modulus = 0.4162e9,
                                 .shear_modulus = 0.4392e9,
                                 .grain_sweep = wing.sweep,
                                 .modes = options.mode_count.value_or(4)});
}

/// The wing's extent along x at its root, which is its end nearest to y = 0.
double root_chord(const Wall& wall) {
  const auto points = wall.points.reshaped(3, wall.point_count());
  const Vector stations = points.row(1).cwiseAbs();
  const double reach = std::lerp(stations.minCoeff(), stations.maxCoeff(), 0.01);
  double nose = Rule::unbounded;
  double tail = -nose;
  for (Index p = 0; p < stations.size(); ++p) {
    if (stations[p] > reach) continue;
    nose = min(nose, points(0, p));
    tail = max(tail, points(0, p));
  }
  return tail - nose;
}

Problem make_problem(const Case& setup, const Grid<3>& grid, const Modes& modes) {
  const MeshOptions& mesh = setup.mesh;
  Boundaries boundaries{
      .walls = mesh.wall, .fixed_walls = mesh.fixed_wall, .far_fields = mesh.farfield};
  if (mesh.symmetry != MeshOptions{}.symmetry ||
      std::ranges::count(grid.markers(), mesh.symmetry[0], &Marker::name) > 0) {
    boundaries.symmetry_planes = mesh.symmetry;
  }
  EulerParams stream = setup.stream;
  if (stream.mach == 0.0) stream.pressure = 0.0;  // A liquid's field is the gauge pressure.
  const auto aerodynamics = [&] {
    if (!setup.viscous.reynolds()) {
      return make_aerodynamics(grid, stream, boundaries, {.transpiration = mesh.transpiration},
                               setup.linear);
    }
    const double chord = root_chord(make_wall(grid, mesh.wall));
    return make_viscous_aerodynamics(grid, setup.viscous.flow(stream, chord), boundaries,
                                     setup.linear);
  };
  return Problem{aerodynamics(), ModalModel{modes, setup.model},
                 make_mover(grid, {.mover = mesh.transpiration ? "none" : mesh.mover})};
}

/// Repeats the search with a larger `--refine`, or with the cells of the user's mesh split.
void verify(const examples::Driver& driver, Case setup, const Modes& modes, FlutterResult& result) {
  const bool generated = setup.mesh.mesh.empty();
  std::vector<std::string> walls = setup.mesh.wall;
  walls.insert(walls.end(), setup.mesh.fixed_wall.begin(), setup.mesh.fixed_wall.end());
  // Twice the cells in three directions would take eight times the memory.
  const Refinement refinement = generated ? Refinement{.ratio = 1.5} : finer_grid;
  setup.wing.refine *= refinement.ratio;
  setup.search.all_crossings = false;
  const Grid<3> grid = distribute(
      generated ? make_grid(driver, setup) : refine_grid(make_grid(driver, setup), walls),
      driver.communicator());
  driver.verdict(text("searching again on ", grid.node_share().total(), " nodes"));
  Problem finer = make_problem(setup, grid, modes);
  verify_flutter(result, find_flutter(finer, setup.search), refinement);
}

/// The tables are in the units of the index if the user gave those, or if they are the wing's own:
/// it has the AGARD wing's planform, and its plate or modes with its frequency in torsion.
examples::SearchUnits table_units(const Case& setup, const Modes& modes) {
  const auto planform = [](const WingGridParams& wing) {
    return std::tuple(wing.semispan, wing.root_chord, wing.tip_chord, wing.sweep);
  };
  const auto constants = [](const IndexOptions& index) {
    return std::tuple(index.semichord, index.frequency, index.mass, index.volume);
  };
  const IndexOptions& index = setup.index;
  const bool agard_modes =
      setup.modes.modes.empty() ||
      (modes.count() > 1 && abs(modes.frequencies()[1] / index.frequency - 1.0) < 0.02);
  const bool agard = agard_modes && planform(setup.wing) == planform({});
  if (!agard && constants(index) == constants({})) return {};
  return {index.semichord * index.frequency, index.frequency, true};
}

void write_fields(const std::filesystem::path& path, const Grid<3>& grid, const Problem& problem,
                  const VtuParams& vtu) {
  std::vector<Field> fields = problem.aerodynamics().fields();
  const Wall& wall = problem.wall();
  const Matrix& shapes = problem.model().wall_shapes();
  for (Index k = 0; k < shapes.cols(); ++k) {
    Field shape{
        .name = text("mode", k + 1), .components = 3, .values = Vector::Zero(grid.points().size())};
    for (Index p = 0; p < wall.point_count(); ++p)
      shape.values.segment<3>(Index{3} * wall.nodes[p]) = shapes.block<3, 1>(3 * p, k);
    fields.push_back(std::move(shape));
  }
  write_vtu(path, grid, problem.aerodynamics().positions(), fields, vtu);
}

void report(const examples::Driver& driver, const Case& setup, const FlutterResult& result) {
  if (const auto& point = result.flutter) {
    const auto& [semichord, frequency, mass, volume] = setup.index;
    driver.result("flutter_speed", point->speed);
    driver.result("flutter_frequency", point->frequency);
    driver.result("flutter_index", point->speed / (semichord * frequency *
                                                   sqrt(mass / (setup.stream.density * volume))));
    driver.result("flutter_mode", static_cast<double>(point->mode + 1));
  }
  if (result.onset == Onset::divergence)
    driver.result("divergence_speed", result.divergence_speed.value());
  const examples::SearchUnits si;
  print_search(
      driver, result, si, setup.search.all_crossings,
      {onset_in_words(result, si),
       {{Remedy::finer_grid, setup.mesh.mesh.empty() ? "raise --refine" : "give a finer --mesh"}}});
  if (examples::found_nothing(result)) throw SolverError("the search has no result");
}

void search(const examples::Driver& driver, const Case& setup) {
  if (setup.mesh.transpiration)
    driver.refuse_changed("mover", "--transpiration keeps the grid still");
  if (setup.stream.mach == 0.0) driver.refuse_changed("gamma", "Mach 0 is incompressible");
  setup.viscous.check(driver, setup.stream.mach);
  const Modes modes = make_modes(driver, setup);
  const Grid<3> grid = distribute(make_grid(driver, setup), driver.communicator());
  Problem problem = make_problem(setup, grid, modes);
  driver.result("nodes", grid.node_share().total());
  for (Index k = 0; k < modes.count(); ++k)
    driver.result(text("mode", k + 1, "_frequency"), modes.frequencies()[k]);
  driver.verdict(
      text("searching with ", modes.count(), " modes on ", grid.node_share().total(), " nodes"));

  FlutterResult result = find_flutter(problem, setup.search);
  driver.result("linear_solves", static_cast<double>(problem.solves()));
  if (setup.check.verify && !examples::found_nothing(result)) {
    verify(driver, setup, modes, result);
  } else if (const std::optional<Doubt> doubt =
                 setup.viscous.grid_doubt(grid, problem.wall(), root_chord(problem.wall()))) {
    result.verdict.doubts.push_back(*doubt);
  }
  if (const auto path = driver.output("fields.vtu")) {
    examples::SearchTables(table_units(setup, modes)).add(driver, setup.stream.mach, result);
    write_fields(*path, grid, problem, driver.vtu());
  }
  report(driver, setup, result);
}

}  // namespace

int main(int argc, char** argv) {
  examples::Driver driver{"wing_flutter", "The flutter speed of a wing, from its modes"};
  driver.offer_ranks();
  driver.offer_fields(3);
  Case setup;
  driver.offer(setup.stream, {.group = "Free stream (Mach 0 is incompressible)",
                              .without = {"speed", "pressure", "gust", "solver"}});
  setup.viscous.offer_to(driver);
  driver.offer(setup.modes, {.group = "Structure"});
  driver.offer(setup.model,
               {.group = "Structure", .without = {"initial_modes", "initial_mode_rates"}});
  driver.offer(setup.mesh, {.group = "Mesh"});
  driver.restrict("mover", {"springs", "elastic", "radial-basis"});
  driver.offer(setup.wing,
               {.group = "Planform", .without = {"refine", "farfield_radius", "reynolds"}});
  driver.offer(setup.wing,
               {.group = "Generated grid",
                .without = {"semispan", "root_chord", "tip_chord", "sweep", "reynolds"}});
  driver.offer(setup.shape, {.group = "Generated grid"});
  driver.offer(setup.index, {.group = "Flutter index", .prefix = "index"});
  driver.offer(setup.search, {.group = "Search"});
  driver.offer(setup.check, {.group = "Search"});
  driver.offer(setup.stream.solver, {.group = "Flow solver", .prefix = "solver"});
  driver.offer(setup.linear, {.group = "Flow solver", .prefix = "linear"});
  return driver.main(argc, argv, [&] { search(driver, setup); });
}
