// Each reader on a file of 50,000 items, and of ten times as many. `memory` is the rise of the
// process's peak over the file's size.

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <functional>
#include <numbers>

#include "couplet/grid/box.hpp"
#include "couplet/io/calculix_matrices.hpp"
#include "couplet/io/detail/frd_reader.hpp"
#include "couplet/io/detail/mode_table.hpp"
#include "fuzz/readers.hpp"
#include "support/as_gmsh.hpp"

#ifdef COUPLET_HAS_CGNS
#include "support/cgns_files.hpp"
#endif

namespace {

using namespace couplet;
using Path = std::filesystem::path;

Grid<2> mesh(int nodes) {
  return box_grid({.width = std::numbers::pi, .columns = 149, .rows = nodes / 150});
}
std::string su2(int nodes) { return test::fuzz::as_su2(mesh(nodes)); }

std::string gmsh(int nodes) { return test::as_gmsh(mesh(nodes)); }

#ifdef COUPLET_HAS_CGNS
std::string cgns_zone(int nodes) {
  const test::ScratchFolder folder;
  test::CgnsWriter(folder / "mesh", 2, CG_FILE_HDF5).zone("zone", mesh(nodes));
  return folder.read("mesh");
}

/// A row of blocks of 25 by 20 vertices, to be joined.
std::string cgns_blocks(int nodes) {
  const test::ScratchFolder folder;
  {
    test::CgnsWriter file(folder / "mesh", 2);
    for (int block = 0; block < nodes / 500; ++block) {
      file.block<2>(text("block ", block), {25, 20, 1}, [&](int i, int j, int) {
        return Point<2>{24.0 * block + i, 1.0 * j};
      });
      file.condition("bottom", {1, 1, 25, 1});
      file.condition("top", {1, 20, 25, 20});
      if (block == 0) file.condition("left", {1, 1, 1, 20});
    }
    file.condition("right", {25, 1, 25, 20});
  }
  return folder.read("mesh");
}
#endif

std::string lines(int count, const std::function<std::string(int)>& line) {
  std::string out;
  for (int k = 0; k < count; ++k) out += line(k) + '\n';
  return out;
}

std::string airfoil(int points) {
  return lines(points, [&](int k) {
    const double angle = 2.0 * std::numbers::pi * k / (points - 1);
    return text(exact_text(0.5 + 0.5 * cos(angle)), ' ',
                exact_text(0.1 * sin(angle) * sin(0.5 * angle)));
  });
}

std::string table(int points) {
  return "x,y,z,dx1,dy1,dz1\n" + lines(points, [](int k) {
           return text(sin(k), ',', cos(k), ',', sqrt(k), ",0.125,-0.25,", sin(2 * k));
         });
}

/// Many columns over many empty rows, which must not cost their product.
std::string hollow_table(int rows) {
  std::string headings = "x,y";
  std::string row = "0,0";
  for (int mode = 0; mode < rows / 50; ++mode) {
    headings += text(",dz", mode);
    row += ",0";
  }
  return headings + std::string(rows, '\n') + row;
}

std::string frd(int nodes) {
  const std::string block =
      lines(nodes, [](int k) { return text(" -1 ", k, " 5.00000E-01 1.50000E+00-2.50000E+00"); });
  return text("    2C ", nodes, " 1\n", block, " -3\n  100CL  103 0.477464829 1 2 3MODAL 1\n",
              " -4 DISP\n", block, " -3\n 9999\n");
}

std::string matrix(int entries) {
  return text(
      "%%MatrixMarket matrix coordinate real general\n", entries, ' ', entries, ' ', entries, '\n',
      lines(entries, [](int k) { return text(k + 1, ' ', k / 3 + 1, ' ', exact_text(cos(k))); }));
}

/// A chain of tetrahedra whose matrices have ten entries in each column, as CalculiX stores them.
test::sample::StoredJob stored_job(int entries) {
  const int nodes = entries / 30;
  const std::string matrix =
      lines(entries,
            [](int k) {
              const int column = k / 10 + 9;  // The first nine rows get their diagonal below.
              return text(column - 8 + k % 10, ' ', column + 1, ' ', exact_text(2.0 + cos(k)));
            }) +
      lines(9, [](int k) { return text(k + 1, ' ', k + 1, " 1"); });
  return {.deck = "*NODE\n" + lines(nodes + 4, [](int k) { return text(k + 1, ",0.5,1.5,", k); }) +
                  "*ELEMENT,TYPE=C3D4\n" +
                  lines(nodes + 1,
                        [](int k) {
                          return text(k + 1, ',', k + 1, ',', k + 2, ',', k + 3, ',', k + 4);
                        }),
          .rows = lines(entries / 10 + 9, [](int k) { return text(k / 3 + 1, '.', k % 3 + 1); }),
          .stiffness = matrix,
          .mass = matrix};
}

double status_bytes(std::string_view key) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != key;) continue;
  double kilobytes = 0.0;
  status >> kilobytes;
  return 1024.0 * kilobytes;
}

/// The file `path` is alone in its folder, but for the others that `reader` needs.
void measure(benchmark::State& state, const Path& path, void (*reader)(const Path&)) {
  double bytes = 0.0;
  for (const auto& file : std::filesystem::directory_iterator(path.parent_path()))
    bytes += static_cast<double>(file.file_size());
  ::malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // The peak starts again from here.
  const double before = status_bytes("VmRSS:");
  reader(path);
  state.counters["memory"] = (status_bytes("VmHWM:") - before) / bytes;
  for ([[maybe_unused]] auto pass : state) reader(path);
  state.counters["MB"] = 1e-6 * bytes;
}

void read(benchmark::State& state, std::string (*contents)(int), void (*reader)(const Path&)) {
  measure(state, test::sample_file(contents(static_cast<int>(state.range(0)))), reader);
}

void read_stored_matrices(benchmark::State& state) {
  const Path job = stored_job(static_cast<int>(state.range(0))).write();
  measure(state, job, [](const Path& path) { read_calculix_matrices(path); });
}

void sizes(benchmark::internal::Benchmark* run) {
  run->Arg(50'000)->Arg(500'000)->Unit(benchmark::kMillisecond);
}

void read_mesh(const Path& path) { read_grid<2>(path); }
void read_table(const Path& path) { detail::ModeTable(path).read(); }

BENCHMARK_CAPTURE(read, su2, su2, read_mesh)->Apply(sizes);
BENCHMARK_CAPTURE(read, gmsh, gmsh, read_mesh)->Apply(sizes);
#ifdef COUPLET_HAS_CGNS
// CGNS's library runs in a child process, whose time only the clock on the wall counts.
BENCHMARK_CAPTURE(read, cgns_zone, cgns_zone, read_mesh)->Apply(sizes)->UseRealTime();
BENCHMARK_CAPTURE(read, cgns_blocks, cgns_blocks, read_mesh)->Apply(sizes)->UseRealTime();
#endif
BENCHMARK_CAPTURE(read, airfoil, airfoil, [](const Path& path) {
  read_airfoil(path);
})->Apply(sizes);
BENCHMARK_CAPTURE(read, table, table, read_table)->Apply(sizes);
BENCHMARK_CAPTURE(read, hollow_table, hollow_table, read_table)->Apply(sizes);
BENCHMARK_CAPTURE(read, frd, frd, [](const Path& path) { detail::read_frd(path); })->Apply(sizes);
BENCHMARK(read_stored_matrices)->Apply(sizes);
BENCHMARK_CAPTURE(read, matrix, matrix, [](const Path& path) {
  read_matrix_market(path);
})->Apply(sizes);

}  // namespace
