// Wraps two solvers that know nothing of Couplet and overwrite their state as they step: sound in a
// closed pipe, and the sprung piston at its end. It checks the wrappers, and then couples them.

#include <cmath>
#include <cstdio>
#include <vector>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/conformance/fluid.hpp"
#include "couplet/conformance/structure.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/coupling/iterated.hpp"

namespace legacy {

/// Linear acoustics on a staggered grid, by Verlet's scheme. Length, density and sound speed are 1.
struct Pipe {
  std::vector<double> shift = std::vector<double>(51);  // of the gas at each node
  std::vector<double> speed = shift;

  double pressure(int cell) const { return 50.0 * (shift[cell] - shift[cell + 1]); }
  double end_pressure() const { return 1.5 * pressure(49) - 0.5 * pressure(48); }
  void kick(double dt) {
    for (int i = 1; i < 50; ++i) speed[i] += dt * 50.0 * (pressure(i - 1) - pressure(i));
  }
  void advance(double dt, double end_shift) {
    kick(0.5 * dt);
    for (int i = 1; i < 50; ++i) shift[i] += dt * speed[i];
    shift[50] = end_shift;
    kick(0.5 * dt);
  }
};

/// `x'' + x = force`, by the trapezoidal rule.
inline void advance_piston(double* x, double* v, double dt, double mean_force) {
  const double change = dt * (mean_force - *x - 0.5 * dt * *v) / (1.0 + 0.25 * dt * dt);
  *x += dt * (*v + 0.5 * change);
  *v += change;
}

}  // namespace legacy

using namespace couplet;

class PipeFluid {
 public:
  void try_step(const Step& step, const Motion& motion) {
    trial_ = committed_;
    trial_.advance(step.size, motion.wall.displacement[0]);
    load_[0] = trial_.end_pressure();
  }
  const Vector& load() const { return load_; }
  void commit() { committed_ = trial_; }

  // Optional: the gas settles behind a piston that starts displaced.
  void start(const Motion& motion) {
    for (int i = 0; i <= 50; ++i) trial_.shift[i] = motion.wall.displacement[0] * i / 50.0;
    load_[0] = trial_.end_pressure();
    commit();
  }

 private:
  legacy::Pipe committed_;
  legacy::Pipe trial_;
  Vector load_ = Vector::Zero(1);
};

class PistonStructure {
 public:
  void try_step(const Step& step, const StepLoad& load) {
    trial_ = committed_;
    legacy::advance_piston(trial_.displacement.data(), trial_.velocity.data(), step.size,
                           0.5 * (load.start[0] + load.end[0]));
  }
  const WallMotion& wall_motion() const { return trial_; }
  void commit() { committed_ = trial_; }

 private:
  WallMotion committed_{.displacement = Vector{{0.01}}, .velocity = Vector{{0.0}}};
  WallMotion trial_ = committed_;
};

int main(int /*argc*/, char** /*argv*/) try {
  const auto path = [](double t) { return Motion{.wall = {Vector{{cos(t)}}, Vector{{-sin(t)}}}}; };
  const Wall wall{.dimension = 1, .points = Vector{{1.0}}};
  const std::string failures =
      check_fluid([] { return PipeFluid{}; }, path, {.step = 0.01}).failures() +
      check_structure([] { return PistonStructure{}; }, wall, Vector{{1.0}}).failures();
  if (!failures.empty()) throw Error(failures);

  CoupledSystem system{PipeFluid{}, PistonStructure{}, NoMesh{}, Iterated<>{}};
  std::vector<double> times, displacements;
  system.run({.step = 0.01, .end = 20.0}, [&](const auto& now) {
    times.push_back(now.time());
    displacements.push_back(now.motion().wall.displacement[0]);
  });
  // In theory, w^2 = 1 + w cot w.
  std::printf("frequency = %.6f\n", fit_modes(times, displacements).modes.at(0).frequency);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
