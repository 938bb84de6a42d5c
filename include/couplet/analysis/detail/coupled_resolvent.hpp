#pragma once

#include <functional>
#include <utility>

#include "couplet/analysis/detail/held_model.hpp"
#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/core/error.hpp"
#include "couplet/numerics/detail/dense_factors.hpp"

namespace couplet::detail {

/// A complex step of the flow and the structure together, from the flow's state `w`, the position
/// `q` and the velocity `v`:
///
///     v' = shift q' - q,     mass (shift v' - v) + damping v' + stiffness q' = load(w', q', v').
///
/// The flow's response to each coordinate is found once, so a step costs one solve of the flow.
class CoupledResolvent {
 public:
  using FlowStep = std::function<FlowResponse(ComplexStep)>;

  CoupledResolvent(const ProblemView& problem, const HeldModel& held, double speed, Complex shift,
                   FlowStep flow)
      : flow_(std::move(flow)),
        shift_(shift),
        shapes_(held.shapes),
        mass_(problem.mass.cast<Complex>()),
        drag_(shift * mass_ + problem.damping.cast<Complex>()) {
    const Index count = shapes_.cols();
    const Matrix stiffness = held.model.stiffness - square(speed) * held.follower;
    ComplexMatrix impedance = shift * drag_ + stiffness.cast<Complex>();
    for (Index j = 0; j < count; ++j) {
      const ComplexVector unit = ComplexVector::Unit(count, j);
      const FlowResponse response =
          flow_({.exponent = shift, .position = unit, .velocity = shift * unit});
      responses_.resize(response.state.size(), count);
      responses_.col(j) = response.state;
      impedance.col(j) -= project(shapes_, response.load);
    }
    if (!impedance_.compute(impedance))
      throw SolverError("the shift is itself an eigenvalue: change its growth rate a little");
  }

  Index states() const { return responses_.rows(); }

  ComplexVector operator()(const ComplexVector& earlier) const {
    const Index count = shapes_.cols();
    const ComplexVector position = earlier.segment(states(), count);
    const FlowResponse held = flow_({.exponent = shift_,
                                     .earlier = earlier.head(states()),
                                     .position = ComplexVector::Zero(count),
                                     .velocity = -position});
    ComplexVector moved = project(shapes_, held.load) + mass_.lazyProduct(earlier.tail(count)) +
                          drag_.lazyProduct(position);
    impedance_.solve(moved);
    ComplexVector later(earlier.size());
    later << held.state + responses_.lazyProduct(moved), moved, shift_ * moved - position;
    return later;
  }

 private:
  FlowStep flow_;
  Complex shift_;
  Matrix shapes_;
  ComplexMatrix mass_;
  ComplexMatrix drag_;  ///< `shift mass + damping`
  DenseFactors<Complex>
      impedance_;            ///< the force that a unit of each coordinate takes, with the flow's
  ComplexMatrix responses_;  ///< the flow's state for that unit
};

}  // namespace couplet::detail
