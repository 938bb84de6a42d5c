#pragma once

#include <string_view>
#include <utility>

#include "couplet/fluid/tube/reconstruction.hpp"

namespace couplet {

/// The WENO of Jiang and Shu (Pedro, Banda & Sibanda 2015, section 3.2.1). At a point, it blends
/// the values of low-degree polynomials, with weights that give the full order on smooth data.
///
/// A space-time predictor needs a whole polynomial. It is the one with the cell's mean and the WENO
/// values at both faces and, for order 5, at the two Gauss points, where the weights are positive.
template <int Order = 5>
  requires(Order == 3 || Order == 5)
class PointwiseWeno {
 public:
  static constexpr std::string_view name = Order == 3 ? "PointwiseWeno<3>" : "PointwiseWeno<5>";
  static constexpr int order = Order;
  static constexpr int radius = Order / 2;

  /// The weights are `linear weight / (oscillation + resolution^2)^2`. A floor that shrinks with
  /// the square of the cell keeps the order at smooth extrema.
  template <Number T>
  static Vec<T, Order> reconstruct(const Vec<T, Order>& means, double resolution) {
    auto sum = Vec<T, Order - 1>::zero();
    auto total = Vec<T, Order - 1>::zero();
    const auto add = [&]<int Stencil>(std::integral_constant<int, Stencil>) {
      const auto candidate = detail::fit_stencil<width, Stencil - radius>(means);
      const T trust = 1.0 / square(detail::oscillation(candidate) + square(resolution));
      const auto values = at_points * candidate;
      for (int point = 0; point < Order - 1; ++point) {
        const T weight = linear_weights(point, Stencil) * trust;
        sum[point] += weight * values[point];
        total[point] += weight;
      }
    };
    [&]<int... Stencils>(std::integer_sequence<int, Stencils...>) {
      (add(std::integral_constant<int, Stencils>{}), ...);
    }(std::make_integer_sequence<int, width>{});
    return interpolation * Vec<T, Order>::generate([&](int i) {
             return i == 0 ? means[radius] : sum[i - 1] / total[i - 1];
           });
  }

 private:
  static constexpr int width = radius + 1;
  static constexpr auto points =
      Vec<double, 4>{0.0, 1.0, detail::Gauss<2>::points[0], detail::Gauss<2>::points[1]}
          .segment<Order - 1>(0);
  static constexpr auto at_points = detail::legendre_at<width>(points);

  /// The weights by which the small stencils add up to the large one at each point. The outermost
  /// cells each belong to one small stencil only, which fixes that stencil's weight.
  static constexpr auto linear_weights = [] {
    const auto whole = detail::legendre_at<Order>(points) * detail::stencil_fit<Order, -radius>;
    const auto first = at_points * detail::stencil_fit<width, -radius>;
    const auto last = at_points * detail::stencil_fit<width, 0>;
    return detail::Table<Order - 1, width>::generate([&](int point, int stencil) {
      const double left = whole(point, 0) / first(point, 0);
      const double right = whole(point, Order - 1) / last(point, radius);
      if (stencil == 0) return left;
      return stencil == radius ? right : 1.0 - left - right;
    });
  }();

  /// Takes the mean and the values at the points to Legendre coefficients.
  static constexpr auto interpolation =
      detail::Table<Order>::generate([](int i, int l) {
        return i == 0 ? detail::legendre(l, 1.0, -1) : detail::legendre(l, points[i - 1]);
      }).inverse();
};

}  // namespace couplet
