#pragma once

#include "couplet/core/number.hpp"

namespace couplet::detail {

/// A spring that is slack for `|x| <= free_play`. Stretched by `s` beyond that, it pulls with
/// `stiffness * (s + cubic * s^3)`.
template <Number Real>
struct SpringOf {
  Real stiffness = 0.0;
  Real cubic = 0.0;
  Real free_play = 0.0;

  bool linear() const { return cubic == 0.0 && free_play == 0.0; }

  template <Number T>
  T stretch(const T& x) const {
    // With no free play, the clamp below would have the wrong slope at zero.
    if (free_play == 0.0) return x;
    return x - max(T(-free_play), min(x, T(free_play)));
  }

  template <Number T>
  T force(const T& x) const {
    const T s = stretch(x);
    return stiffness * (s + cubic * s * s * s);
  }

  template <Number T>
  T energy(const T& x) const {
    const T s2 = square(stretch(x));
    return stiffness * (0.5 * s2 + 0.25 * cubic * s2 * s2);
  }
};

using Spring = SpringOf<double>;

}  // namespace couplet::detail
