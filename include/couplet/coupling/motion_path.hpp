#pragma once

#include <concepts>
#include <string_view>

#include "couplet/concepts/exchange.hpp"
#include "couplet/core/error.hpp"

namespace couplet {

/// The weights of a path at one instant of a step from `(x0, v0)` to `(x1, v1)`, of size `h`:
/// `x = x0 + of_change (x1 - x0) + h (of_start v0 + of_end v1)`, and
/// `v = rate_of_change (x1 - x0) / h + rate_of_start v0 + rate_of_end v1`.
struct PathWeights {
  double of_change = 0.0;
  double of_start = 0.0;
  double of_end = 0.0;
  double rate_of_change = 0.0;
  double rate_of_start = 0.0;
  double rate_of_end = 0.0;
};

/// `at(fraction)` gives the weights at that part of the step.
template <class P>
concept MotionPath = requires {
  { P::at(0.5) } -> std::same_as<PathWeights>;
  { P::straight } -> std::convertible_to<bool>;
};

/// Hermite's cubic. The velocity is continuous, and a trapezoidal step's parabola is exact.
struct CubicPath {
  static constexpr std::string_view name = "CubicPath";
  static constexpr bool straight = false;

  static constexpr PathWeights at(double s) {
    const double r = 1.0 - s;
    return {s * s * (3.0 - 2.0 * s), s * r * r,          -s * s * r, 6.0 * s * r,
            r * (1.0 - 3.0 * s),     s * (3.0 * s - 2.0)};
  }
};

/// Position and velocity each vary linearly. The work is then the mean load times the displacement.
struct LinearPath {
  static constexpr std::string_view name = "LinearPath";
  static constexpr bool straight = true;

  static constexpr PathWeights at(double s) {
    return {.of_change = s, .rate_of_start = 1.0 - s, .rate_of_end = s};
  }
};

namespace detail {

/// Wall, shape coefficients and grid share the weights, so the grid stays on the wall. Missing
/// velocities make the path straight.
template <MotionPath Path>
void interpolate_motion(const Motion& from, const Motion& to, double size, double fraction,
                        Motion& out) {
  const bool has_rates = to.wall.velocity.size() == to.wall.displacement.size() &&
                         to.grid.velocity.size() == to.grid.displacement.size();
  const PathWeights w = has_rates ? Path::at(fraction) : LinearPath::at(fraction);
  const auto blend = [&](auto part, auto position, auto rate) {
    const Vector& x0 = from.*part.*position;
    const Vector& x1 = to.*part.*position;
    const Vector& v0 = from.*part.*rate;
    const Vector& v1 = to.*part.*rate;
    if (x0.size() != x1.size() || (v1.size() == x1.size() && v0.size() != v1.size())) {
      throw SolverError(text("a motion must keep its size, but goes from ", x0.size(), " and ",
                             v0.size(), " numbers to ", x1.size(), " and ", v1.size()));
    }
    out.*part.*position = x0 + w.of_change * (x1 - x0);
    if (v1.size() != x1.size()) return;
    out.*part.*position += size * (w.of_start * v0 + w.of_end * v1);
    out.*part.*rate =
        w.rate_of_change / size * (x1 - x0) + w.rate_of_start * v0 + w.rate_of_end * v1;
  };
  blend(&Motion::wall, &WallMotion::displacement, &WallMotion::velocity);
  blend(&Motion::wall, &WallMotion::coefficients, &WallMotion::coefficient_rates);
  blend(&Motion::grid, &GridMotion::displacement, &GridMotion::velocity);
}

}  // namespace detail
}  // namespace couplet
