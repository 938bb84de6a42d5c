#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "couplet/numerics/detail/scalar.hpp"

namespace couplet::detail {

/// Measures the noise in a coupling residual, such as that of a solver in single precision.
///
/// A small residual that will not fall may be noise, or an iteration that is failing. A probe tells
/// them apart by three trials: one to each side of the present load, and one back at it. Over so
/// short a distance any smooth residual is linear, so what departs from the line is noise.
class LoadNoise {
 public:
  /// Below this part of the gross force, a residual that has stopped falling needs no such proof.
  static constexpr double of_doubles = 1e-11;
  /// Above this part of it, a jump in the load is no round-off, even in single precision.
  static constexpr double loudest = 1e-5;

  /// The residual that cannot be told from zero.
  double level(double gross) const {
    return std::clamp(measured_, round_off * gross, loudest * gross);
  }

  /// A measurement fades, so that a passing roughness does not loosen a whole run.
  void next_problem() {
    measured_ *= 0.9;
    best_ = std::numeric_limits<double>::infinity();
    stalls_ = legs_left_ = 0;
    patience_ = 3;
  }

  /// Takes the residual of every trial in which the fluid has converged.
  void observe(const Vector& residual, double size, double gross) {
    if (legs_left_ > 0) {
      add_multiple(departure_, legs[--legs_left_].weight, residual);
      if (legs_left_ > 0) return;
      measured_ = std::max(measured_, std::min(margin * length(departure_), loudest * gross));
    } else if (size < 0.9 * best_) {
      best_ = size;
      stalls_ = 0;
    } else if (size > of_doubles * gross && size <= loudest * gross && ++stalls_ == patience_) {
      direction_ = residual;
      departure_.setZero(residual.size());
      legs_left_ = legs.size();
      stalls_ = 0;
      ++patience_;
    }
  }

  /// Whether the next trial belongs to a probe.
  bool probing() const { return legs_left_ > 0; }

  /// The change of the load that leads to that trial.
  void next_leg(Vector& change) const {
    change.setZero(direction_.size());
    add_multiple(change, legs[legs_left_ - 1].move, direction_);
  }

 private:
  struct Leg {
    double move;    ///< in units of the residual that stalled
    double weight;  ///< of its residual in the departure from the line
  };

  /// Last first. The trials are at 5, -8 and 0.
  static constexpr std::array<Leg, 3> legs{{{8.0, 1.0}, {-13.0, -5.0 / 13.0}, {5.0, -8.0 / 13.0}}};
  static constexpr double round_off = 8.0 * std::numeric_limits<double>::epsilon();
  /// At a step in the load the departure is about half the step, and the residual may be all of it.
  static constexpr double margin = 4.0;

  double measured_ = 0.0;
  double best_ = 0.0;
  int stalls_ = 0;    ///< trials since the residual last fell below its best, or since a probe
  int patience_ = 0;  ///< the stalls that start a probe; more after each that explained nothing
  int legs_left_ = 0;
  Vector direction_;
  Vector departure_;
};

}  // namespace couplet::detail
