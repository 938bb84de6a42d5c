#pragma once

#include <cmath>
#include <numbers>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/exchange.hpp"
#include "elastic_tube/wall.hpp"

namespace elastic_tube {

/// Incompressible flow of unit density through a tube of length 10 and area `a`, by backward Euler:
/// `a_t + (a u)_x = 0` and `(a u)_t + (a u^2)_x + a p_x = 0`. Its load is the nodes' pressure.
/// With the area given, continuity fixes the velocity, and momentum then the pressure.
class Flow {
 public:
  using Vector = couplet::Vector;

  explicit Flow(int nodes)
      : last_(nodes - 1),
        trial_{Vector::Ones(nodes), Vector::Constant(nodes, 10.0), Vector::Zero(nodes)},
        committed_(trial_) {}

  // A fluid needs only these three.
  void try_step(const couplet::Step& step, const couplet::Motion& motion) {
    const double grid_speed = 10.0 / last_ / step.size;
    trial_.area = 1.0 + motion.wall.displacement.array();
    trial_.velocity[0] = 10.0 + 3.0 * std::sin(10.0 * std::numbers::pi * step.end);
    // The outlet extrapolates the velocity, and its curvature there is linear in the inflow.
    const double at_zero = find_velocity(0.0, grid_speed);
    const double at_ten = find_velocity(10.0, grid_speed);
    find_velocity(10.0 * at_zero / (at_zero - at_ten), grid_speed);
    find_pressure(grid_speed);
  }
  const Vector& load() const { return trial_.pressure; }
  void commit() { committed_ = trial_; }

  // This adds checkpoints.
  void checkpoint(couplet::Archive& archive) {
    archive.field("area", committed_.area);
    archive.field("velocity", committed_.velocity);
    archive.field("pressure", committed_.pressure);
    trial_ = committed_;
  }

 private:
  struct State {
    Vector area;
    Vector velocity;
    Vector pressure;
  };

  // Face `i` lies between nodes `i` and `i + 1`.
  double face_area(int i) const { return 0.5 * (trial_.area[i] + trial_.area[i + 1]); }
  double volume_flux(int i) const {
    return face_area(i) * 0.5 * (trial_.velocity[i] + trial_.velocity[i + 1]);
  }

  /// Marches from the volume flux of the first face. Returns the second difference at the outlet.
  double find_velocity(double flux, double grid_speed) {
    Vector& u = trial_.velocity;
    for (int i = 0; i < last_; ++i) {
      if (i > 0) flux -= grid_speed * (trial_.area[i] - committed_.area[i]);
      u[i + 1] = 2.0 * flux / face_area(i) - u[i];
    }
    return u[last_] - 2.0 * u[last_ - 1] + u[last_ - 2];
  }

  void find_pressure(double grid_speed) {
    const Vector& u = trial_.velocity;
    Vector& p = trial_.pressure;
    // Twice the gain of momentum at a node is minus the sum of area times rise over its two faces.
    const auto gain = [&](int i) {
      const double change = trial_.area[i] * u[i] - committed_.area[i] * committed_.velocity[i];
      return grid_speed * change + volume_flux(i) * u[i] - volume_flux(i - 1) * u[i - 1];
    };
    // The inlet extrapolates the pressure, so the first two faces have the same rise.
    double rise = -2.0 * gain(1) / (face_area(0) + face_area(1));
    p[0] = 0.0;
    for (int i = 0; i < last_; ++i) {
      if (i > 0) rise = -(2.0 * gain(i) + face_area(i - 1) * rise) / face_area(i);
      p[i + 1] = p[i] + rise;
    }
    // No wave enters at the outlet: sqrt(c^2 - p / 2) + u / 4 stays constant there.
    const double wave_speed = std::sqrt(wave_speed_squared - 0.5 * committed_.pressure[last_]) -
                              0.25 * (u[last_] - committed_.velocity[last_]);
    p.array() += 2.0 * (wave_speed_squared - wave_speed * wave_speed) - p[last_];
  }

  int last_;
  State trial_;
  State committed_;
};

}  // namespace elastic_tube
