#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "couplet/fluid/detail/flow_access.hpp"
#include "couplet/fluid/detail/linear/harmonic.hpp"

namespace couplet::inline COUPLET_ABI {

/// A finite-volume fluid as `Aerodynamics`: the exact derivative, about a steady flow, of the
/// discretisation in space that marches. Its time stepper has no part in it.
template <FiniteVolumeFluid F>
class Linearised {
 public:
  using Params = LinearisedParams;

  explicit Linearised(F fluid, const Params& params = {})
      : fluid_(std::move(fluid)), params_(checked("Linearised", params)) {
    if (!detail::FlowAccess::starts_from_given_flow(fluid_)) return;
    throw InputError(
        "Linearised: the flow must be steady, but the fluid has an initial flow; "
        "leave out set_initial_flow");
  }

  const F& fluid() const { return fluid_; }
  double tolerance() const { return params_.tolerance; }
  const Wall& wall() const { return fluid_.wall(); }
  const Vector& load() const { return fluid_.load(); }

  void start(const Motion& motion) {
    harmonic_.reset();
    steady_ = false;
    fluid_.start(motion);
    steady_ = true;
  }

  /// The motion at the second periodic side leads that at the first by `phase`.
  ComplexMatrix harmonic_loads(double frequency, std::span<const Motion> shapes,
                               double phase = 0.0) {
    return solve(frequency, shapes, phase, params_.tolerance);
  }

  ComplexMatrix estimate_loads(double frequency, std::span<const Motion> shapes, double tolerance) {
    return solve(frequency, shapes, 0.0,
                 checked("Linearised", Params{.tolerance = tolerance}).tolerance);
  }

 private:
  ComplexMatrix solve(double frequency, std::span<const Motion> shapes, double phase,
                      double tolerance) {
    if (!steady_) throw InputError("Linearised: there is no steady flow; call start() first");
    if (!std::isfinite(frequency) || !std::isfinite(phase)) {
      throw InputError(detail::text("Linearised: a frequency and a phase must be finite, but are ",
                                    frequency, " rad/s and ", phase, " rad"));
    }
    auto& march = detail::FlowAccess::march(fluid_);
    if (phase != 0.0 && norm(march.domain.layout->seams.period) == 0.0) {
      throw InputError("Linearised: a phase needs periodic sides; list them in Boundaries");
    }
    if (!harmonic_) harmonic_.emplace(march.domain, march.current, params_);
    return harmonic_->loads(march.domain, march.current, frequency, shapes, phase, tolerance);
  }

  F fluid_;
  Params params_;
  bool steady_ = false;
  std::optional<detail::HarmonicFlow<typename F::Spatial>> harmonic_;
};

}  // namespace couplet::inline COUPLET_ABI
