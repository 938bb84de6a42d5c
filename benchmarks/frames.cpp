// A frame of a flow on 100,000 nodes, and on ten times as many, in each encoding. `of_text` is its
// processor time, the system's included, over that of the same frame as text. The two take turns.

#include <benchmark/benchmark.h>

#include <ctime>
#include <numbers>

#include "couplet/grid/box.hpp"
#include "couplet/io/vtu.hpp"
#include "support/scratch_folder.hpp"

namespace {

using namespace couplet;

/// Smooth values with all their digits, as a flow has.
std::vector<Field> flow_fields(Index nodes) {
  std::vector<Field> fields;
  for (const auto& [name, components] :
       {std::pair{"density", 1}, {"velocity", 2}, {"pressure", 1}, {"mach", 1}}) {
    const Vector angles =
        Vector::LinSpaced(components * nodes, 0.0, 100.0 + static_cast<double>(fields.size()));
    fields.push_back({name, components, Field::Location::nodes, 2.0 + angles.array().sin()});
  }
  return fields;
}

void frame(benchmark::State& state, const char* encoding) {
  const int rows = static_cast<int>(state.range(0)) / 400 - 1;
  const Grid<2> grid = box_grid({.width = std::numbers::pi, .columns = 399, .rows = rows});
  const std::vector<Field> fields = flow_fields(grid.node_count());
  const test::ScratchFolder folder;
  const auto seconds_for = [&](const char* chosen) {
    // A run gives each frame a new name.
    std::filesystem::remove(folder / chosen);
    const std::clock_t start = std::clock();
    write_vtu(folder / chosen, grid, grid.points(), fields, {.encoding = chosen});
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  };
  double as_text = 0.0;
  double as_chosen = 0.0;
  for ([[maybe_unused]] auto pass : state) {
    as_text += seconds_for("text");
    const double seconds = seconds_for(encoding);
    as_chosen += seconds;
    state.SetIterationTime(seconds);
  }
  state.counters["of_text"] = as_chosen / as_text;
  state.counters["MB"] = 1e-6 * static_cast<double>(file_size(folder / encoding));
  state.counters["text_MB"] = 1e-6 * static_cast<double>(file_size(folder / "text"));
}

void sizes(benchmark::internal::Benchmark* run) {
  run->Arg(100'000)->Arg(1'000'000)->Iterations(5)->UseManualTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(frame, binary, "binary")->Apply(sizes);
#ifdef COUPLET_HAS_ZLIB
BENCHMARK_CAPTURE(frame, zlib, "zlib")->Apply(sizes);
#endif

}  // namespace
