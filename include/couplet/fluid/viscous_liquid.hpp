#pragma once

#include <algorithm>
#include <string_view>

#include "couplet/fluid/constant_density.hpp"
#include "couplet/fluid/viscosity.hpp"

namespace couplet {

/// The Navier-Stokes equations at unit density and constant viscosity.
template <int Dim>
struct ViscousLiquid : ConstantDensity<Dim> {
  using Liquid = ConstantDensity<Dim>;
  template <Number T>
  using State = Vec<T, Dim + 1>;
  template <Number T>
  using Slopes = Gradient<T, Dim + 1, Dim>;

  static constexpr std::string_view name = "ViscousLiquid";

  double viscosity = 1e-3;
  /// The time scale of the inertia in `mobility`: about a tenth of a usual step.
  double quickest = 0.01;

  /// The volume flux that a jump of the pressure drives between two volumes. As with Rhie and
  /// Chow's interpolation, convection, viscosity and inertia all resist it. Without the last, a
  /// time step would take several times the iterations.
  ///
  /// A preconditioner gives the `time_step` that it is for, and is damped as befits a longer one.
  template <Number T>
  T mobility(const T& distance, double time_step = 0.0) const {
    const double inertia = 0.5 / std::clamp(0.15 * time_step, quickest, 10.0 * quickest);
    return distance / (distance + T(2.0 * viscosity) + inertia * distance * distance);
  }

  /// A boundary layer must not feel a dissipation that scales with the speed of sound.
  ViscousLiquid fitted_to(const State<double>& /*stream*/, bool /*keep_sound*/) const {
    ViscousLiquid fitted = *this;
    fitted.shear_rounding = detail::viscous_shear_rounding / std::sqrt(this->compressibility);
    return fitted;
  }

  void checkpoint(Archive& archive) const {
    Liquid::checkpoint(archive);
    archive.expect("viscosity", viscosity);
    archive.expect("quickest", quickest);
  }

  template <Number T>
  T viscosity_at(const State<T>& /*state*/) const {
    return T(viscosity);
  }

  double diffusivity(const State<double>& /*state*/) const { return viscosity; }

  template <Number T>
  Vec<T, Dim> stress(const State<T>& /*state*/, const Slopes<T>& gradient,
                     const Vec<T, Dim>& normal) const {
    // The divergence is zero but for the scheme's error. Leaving it out of the normal stress damps
    // all components of the velocity alike.
    return viscosity * detail::strain_along(gradient, normal, 1.0);
  }

  template <Number T>
  State<T> diffusive_flux(const State<T>& state, const Slopes<T>& gradient,
                          const Face<T, Dim>& face) const {
    return Liquid::template compose<T>(T(0.0), -stress(state, gradient, face.normal));
  }
};

}  // namespace couplet
