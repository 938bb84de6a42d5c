#pragma once

#include <memory>
#include <span>
#include <utility>

#include "airfoil/fluids.hpp"
#include "couplet/fluid/linearised.hpp"

namespace examples {

/// Holds any `Linearised` fluid, so that the command line can choose it and the search is compiled
/// once. A program with one flow needs none of this: see flutter_target.cpp.
class AnyAerodynamics {
  using Motion = couplet::Motion;

 public:
  template <couplet::Aerodynamics A>
  explicit AnyAerodynamics(std::unique_ptr<A> flow)
      : self_(std::make_unique<Held<A>>(std::move(flow))) {}

  const couplet::Wall& wall() const { return self_->wall(); }
  const couplet::Vector& load() const { return self_->load(); }
  double tolerance() const { return self_->tolerance(); }
  void start(const Motion& motion) { self_->start(motion); }
  couplet::ComplexMatrix harmonic_loads(double frequency, std::span<const Motion> shapes) {
    return estimate_loads(frequency, shapes, tolerance());
  }
  couplet::ComplexMatrix estimate_loads(double frequency, std::span<const Motion> shapes,
                                        double tolerance) {
    return self_->estimate_loads(frequency, shapes, tolerance);
  }

 private:
  struct Interface {
    virtual ~Interface() = default;
    virtual const couplet::Wall& wall() = 0;
    virtual const couplet::Vector& load() = 0;
    virtual double tolerance() = 0;
    virtual void start(const Motion&) = 0;
    virtual couplet::ComplexMatrix estimate_loads(double, std::span<const Motion>, double) = 0;
  };

  template <couplet::Aerodynamics A>
  struct Held final : Interface {
    explicit Held(std::unique_ptr<A> held) : flow(std::move(held)) {}
    const couplet::Wall& wall() override { return flow->wall(); }
    const couplet::Vector& load() override { return flow->load(); }
    double tolerance() override { return flow->tolerance(); }
    void start(const Motion& motion) override { flow->start(motion); }
    couplet::ComplexMatrix estimate_loads(double frequency, std::span<const Motion> shapes,
                                          double tolerance) override {
      return flow->estimate_loads(frequency, shapes, tolerance);
    }

    std::unique_ptr<A> flow;
  };

  std::unique_ptr<Interface> self_;
};

/// `Still` is the fluid `Moving` with transpiration.
template <couplet::FiniteVolumeFluid Moving, couplet::FiniteVolumeFluid Still>
AnyAerodynamics linearised(const FluidChoice& choice, const typename Moving::Params& stream,
                           const couplet::LinearisedParams& params) {
  const auto hold = [&]<couplet::FiniteVolumeFluid F>(F fluid) {
    return AnyAerodynamics{std::make_unique<couplet::Linearised<F>>(std::move(fluid), params)};
  };
  return choice.transpiration ? hold(Still{choice.grid, stream, choice.boundaries})
                              : hold(Moving{choice.grid, stream, choice.boundaries});
}

// Each is a unit of its own, so that they compile side by side.
AnyAerodynamics linearised_gas(const FluidChoice& choice, const couplet::EulerParams& stream,
                               const couplet::LinearisedParams& params);
AnyAerodynamics linearised_liquid(const FluidChoice& choice, const couplet::EulerParams& stream,
                                  const couplet::LinearisedParams& params);

}  // namespace examples
