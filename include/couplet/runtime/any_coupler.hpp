#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include "couplet/runtime/detail/held_coupler.hpp"

namespace couplet {

/// Holds any coupler that can advance an `F`, an `S` and an `M`, so that a program can choose it at
/// run time. A system takes the name, the order and the needs of the held coupler.
template <Fluid F, Structure S, MeshMover M>
class AnyCoupler : public detail::Holder<detail::CouplerInterface<Parts<F, S, M>>> {
  using Base = detail::Holder<detail::CouplerInterface<Parts<F, S, M>>>;
  using Base::self;

 public:
  static constexpr std::string_view name = "AnyCoupler";
  static constexpr int order = 1;
  static constexpr Needs needs{};

  template <class C>
    requires(!std::same_as<C, AnyCoupler> && Couplable<F, S, M, C> && std::copyable<C>)
  explicit AnyCoupler(C coupler)
      : Base(std::make_unique<detail::HeldCoupler<Parts<F, S, M>, C>>(std::move(coupler))) {}

  AnyCoupler(const AnyCoupler& other) : Base(other.self().copy()) {}
  AnyCoupler(AnyCoupler&&) noexcept = default;
  AnyCoupler& operator=(const AnyCoupler& other) { return *this = AnyCoupler(other); }
  AnyCoupler& operator=(AnyCoupler&&) noexcept = default;
  ~AnyCoupler() = default;

  void try_step(Parts<F, S, M>& parts, const Step& step) { self().try_step(parts, step); }

  /// Each throws an `InputError` if the held coupler has no such figure.
  double error_estimate() const { return self().error_estimate(); }
  std::int64_t iterations() const { return self().iterations(); }
};

}  // namespace couplet
