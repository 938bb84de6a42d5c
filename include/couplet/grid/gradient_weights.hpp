#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "couplet/core/vector.hpp"

#include <Eigen/LU>

namespace couplet::detail {

/// Least squares in which each difference is divided by its edge's length to the `power`.
template <int Dim>
void fit_gradient(std::span<const Point<Dim>> edges, double power,
                  std::vector<Point<Dim>>& weights) {
  using Square = Eigen::Matrix<double, Dim, Dim>;
  using Column = Eigen::Matrix<double, Dim, 1>;
  const auto column = [](const Point<Dim>& point) {
    return Eigen::Map<const Column>(point.entries.data());
  };
  Square moments = Square::Zero();
  weights.clear();
  for (const Point<Dim>& edge : edges) {
    weights.push_back((1.0 / (power == 1.0 ? dot(edge, edge) : pow(dot(edge, edge), power))) *
                      edge);
    moments += column(edge) * column(weights.back()).transpose();
  }
  // With all its neighbours on one line or plane, a volume keeps the gradient along that.
  if (power == 1.0 && moments.determinant() <= 1e-10) moments += 1e-8 * Square::Identity();
  const Square inverse = moments.inverse();
  for (Point<Dim>& weight : weights) {
    const Column solved = inverse * column(weight);
    weight = Point<Dim>::generate([&](int axis) { return solved[axis]; });
  }
}

/// The most by which differences of one can change the gradient's product with an edge.
template <int Dim>
double amplification(std::span<const Point<Dim>> edges, std::span<const Point<Dim>> weights) {
  double largest = 0.0;
  for (const Point<Dim>& edge : edges) {
    double sum = 0.0;
    for (const Point<Dim>& weight : weights) sum += abs(dot(weight, edge));
    if (!(sum <= largest)) largest = sum;
  }
  return largest;
}

/// The weights that turn the differences along a volume's `edges` into its gradient: exact for a
/// linear field on any cells.
///
/// Weighting by inverse distance is the most accurate. But it carries the slope of a very short
/// edge along a long one, as where a wing's tip meets its trailing edge, and the flow there never
/// settles. So in space such a volume is weighted more evenly.
template <int Dim>
void gradient_weights(std::span<const Point<Dim>> edges, std::vector<Point<Dim>>& weights) {
  fit_gradient(edges, 1.0, weights);
  if constexpr (Dim == 3) {
    constexpr double tolerated = 4.0;
    double least = amplification<Dim>(edges, weights);
    for (const double power : {0.5, 0.0}) {
      if (least <= tolerated) return;
      std::vector<Point<Dim>> evener;
      fit_gradient(edges, power, evener);
      const double reached = amplification<Dim>(edges, evener);
      if (!(reached < least)) return;
      least = reached;
      weights = evener;
    }
  }
}

}  // namespace couplet::detail
