#pragma once

#include <concepts>

#include "couplet/fluid/detail/residual/flow_equations.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The flow's equations as Newton's method sees them. In a slow gas the flux of mass goes as the
/// Mach number and that of momentum as its square, so a small residual would say nothing of the
/// forces. Here the rows of momentum are weighted to count as much as the others.
template <Scheme S>
class BalancedEquations {
 public:
  explicit BalancedEquations(FlowEquations<S>& equations)
      : equations_(equations), scale_(acoustic_scale(equations.space.physics())) {}

  bool residual(const Vector& states, Vector& out) {
    if (!equations_.residual(states, out)) return false;
    weigh(out, 1.0 / scale_);
    return true;
  }

  bool prepare(const Vector& states, double damping) { return equations_.prepare(states, damping); }

  void precondition(const Correction& in, Correction& out) {
    if (scale_ == 1.0) return equations_.precondition(in, out);
    unweighted_ = in;
    weigh(unweighted_, scale_);
    equations_.precondition(unweighted_, out);
  }

  void add_inertia(const Vector& states, double damping, const Correction& change,
                   Correction& out) const {
    weigh(out, scale_);
    equations_.add_inertia(states, damping, change, out);
    weigh(out, 1.0 / scale_);
  }

  double limit(const Vector& states, double unit, Correction& change) {
    return equations_.limit(states, unit, change);
  }

 private:
  template <std::floating_point Real>
  void weigh(ValuesOf<Real>& rows, double factor) const {
    if (scale_ == 1.0) return;
    for (Index first = 0; first < rows.size(); first += S::variables) {
      for (int axis = 0; axis < S::dimension; ++axis)
        rows[first + 1 + axis] *= static_cast<Real>(factor);
    }
  }

  FlowEquations<S>& equations_;
  double scale_;
  Correction unweighted_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
