#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "couplet/concepts/exchange.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/fluid/field_equations.hpp"

namespace couplet {

/// The viscosity of the free stream. Give either it or the Reynolds number.
struct ViscosityParams {
  COUPLET_PARAMETERS(ViscosityParams,
    (std::optional<double>, reynolds, std::nullopt, rule::positive, "",
     "Reynolds number of the free stream, on the reference length"),
    (double, reference_length, 1.0, rule::positive, "m", "size of the body, and the length in the Reynolds number"),
    (std::optional<double>, dynamic, std::nullopt, rule::positive, "Pa s",
     "viscosity of the free stream, in place of the Reynolds number"))
};

/// How heat acts in a viscous gas. The defaults are those of air.
struct HeatParams {
  COUPLET_PARAMETERS(HeatParams,
    (std::string, viscosity_law, "sutherland", rule::any, "",
     "dependence of the viscosity on temperature: sutherland or constant"),
    (double, temperature, 300.0, rule::positive, "K", "temperature of the free stream"),
    (double, sutherland_constant, 110.33, rule::positive, "K", "constant of Sutherland's law"),
    (double, prandtl, 0.72, rule::positive, "", "Prandtl number"),
    (std::optional<double>, wall_temperature, std::nullopt, rule::positive, "K",
     "temperature of the walls, if they are not adiabatic"))
};

/// Equations of a fluid with viscous stress.
///
/// - `viscosity_at(state)` is the dynamic viscosity, and `diffusivity(state)` the largest of the
///   kinematic one and that of heat.
/// - `stress(state, gradient, normal)` is the viscous force on a unit area, from the side that the
///   normal points to.
template <class E>
concept Viscous = Diffusing<E> && Equations<E> &&
                  requires(const E equations, const Vec<double, E::variables>& state,
                           const Gradient<double, E::variables, E::dimension>& gradient,
                           const Point<E::dimension>& normal) {
                    { equations.viscosity_at(state) } -> std::convertible_to<double>;
                    { equations.diffusivity(state) } -> std::convertible_to<double>;
                    {
                      equations.stress(state, gradient, normal)
                    } -> std::same_as<Point<E::dimension>>;
                  };

namespace detail {

/// `(grad u + grad u^T) n`, less `dilatation` times `div u n`. The velocity is the variables
/// from 1.
template <Number T, int N, int Dim>
Vec<T, Dim> strain_along(const Gradient<T, N, Dim>& gradient, const Vec<T, Dim>& normal,
                         double dilatation) {
  const auto slope = [&](int component, int axis) {
    return gradient.entries[N * axis + 1 + component];
  };
  T divergence = slope(0, 0);
#pragma GCC unroll 4
  for (int axis = 1; axis < Dim; ++axis) divergence += slope(axis, axis);
  return Vec<T, Dim>::generate([&](int i) {
    T sum = -dilatation * divergence * normal[i];
#pragma GCC unroll 4
    for (int j = 0; j < Dim; ++j) sum += (slope(i, j) + slope(j, i)) * normal[j];
    return sum;
  });
}

/// In Pa s.
inline double dynamic_viscosity(std::string_view owner, const ViscosityParams& params,
                                const ReferenceState& stream) {
  if (params.reynolds.has_value() == params.dynamic.has_value()) {
    throw InputError(text(owner, ": the viscosity needs one of reynolds and dynamic, but has ",
                          params.dynamic ? "both; leave one out" : "neither; give one"));
  }
  if (params.dynamic) return *params.dynamic;
  if (stream.speed == 0.0) {
    throw InputError(text(owner, ": a Reynolds number needs a free stream that moves; give it a ",
                          "Mach number, or give the dynamic viscosity"));
  }
  return stream.density * stream.speed * params.reference_length / params.reynolds.value_or(1.0);
}

/// The speed, over that of the stream, within which a viscous flux rounds off its shear wave.
inline constexpr double viscous_shear_rounding = 0.03;

}  // namespace detail
}  // namespace couplet
