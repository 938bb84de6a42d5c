// Equations and a boundary condition of one's own: heat that a stream carries, and that diffuses.
// The program marches them on a deforming grid, resumes from a checkpoint, and linearises them, and
// compares each result with the exact one. It also runs under mpirun.

#include <array>
#include <cstdio>
#include <filesystem>
#include <string_view>

#include "couplet/conformance/boundary_condition.hpp"
#include "couplet/conformance/field_equations.hpp"
#include "couplet/core/mpi.hpp"
#include "couplet/fluid/flow.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/grid/distribute.hpp"
#include "couplet/io/checkpoint.hpp"

using namespace couplet;

/// The temperature obeys T_t + speed T_x = diffusivity (T_xx + T_yy).
struct Heat {
  static constexpr std::string_view name = "Heat";
  static constexpr int dimension = 2;
  static constexpr int variables = 1;
  static constexpr std::array groups{VariableGroup{.name = "temperature", .ripple = 100.0}};

  double speed = 1.0;
  double diffusivity = 0.05;

  template <Number T>
  static Vec<T, 1> conserved(const Vec<T, 1>& state) {
    return state;
  }
  template <Number T>
  static Vec<T, 1> primitive(const Vec<T, 1>& content) {
    return content;
  }
  template <Number T>
  Vec<T, 1> flux(const Vec<T, 1>& state, const Face<T, 2>& face) const {
    return T(speed * face.normal[0] - face.speed) * state;
  }
  template <Number T>
  T fastest_wave(const Vec<T, 1>& /*state*/, const Face<T, 2>& face) const {
    return abs(speed * face.normal[0] - face.speed);
  }
  template <Number T>
  Vec<T, 1> diffusive_flux(const Vec<T, 1>& /*state*/, const Gradient<T, 1, 2>& gradient,
                           const Face<T, 2>& face) const {
    return -diffusivity * gradient.along(face.normal);
  }
};

/// Each side has the temperature of an exact solution, which is a steady part and a wave that dies.
struct ExactSide {
  static constexpr std::string_view name = "ExactSide";
  double wave = 0.0;

  /// The rate at which the steady part changes along x.
  static double rate(const Heat& heat) {
    const double half = 0.5 * heat.speed / heat.diffusivity;
    return half - sqrt(half * half + 4.0);
  }

  template <Number T>
  T temperature(const Heat& heat, const Vec<T, 2>& place, double time) const {
    const T passing = sin(T(2.0 * (place[0] - heat.speed * time)));
    return (exp(T(rate(heat) * place[0])) + wave * exp(-8.0 * heat.diffusivity * time) * passing) *
           cos(T(2.0 * place[1]));
  }
  template <Number T>
  Vec<T, 1> flux(const Heat& heat, const AtBoundary<Heat, T>& at) const {
    return flux_towards(heat, at, {temperature(heat, at.place, at.time)});
  }
  /// As a wall, it feels a pressure that equals the temperature.
  template <Number T>
  static Traction<T, 2> traction(const Heat& /*heat*/, const AtBoundary<Heat, T>& at) {
    return {at.state[0]};
  }
};

namespace {

constexpr Heat heat;

Flow<Heat> make_flow(int cells, ExactSide side) {
  MarkerConditions<Heat> sides{{.walls = {"right"}}};
  for (const char* marker : {"left", "right", "bottom", "top"}) sides.set(marker, side);
  const Grid<2> grid = distribute(box_grid({.columns = cells, .rows = cells}), world());
  return {grid, heat, {0.0}, sides, {.tolerance = 1e-9, .steady_orders = 11.0}};
}

/// The grid stretches along x, and bends by `bend` times as much.
Motion deformed(const Grid<2>& grid, double amount, double bend) {
  Vector shift(grid.points().size());
  for (int node = 0; node < grid.node_count(); ++node) {
    const auto [x, y] = grid.point(node).entries;
    set_item(shift, node, amount * Point<2>{x + bend * sin(3.0 * y), bend * sin(3.0 * x + y)});
  }
  return {.grid = {.displacement = shift}};
}

/// Marches to one second, and returns the root mean square error. To `resume` is to save half way,
/// and to go on with a new fluid.
double marching_error(int cells, bool resume) {
  const ExactSide side{.wave = 1.0};
  Flow<Heat> flow = make_flow(cells, side);
  flow.set_initial_state(
      [&](const Point<2>& at) { return Point<1>{side.temperature(heat, at, 0.0)}; });
  for (int k = 0; k < cells; ++k) {
    const Step step = Step::from(1.0 * k / cells, 1.0 / cells);
    flow.try_step(step, deformed(flow.grid(), 0.15 * square(sin(2.0 * step.end)), 1.0));
    flow.commit();
    if (!resume || k != cells / 2) continue;
    save_checkpoint("carried_heat.checkpoint", flow);
    flow = make_flow(cells, side);
    load_checkpoint("carried_heat.checkpoint", flow);
    world().on_first([] { std::filesystem::remove("carried_heat.checkpoint"); });
  }
  const FieldView found = flow.view("temperature");
  const Vector places = flow.positions();
  double sum = 0.0;
  for (Index i = 0; i < found.size(); ++i)
    sum += square(found(i) - side.temperature(heat, item<2>(places, found.origins[i]), 1.0));
  return sqrt(world().sum(sum) / flow.grid().node_share().total());
}

/// The force on the right side as it swings along x, over what it should be. The temperature at
/// each place stays the same, so that force follows from its slope.
Complex swinging_force() {
  Flow<Heat> flow = make_flow(32, {});
  const std::array shapes{deformed(flow.grid(), 1.0, 0.0)};
  Linearised linear{std::move(flow)};
  linear.start({});
  const double rate = ExactSide::rate(heat);
  return linear.harmonic_loads(3.0, shapes).sum() / (rate * exp(rate) * 0.5 * sin(2.0));
}

}  // namespace

int main() try {
  const std::string broken = check_equations(heat, {1.0}).failures() +
                             check_condition(ExactSide{1.0}, heat, {1.0}).failures();
  if (!broken.empty()) throw Error(broken);

  const double coarse = marching_error(32, false);
  const double fine = marching_error(64, false);
  const double resumed = marching_error(32, true);
  const double linear = std::abs(swinging_force() - 1.0);
  if (!world().is_first()) return 0;
  std::printf("error = %.9e\norder = %.3f\n", coarse, std::log2(coarse / fine));
  std::printf("resumed_error = %.9e\nlinearised_error = %.6e\n", resumed, linear);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
