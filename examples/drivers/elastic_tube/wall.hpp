#pragma once

#include <cmath>
#include <numbers>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/exchange.hpp"
#include "couplet/concepts/record.hpp"

namespace elastic_tube {

/// The square of the speed of pressure waves in the undeformed tube.
inline constexpr double wave_speed_squared = 5000.0 / std::numbers::inv_sqrtpi;

/// A massless wall. Its load is the pressure at each node, and its displacement the area less one.
class Wall {
 public:
  explicit Wall(int nodes)
      : trial_{.displacement = couplet::Vector::Zero(nodes)}, committed_(trial_) {}

  // A structure needs only these three.
  void try_step(const couplet::Step& /*step*/, const couplet::StepLoad& load) {
    constexpr double bursting = 2.0 * wave_speed_squared;
    trial_.displacement = (bursting / (bursting - load.end.array())).square() - 1.0;
  }
  const couplet::WallMotion& wall_motion() const { return trial_; }
  void commit() { committed_ = trial_; }

  // These add a column to the history, and checkpoints.
  void report(couplet::Record& record) const { record.add("mid_area", mid_area()); }
  void checkpoint(couplet::Archive& archive) {
    archive.field("wall", committed_);
    trial_ = committed_;
  }

  double mid_area() const {
    const couplet::Vector& change = committed_.displacement;
    return 1.0 + 0.5 * (change[(change.size() - 1) / 2] + change[change.size() / 2]);
  }

 private:
  couplet::WallMotion trial_;
  couplet::WallMotion committed_;
};

}  // namespace elastic_tube
