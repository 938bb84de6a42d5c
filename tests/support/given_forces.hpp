#pragma once

#include <functional>
#include <span>
#include <utility>

#include "couplet/analysis/aeroelastic_problem.hpp"
#include "couplet/structure/linear_model.hpp"

// Two masses in a flow that is a formula, so that their flutter speeds are known exactly.

namespace couplet::test {

/// A mover that doubles the wall's motion.
struct Doubling : NoMesh {
  static void try_move(const Step& /*step*/, const WallMotion& wall, GridMotion& grid) {
    grid = {2.0 * wall.displacement, 2.0 * wall.velocity};
  }
};

/// Forces `U^2 forces(k) x` on two points 2 m apart. It reads `x` from the grid. The first point
/// may also bear a steady load and a damper that depend on its place.
struct GivenForces {
  std::function<Eigen::Matrix2cd(Complex ik)> forces;
  std::function<Dual<>(Dual<> place)> steady_load = [](Dual<>) { return Dual<>(0.0); };
  std::function<double(double place)> drive = [](double) { return 0.0; };
  Wall line{.points = Vector{{0.0, 2.0}}, .reference = {.speed = 1.0}};
  Vector steady = Vector::Zero(2);
  double place = 0.0;

  const Wall& wall() const { return line; }
  const Vector& load() const { return steady; }
  void start(const Motion& motion) {
    if (!forces) throw SolverError("the steady flow has not converged");
    place = motion.wall.displacement[0];
    steady[0] = steady_load(place).value;
  }
  ComplexMatrix harmonic_loads(double frequency, std::span<const Motion> shapes) const {
    Eigen::Matrix2cd matrix = forces({0.0, frequency});
    matrix(0, 0) +=
        Complex(steady_load(Dual<>::variable(place)).slope[0], frequency * drive(place));
    ComplexMatrix loads(2, std::ssize(shapes));
    for (Index j = 0; j < loads.cols(); ++j) {
      const Vector x = 0.5 * shapes[j].grid.displacement;
      for (Index i = 0; i < 2; ++i) loads(i, j) = matrix(i, 0) * x[0] + matrix(i, 1) * x[1];
    }
    return loads;
  }
};

/// Two unit masses with the frequencies 1 and `second`.
template <Aerodynamics Flow = GivenForces>
auto two_masses(Flow flow, double second = 2.0, double damping = 0.0) {
  const LinearModel model({.mass = Matrix::Identity(2, 2),
                           .damping = damping * Matrix::Identity(2, 2),
                           .stiffness = Matrix{{1.0, 0.0}, {0.0, square(second)}}});
  return AeroelasticProblem{std::move(flow), model, Doubling{}};
}

inline GivenForces uncoupled(const std::function<Complex(Complex)>& first,
                             const std::function<Complex(Complex)>& second) {
  return {[=](Complex s) { return Eigen::Matrix2cd{{first(s), 0.0}, {0.0, second(s)}}; }};
}

inline Complex damper(Complex s) { return -0.01 * s; }
inline Complex driver(Complex s) { return 0.01 * s; }

}  // namespace couplet::test
