#pragma once

#include <string_view>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/core/vector.hpp"

namespace couplet {

/// Natural modes at a structure's own points. In 2D, masses and stiffnesses are for a unit of span.
struct Modes {
  int dimension = 3;
  Vector points{};
  Matrix shapes{};  ///< a column for each mode: the displacement of one point after another
  Vector masses{};
  Vector stiffnesses{};
  Matrix damping{};  ///< between the modes, or empty for none

  Index count() const { return shapes.cols(); }
  /// In rad/s.
  Vector frequencies() const { return stiffnesses.cwiseQuotient(masses).cwiseSqrt(); }

  /// The `number` modes that come first.
  Modes first(Index number) const {
    require_consistent();
    if (number < 1 || number > count()) {
      throw InputError(detail::text("the modes to keep must number from 1 to ", count(),
                                    ", but number ", number, "; ask for fewer, or compute more"));
    }
    return {dimension,
            points,
            shapes.leftCols(number),
            masses.head(number),
            stiffnesses.head(number),
            damping.size() > 0 ? damping.topLeftCorner(number, number) : damping};
  }

  /// In SI units, if these are in seconds and units of so many `metres` and `kilograms`: 0.001 and
  /// 1000 for millimetres and tonnes.
  Modes from_units(double metres, double kilograms) const {
    detail::check_parameter("from_units", {"metres", rule::positive, "m", "unit of length"},
                            metres);
    detail::check_parameter("from_units", {"kilograms", rule::positive, "kg", "unit of mass"},
                            kilograms);
    const double factor = dimension == 2 ? kilograms / metres : kilograms;
    return {dimension,       metres * points,      shapes,
            factor * masses, factor * stiffnesses, factor * damping};
  }

  void require_consistent() const {
    if (count() == 0 || shapes.rows() != points.size() || !shapes.allFinite()) {
      throw InputError(detail::text("mode shapes must be finite, with a row for each of the ",
                                    points.size(), " coordinates, but these ", shapes.rows(),
                                    " by ", count(), " are not; give each mode at every point"));
    }
    if (damping.size() > 0 &&
        (damping.rows() != count() || damping.cols() != count() || !damping.allFinite())) {
      throw InputError(detail::text("modal damping must be finite and ", count(), " by ", count(),
                                    ", but is ", damping.rows(), " by ", damping.cols(),
                                    "; give a row for each mode"));
    }
    require_list("masses", masses, rule::positive, "the mass matrix must be positive definite");
    require_list("stiffnesses", stiffnesses, rule::non_negative,
                 "it is the modal mass times the frequency squared");
  }

 private:
  void require_list(std::string_view what, const Vector& values, const Rule& rule,
                    std::string_view reason) const {
    if (values.size() != count()) {
      throw InputError(detail::text("there are ", count(), " modes but ", values.size(), " modal ",
                                    what, "; give one for each mode, in their order"));
    }
    for (Index k = 0; k < count(); ++k) {
      if (rule.admits(values[k])) continue;
      throw InputError(detail::text("modal ", what, " must be ", rule.describe(), ", but mode ",
                                    k + 1, " has ", values[k], "; ", reason));
    }
  }
};

}  // namespace couplet
