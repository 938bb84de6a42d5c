#pragma once

#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "couplet/fluid/detail/free_stream.hpp"
#include "couplet/fluid/finite_volume.hpp"

namespace couplet {

namespace detail {

/// Below this Mach number round-off hides the pressure of a stream, and a gas counts as at rest.
inline constexpr double slowest_gas = 1e-4;

}  // namespace detail

struct EulerParams {
  COUPLET_PARAMETERS(EulerParams,
    (double, mach, 0.0, rule::between(0.0, 30.0), "", "Mach number of the free stream"),
    (double, angle, 0.0, rule::any, "rad", "angle of the free stream above the x axis"),
    (double, density, 1.225, rule::positive, "kg/m^3", "density of the free stream"),
    (double, pressure, 101325.0, rule::positive, "Pa", "pressure of the free stream"),
    (std::optional<double>, speed, std::nullopt, rule::positive, "m/s",
     "speed of the free stream, which then sets its pressure"),
    (double, gamma, 1.4, rule::above(1.0), "", "ratio of specific heats"),
    (GustParams, gust, {}, rule::any, "", "gust in the free stream"),
    (FlowSolverParams, solver, {}, rule::any, "", "solution of the flow's equations"),
    (int, edition, detail::newest_edition, rule::between(1, 2), "",
     "edition of the scheme in space; 1 is that of release 0.1"))
};

namespace detail::inline COUPLET_ABI {

template <int Dim>
FlowConditions<IdealGas<Dim>> gas_conditions(std::string_view owner, const EulerParams& params) {
  if (params.speed && params.mach == 0.0) {
    throw InputError(text(owner,
                          ": speed needs a Mach number above 0; give one, or use Incompressible",
                          owner == "Euler" ? "" : owner));
  }
  const double sound = params.speed ? *params.speed / params.mach
                                    : std::sqrt(params.gamma * params.pressure / params.density);
  const double pressure =
      params.speed ? params.density * square(sound) / params.gamma : params.pressure;
  const Vector direction = direction_at<Dim>(params.angle);
  return {{params.gamma},
          IdealGas<Dim>::compose(1.0, params.mach * item<Dim>(direction, 0), 1.0 / params.gamma),
          sound,
          {params.density, pressure, params.speed.value_or(params.mach * sound), direction},
          params.gust,
          // A gas at rest or in a tube has only waves, for which the first edition was made.
          params.mach < slowest_gas || Dim == 1 ? first_edition : params.edition};
}

}  // namespace detail::inline COUPLET_ABI

inline namespace COUPLET_ABI {

/// Inviscid flow of an ideal gas. The policies may come in any order; the defaults are `Roe`,
/// `Muscl<VanAlbada>`, `ImageWall`, `MedianDual`, `Bdf2` and `BlockIlu<>`.
template <int Dim, FlowPolicy<IdealGas<Dim>>... Policies>
class Euler : public detail::FiniteVolume<IdealGas<Dim>, Policies...> {
  using Base = detail::FiniteVolume<IdealGas<Dim>, Policies...>;

 public:
  using Params = EulerParams;
  static constexpr std::string_view name = "Euler";

  /// With `Boundaries::airfoil()`.
  Euler(const Grid<Dim>& grid, const Params& params)
      : Base(grid, detail::gas_conditions<Dim>(name, checked(name, params)), params.solver) {}

  Euler(const Grid<Dim>& grid, const Params& params, const Boundaries& boundaries,
        typename Base::Stepper stepper = {})
      : Base(grid, detail::gas_conditions<Dim>(name, checked(name, params)), params.solver,
             boundaries, std::move(stepper)) {}

  /// With conditions of their own on some markers.
  template <std::same_as<MarkerConditions<IdealGas<Dim>>> Markers>
  Euler(const Grid<Dim>& grid, const Params& params, const Markers& markers,
        typename Base::Stepper stepper = {})
      : Base(grid, detail::gas_conditions<Dim>(name, checked(name, params)), params.solver, markers,
             std::move(stepper)) {}
};

}  // namespace COUPLET_ABI

#ifdef COUPLET_COMPILED
extern template class detail::FlowCore<detail::UsualScheme<IdealGas<1>>>;
extern template class detail::FlowCore<detail::UsualScheme<IdealGas<2>>>;
extern template class detail::FlowCore<detail::UsualScheme<IdealGas<3>>>;
#endif

}  // namespace couplet
