#pragma once

#include <string_view>

#include "couplet/fluid/flux/detail/roe_flux.hpp"
#include "couplet/fluid/ideal_gas.hpp"

namespace couplet {

/// Roe's flux, `(F_left + F_right - |A| (U_right - U_left)) / 2`. Wave speeds are rounded off near
/// zero, which rules out expansion shocks and makes the flux differentiable.
struct Roe {
  static constexpr std::string_view name = "Roe";

  template <Number T, int Dim>
  static Vec<T, Dim + 2> evaluate(const IdealGas<Dim>& gas, const Vec<T, Dim + 2>& left,
                                  const Vec<T, Dim + 2>& right, const Face<T, Dim>& face) {
    return detail::roe_flux(gas, left, right, face, detail::acoustic_rounding);
  }
};

}  // namespace couplet
