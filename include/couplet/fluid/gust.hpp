#pragma once

#include <numbers>

#include "couplet/core/parameters.hpp"
#include "couplet/core/vec.hpp"

namespace couplet {

/// A gust across the stream, `velocity (1 - cos(2 pi s / length)) / 2` at the distance `s` behind
/// its front. The free stream carries it unchanged: the body feels it but does not distort it.
struct GustParams {
  COUPLET_PARAMETERS(GustParams,
    (double, velocity, 0.0, rule::any, "m/s", "peak velocity of the gust, to the left of the stream"),
    (double, length, 1.0, rule::positive, "m", "extent of the gust along the stream"),
    (double, front, 0.0, rule::any, "m", "distance of the gust's front from the origin, along the stream, at time zero"))
};

namespace detail {

/// The gust's stream function: the flow to the right of a line from a to b is `psi(b) - psi(a)`.
template <Number T>
[[gnu::noinline]] T gust_stream(const GustParams& gust, const Point<2>& direction, double travelled,
                                const Vec<T, 2>& point) {
  const double wavenumber = 2.0 * std::numbers::pi / gust.length;
  const T behind = (gust.front + travelled) - dot(point, direction.cast<T>());
  const T inside = min(max(behind, T(0.0)), T(gust.length));
  return (0.5 * gust.velocity) * (inside - sin(T(wavenumber * inside)) / wavenumber);
}

template <Number T>
Vec<T, 2> gust_velocity(const GustParams& gust, const Point<2>& direction, double travelled,
                        const Vec<T, 2>& point) {
  const T behind = (gust.front + travelled) - dot(point, direction.cast<T>());
  const T inside = min(max(behind, T(0.0)), T(gust.length));
  const T size =
      (0.5 * gust.velocity) * (1.0 - cos(T((2.0 * std::numbers::pi / gust.length) * inside)));
  return -size * clockwise(direction).cast<T>();
}

}  // namespace detail
}  // namespace couplet
