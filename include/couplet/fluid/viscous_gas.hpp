#pragma once

#include <string_view>

#include "couplet/concepts/archive.hpp"
#include "couplet/fluid/ideal_gas.hpp"
#include "couplet/fluid/viscosity.hpp"

namespace couplet {

/// The Navier-Stokes equations of a calorically perfect gas, with Stokes's hypothesis and Fourier's
/// law. In the solver's units the free stream has unit density and a unit speed of sound.
template <int Dim>
struct ViscousGas : IdealGas<Dim> {
  using Gas = IdealGas<Dim>;
  template <Number T>
  using State = Vec<T, Dim + 2>;
  template <Number T>
  using Slopes = Gradient<T, Dim + 2, Dim>;

  static constexpr std::string_view name = "ViscousGas";

  double viscosity = 1e-3;  ///< of the free stream
  double prandtl = 0.72;
  /// Sutherland's constant over the free stream's temperature. At zero the viscosity is constant.
  double sutherland = 0.0;
  double stream_temperature = 300.0;  ///< K

  /// A boundary layer must not feel a dissipation that scales with the speed of sound.
  ViscousGas fitted_to(const State<double>& stream, bool keep_sound) const {
    ViscousGas fitted = *this;
    static_cast<Gas&>(fitted) = Gas::fitted_to(stream, keep_sound);
    const double speed = max(this->mach(stream), 1e-4);
    fitted.shear_rounding = detail::viscous_shear_rounding * speed / fitted.acoustic_scale;
    return fitted;
  }

  void checkpoint(Archive& archive) const {
    archive.expect("viscosity", viscosity);
    archive.expect("prandtl", prandtl);
    archive.expect("sutherland", sutherland);
  }

  /// Over that of the free stream.
  template <Number T>
  T temperature(const State<T>& state) const {
    return this->gamma * Gas::pressure(state) / Gas::density(state);
  }

  template <Number T>
  T viscosity_at(const State<T>& state) const {
    return viscosity_when(temperature(state));
  }

  double diffusivity(const State<double>& state) const {
    return max(4.0 / 3.0, this->gamma / prandtl) * viscosity_at(state) / Gas::density(state);
  }

  template <Number T>
  Vec<T, Dim> stress(const State<T>& state, const Slopes<T>& gradient,
                     const Vec<T, Dim>& normal) const {
    return viscosity_at(state) * detail::strain_along(gradient, normal, 2.0 / 3.0);
  }

  /// The rise of `temperature` along `normal`.
  template <Number T>
  T warming(const State<T>& state, const Slopes<T>& gradient, const Vec<T, Dim>& normal) const {
    const T volume = 1.0 / Gas::density(state);
    return (this->gamma * volume) * (dot(gradient.of(Dim + 1), normal) -
                                     Gas::pressure(state) * volume * dot(gradient.of(0), normal));
  }

  /// The heat that flows for each unit of viscosity and of fall in `temperature`.
  double conduction() const { return 1.0 / (prandtl * (this->gamma - 1.0)); }

  template <Number T>
  State<T> diffusive_flux(const State<T>& state, const Slopes<T>& gradient,
                          const Face<T, Dim>& face) const {
    const T volume = 1.0 / Gas::density(state);
    const auto strain = detail::strain_along(gradient, face.normal, 2.0 / 3.0);
    const T heat = conduction() * warming(state, gradient, face.normal);
    const T resistance = -viscosity_when(T(this->gamma * Gas::pressure(state) * volume));
    return Gas::template compose<T>(T(0.0), resistance * strain,
                                    resistance * (dot(strain, Gas::velocity(state)) + heat));
  }

 private:
  template <Number T>
  T viscosity_when(const T& warmth) const {
    if (sutherland == 0.0) return T(viscosity);
    return (viscosity * (1.0 + sutherland)) * warmth * sqrt(warmth) / (warmth + T(sutherland));
  }
};

}  // namespace couplet
