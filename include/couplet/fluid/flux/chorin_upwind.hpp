#pragma once

#include <string_view>

#include "couplet/fluid/constant_density.hpp"
#include "couplet/fluid/flux/roe.hpp"

namespace couplet {

/// The upwind flux of incompressible flow. The face's pressure and volume flux solve the Riemann
/// problem of the sound waves in pseudo-time, and that flux carries the upstream velocity.
struct ChorinUpwind {
  static constexpr std::string_view name = "ChorinUpwind";

  template <Number T, int Dim>
  static Vec<T, Dim + 1> evaluate(const ConstantDensity<Dim>& fluid, const Vec<T, Dim + 1>& left,
                                  const Vec<T, Dim + 1>& right, const Face<T, Dim>& face) {
    return with_mobility(fluid, left, right, face, 1.0 / std::sqrt(fluid.compressibility));
  }

  /// `mobility` is the volume flux that half a unit's jump of the pressure drives.
  template <Number T, int Dim, Number Factor>
  static Vec<T, Dim + 1> with_mobility(const ConstantDensity<Dim>& fluid,
                                       const Vec<T, Dim + 1>& left, const Vec<T, Dim + 1>& right,
                                       const Face<T, Dim>& face, const Factor& mobility) {
    const double c = std::sqrt(fluid.compressibility);
    const auto mean = 0.5 * (left + right);
    const auto half_jump = 0.5 * (right - left);
    const auto u = fluid.velocity(mean);
    const auto du = fluid.velocity(half_jump);
    const T volume = dot(u, face.normal) - face.speed - mobility * fluid.pressure(half_jump);
    const T pressure = fluid.pressure(mean) - c * dot(du, face.normal);
    return ConstantDensity<Dim>::template compose<T>(
        volume, volume * u - detail::rounded_abs(volume, fluid.shear_rounding * c) * du +
                    pressure * face.normal);
  }
};

}  // namespace couplet
