#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/exchange.hpp"
#include "couplet/core/error.hpp"

// Small outside solvers on the lowest rung, whose coupled solutions are known.

namespace couplet::test {

/// `mass q'' + stiffness q = load` by the trapezoidal rule, released from rest at `q = 1`.
class BareOscillator {
 public:
  BareOscillator(double mass, double stiffness) : mass_(mass), stiffness_(stiffness) {}

  void try_step(const Step& step, const StepLoad& load) {
    const double h = step.size;
    const double q = committed_.displacement[0];
    const double v = committed_.velocity[0];
    const double force = 0.5 * (load.start[0] + load.end[0]) - stiffness_ * q;
    const double change =
        (force + 2.0 * mass_ * v / h) / (2.0 * mass_ / (h * h) + stiffness_ / 2.0);
    trial_.displacement[0] = q + change;
    trial_.velocity[0] = 2.0 * change / h - v;
  }
  const WallMotion& wall_motion() const { return trial_; }
  void commit() { committed_ = trial_; }
  double position() const { return committed_.displacement[0]; }

 private:
  double mass_;
  double stiffness_;
  WallMotion committed_{.displacement = Vector::Ones(1), .velocity = Vector::Zero(1)};
  WallMotion trial_ = committed_;
};

/// The load `offset - mass x'' - stiffness x`, with the acceleration of the trapezoidal rule. From
/// `fails_at` on it is not a number.
struct AddedMass {
  double mass = 0.0;
  double stiffness = 0.0;
  double offset = 0.0;
  double fails_at = std::numeric_limits<double>::infinity();
  double acceleration = 0.0;
  double velocity = 0.0;
  double trial_acceleration = 0.0;
  double trial_velocity = 0.0;
  Vector force = Vector::Zero(1);

  void start(const Motion& motion) { set_force(motion, acceleration); }
  void try_step(const Step& step, const Motion& motion) {
    trial_velocity = motion.wall.velocity[0];
    trial_acceleration = 2.0 * (trial_velocity - velocity) / step.size - acceleration;
    set_force(motion, step.end < fails_at ? trial_acceleration : std::nan(""));
  }
  const Vector& load() const { return force; }
  void commit() {
    velocity = trial_velocity;
    acceleration = trial_acceleration;
  }
  void set_force(const Motion& motion, double now) {
    force[0] = offset - mass * now - stiffness * motion.wall.displacement[0];
  }
};

}  // namespace couplet::test
