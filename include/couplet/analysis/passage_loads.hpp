#pragma once

#include <utility>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/concepts/mesh.hpp"
#include "couplet/structure/blade_row.hpp"

namespace couplet {

struct PassageLoadsParams {
  COUPLET_PARAMETERS(PassageLoadsParams,
      (double, pitch_axis, 0.5, rule::any, "chords", "pitch axis, aft of the leading edge"))
};

/// The nose-up moment on a blade of an endless row that pitches in a travelling wave, from the
/// linearised flow in one passage. Moments are per unit span.
template <PeriodicAerodynamics A>
class PassageLoads {
 public:
  using Params = PassageLoadsParams;

  /// Finds the steady flow. The mover must keep the periodic sides still.
  template <MeshMover M>
  PassageLoads(A flow, M mover, const Params& params = {})
      : flow_(std::move(flow)), blade_({.pitch_axis = checked("PassageLoads", params).pitch_axis}) {
    const Wall& wall = flow_.wall();
    blade_.attach(wall);
    if (blade_.count() != 1) {
      throw InputError(detail::text("PassageLoads: the flow must have one blade, but has ",
                                    blade_.count(), "; give it the grid of a single passage"));
    }
    mover.attach(wall, blade_.wall_shapes());
    const Vector rest = Vector::Zero(wall.points.size());
    shape_.wall = {blade_.wall_shapes().col(0), rest, Vector::Unit(2, 0), Vector::Zero(2)};
    mover.try_move(Step{}, shape_.wall, shape_.grid);
    flow_.start(Motion{});
  }

  const A& aerodynamics() const { return flow_; }
  A& aerodynamics() { return flow_; }
  double pitch_axis() const { return blade_.params().pitch_axis; }
  double chord() const { return blade_.chord(); }
  double steady_moment() const { return blade_.wall_shapes().col(0).dot(flow_.load()); }

  /// The complex amplitude when blade `j` pitches as `exp(i (frequency t + j phase))`.
  Complex moment(double frequency, double phase) {
    const ComplexMatrix force = flow_.harmonic_loads(frequency, {&shape_, 1}, phase);
    const Matrix& shapes = blade_.wall_shapes();
    // The second term is the steady load on arms that turn.
    return shapes.col(0).dot(force.col(0)) - shapes.col(1).dot(flow_.load());
  }

 private:
  A flow_;
  BladeRow blade_;
  Motion shape_;
};

}  // namespace couplet
