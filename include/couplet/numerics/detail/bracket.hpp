#pragma once

#include "couplet/core/number.hpp"

namespace couplet::detail {

/// Closes in on a change of sign by false position, in the Illinois variant.
class Bracket {
 public:
  /// The function is at most zero at `negative`, and above zero at `positive`.
  Bracket(double negative, double at_negative, double positive, double at_positive)
      : negative_{negative, at_negative}, positive_{positive, at_positive} {}

  double width() const { return abs(positive_.x - negative_.x); }

  /// Where to look next. It keeps clear of the ends, so that a flat side does not stall it.
  double next() const {
    const double share = negative_.value / (negative_.value - positive_.value);
    return negative_.x + max(0.02, min(share, 0.98)) * (positive_.x - negative_.x);
  }

  void add(double x, double value) {
    const int side = value > 0.0 ? 1 : -1;
    (side > 0 ? positive_ : negative_) = {x, value};
    if (side == last_side_) (side > 0 ? negative_ : positive_).value *= 0.5;
    last_side_ = side;
  }

 private:
  struct End {
    double x;
    double value;
  };

  End negative_;
  End positive_;
  int last_side_ = 0;
};

}  // namespace couplet::detail
