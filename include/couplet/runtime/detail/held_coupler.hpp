#pragma once

#include <concepts>
#include <cstdint>
#include <memory>

#include "couplet/runtime/detail/holding.hpp"

namespace couplet::detail {

template <std::movable SystemParts>
struct CouplerInterface : HeldPart {
  using HeldPart::HeldPart;

  virtual std::unique_ptr<CouplerInterface> copy() const = 0;
  virtual void try_step(SystemParts& parts, const Step& step) = 0;
  virtual double error_estimate() const = 0;
  virtual std::int64_t iterations() const = 0;
};

template <std::movable SystemParts, Coupler C>
struct HeldCoupler final : Holding<CouplerInterface<SystemParts>, C> {
  using Holding<CouplerInterface<SystemParts>, C>::Holding;

  std::unique_ptr<CouplerInterface<SystemParts>> copy() const override {
    return std::make_unique<HeldCoupler>(*this);
  }
  void try_step(SystemParts& parts, const Step& step) override { this->part.try_step(parts, step); }
  double error_estimate() const override {
    if constexpr (EstimatingCoupler<C>) return this->part.error_estimate();
    this->refuse("error_estimate()");
  }
  std::int64_t iterations() const override {
    if constexpr (IteratingCoupler<C>) return this->part.iterations();
    this->refuse("iterations()");
  }
};

}  // namespace couplet::detail
