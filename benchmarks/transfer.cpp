// The spline from a thin wing's points to a wall with half as many: setting it up and carrying ten
// modes across, and bringing one load back.

#include <benchmark/benchmark.h>

#include "couplet/structure/spline_transfer.hpp"

namespace {

using namespace couplet;

Vector slab(Index count) {
  Vector points = Vector::Random(3 * count);
  for (Index p = 0; p < count; ++p) points[3 * p + 2] *= 0.02;
  return points;
}

void ten_modes(benchmark::State& state) {
  const Vector structure = slab(state.range(0));
  const Vector wall = slab(state.range(0) / 2);
  const Matrix shapes = Matrix::Random(structure.size(), 10);
  Matrix moved;
  for ([[maybe_unused]] auto pass : state)
    SplineTransfer(3, structure, wall).to_wall(shapes, moved);
}

void one_load(benchmark::State& state) {
  SplineTransfer transfer(3, slab(state.range(0)), slab(state.range(0) / 2));
  const Vector force = Vector::Random(3 * (state.range(0) / 2));
  Vector load;
  for ([[maybe_unused]] auto pass : state) transfer.from_wall(force, load);
}

BENCHMARK(ten_modes)->Arg(10'000)->Arg(100'000)->Unit(benchmark::kMillisecond);
BENCHMARK(one_load)->Arg(10'000)->Arg(100'000)->Unit(benchmark::kMillisecond);

}  // namespace
