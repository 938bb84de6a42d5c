// The finite-volume kernels on the generated airfoil grid, one thread, scalar beside vector.

#include <benchmark/benchmark.h>

#include <cmath>
#include <memory>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/airfoil_grid.hpp"

namespace {

using namespace couplet;
using Scheme = Euler<2>::Spatial;

constexpr Vec<double, 4> free_stream{1.0, 0.8, 0.0, 1.0 / 1.4};

template <Number T>
auto make_layout(const benchmark::State& state) {
  set_thread_count(1);
  const auto grid = airfoil_grid(
      naca("0012"), {.refine = static_cast<double>(state.range(0)), .triangles = true});
  return std::make_shared<const detail::Layout<2, T>>(
      grid, MedianDual::build(grid), Boundaries::airfoil(), true, Point<2>{1.0, 0.0});
}

Vector rippled_stream(Index volumes) {
  return Vector::NullaryExpr(4 * volumes, [](Index i) {
    return free_stream[static_cast<int>(i % 4)] + 0.05 * std::sin(static_cast<double>(i));
  });
}

/// Gradients, fluxes and their sums.
template <Number T>
void residual(benchmark::State& state) {
  const auto layout = make_layout<T>(state);
  const detail::Geometry<2, T> geometry(layout);
  detail::SpatialOperator<Scheme, T> space(layout, {}, free_stream, false);
  const Vector states = rippled_stream(layout->padded_size());
  Vector sums(states.size());
  for ([[maybe_unused]] auto lap : state) {
    space.find_fluxes(states, geometry, [](const Vector&, Vector&) {});
    layout->team.for_each(layout->volume_packs(), [&](int pack) {
      detail::store_pack(sums.data(), pack, space.net_flux(pack));
    });
    benchmark::DoNotOptimize(sums.data());
  }
  state.SetItemsProcessed(state.iterations() * layout->size());
}

/// Builds the preconditioner once a lap, or only applies it.
template <bool Build>
void preconditioner(benchmark::State& state) {
  const auto layout = make_layout<Pack>(state);
  detail::FlowEquations<Scheme> equations(layout,
                                          {{}, free_stream, 1.0, {.direction = Vector::Unit(2, 0)}},
                                          Boundaries::airfoil(), false, BlockIlu<>::factorisation);
  const Vector states = rippled_stream(layout->padded_size());
  const detail::Correction in = states.cast<float>();
  detail::Correction out = in;
  equations.prepare(states, 0.01);
  for ([[maybe_unused]] auto lap : state) {
    if constexpr (Build) {
      equations.prepare(states, 0.01);
    } else {
      equations.precondition(in, out);
    }
    benchmark::DoNotOptimize(out.data());
  }
  state.SetItemsProcessed(state.iterations() * layout->size());
}

void on_two_grids(benchmark::internal::Benchmark* run) {
  run->ArgName("refine")->Arg(1)->Arg(4)->Unit(benchmark::kMicrosecond);
}

BENCHMARK(residual<double>)->Name("residual/scalar")->Apply(on_two_grids);
BENCHMARK(residual<Pack>)->Name("residual/vector")->Apply(on_two_grids);
BENCHMARK(preconditioner<true>)->Name("preconditioner/build")->Apply(on_two_grids);
BENCHMARK(preconditioner<false>)->Name("preconditioner/apply")->Apply(on_two_grids);

}  // namespace
