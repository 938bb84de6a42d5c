#pragma once

#include <cmath>

#include "couplet/concepts/parts.hpp"

namespace couplet::detail {

/// Makes loads comparable, whatever the units of the structure's coordinates.
class LoadScale {
 public:
  template <Fluid F, Structure S, MeshMover M>
  void measure(Parts<F, S, M>& parts) {
    levers_.setOnes(parts.committed.load.size());
    if constexpr (KinematicStructure<S>) {
      // More coordinates than this are nodal ones, alike in kind and too many to probe.
      constexpr Index most_probes = 256;
      for (Index i = 0; i < levers_.size() && levers_.size() <= most_probes; ++i) {
        rate_.setZero(levers_.size());
        rate_[i] = 1.0;
        parts.structure.place(parts.committed.position, rate_, wall_);
        if (const double lever = length(wall_.velocity); lever > 0.0) levers_[i] = lever;
      }
    }
    if constexpr (FluidWithWall<F>) {
      const Wall& wall = parts.fluid.wall();
      ambient_force_ =
          std::abs(wall.reference.pressure) * std::pow(extent(wall), wall.dimension - 1);
    }
  }

  /// How far the wall moves for a unit of each coordinate. A generalised force over its lever is a
  /// force, no larger than the norm of the wall forces behind it.
  const Vector& levers() const { return levers_; }

  /// The size of the terms that cancel in the load of `force`, which sets its round-off.
  double gross(const Vector& force) const { return length(force) + ambient_force_; }

 private:
  /// The root mean square distance of the wall's points from their centre.
  static double extent(const Wall& wall) {
    if (wall.point_count() == 0) return 0.0;
    double sum = 0.0;
    const auto count = static_cast<double>(wall.point_count());
    for (Index axis = 0; axis < wall.dimension; ++axis) {
      double mean = 0.0;
      for (Index k = axis; k < wall.points.size(); k += wall.dimension)
        mean += wall.points[k] / count;
      for (Index k = axis; k < wall.points.size(); k += wall.dimension)
        sum += square(wall.points[k] - mean);
    }
    return std::sqrt(sum / count);
  }

  Vector levers_;
  double ambient_force_ = 0.0;
  Vector rate_;
  WallMotion wall_;
};

}  // namespace couplet::detail
