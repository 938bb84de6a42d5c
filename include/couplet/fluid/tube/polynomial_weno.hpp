#pragma once

#include <array>
#include <string_view>

#include "couplet/fluid/tube/reconstruction.hpp"

namespace couplet {

/// WENO that blends whole polynomials, each of the full order, from a left, a right and a central
/// stencil; an even order has two central ones (Pedro, Banda & Sibanda 2015, section 3.2.2).
template <int Order = 3>
  requires(Order >= 3 && Order <= 5)
struct PolynomialWeno {
  static constexpr std::string_view name =
      std::array{"PolynomialWeno<3>", "PolynomialWeno<4>", "PolynomialWeno<5>"}[Order - 3];
  static constexpr int order = Order;
  static constexpr int radius = Order - 1;

  template <Number T>
  static Vec<T, Order> reconstruct(const Vec<T, 2 * radius + 1>& means, double /*resolution*/) {
    // The paper's constants: the weights are `preference / (oscillation + epsilon)^8`.
    constexpr double epsilon = 1e-14;
    constexpr double central_preference = 1e5;

    auto sum = Vec<T, Order>::zero();
    T total(0.0);
    const auto add = [&](const Vec<T, Order>& candidate, double preference) {
      const T weight =
          preference / square(square(square(detail::oscillation(candidate) + epsilon)));
      sum += weight * candidate;
      total += weight;
    };
    add(detail::fit_stencil<Order, -radius>(means), 1.0);
    add(detail::fit_stencil<Order, 0>(means), 1.0);
    add(detail::fit_stencil<Order, -Order / 2>(means), central_preference);
    if constexpr (Order % 2 == 0) {
      add(detail::fit_stencil<Order, 1 - Order / 2>(means), central_preference);
    }
    return (1.0 / total) * sum;
  }
};

}  // namespace couplet
