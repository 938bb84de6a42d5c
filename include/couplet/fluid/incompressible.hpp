#pragma once

#include <algorithm>
#include <string_view>
#include <utility>

#include "couplet/fluid/detail/free_stream.hpp"
#include "couplet/fluid/finite_volume.hpp"

namespace couplet {

struct IncompressibleParams {
  COUPLET_PARAMETERS(IncompressibleParams,
    (double, speed, 1.0, rule::positive, "m/s", "speed of the free stream"),
    (double, angle, 0.0, rule::any, "rad", "angle of the free stream above the x axis"),
    (double, density, 1.225, rule::positive, "kg/m^3", "density of the fluid"),
    (double, pressure, 0.0, rule::any, "Pa", "pressure of the free stream"),
    (double, compressibility, 1.0, rule::positive, "",
     "square of the speed of sound in pseudo-time, over that of the free stream"),
    (GustParams, gust, {}, rule::any, "", "gust in the free stream"),
    (FlowSolverParams, solver, {}, rule::any, "", "solution of the flow's equations"),
    (int, edition, detail::newest_edition, rule::between(1, 2), "",
     "edition of the scheme in space; 1 is that of release 0.1"))
};

namespace detail::inline COUPLET_ABI {

template <int Dim>
FlowConditions<ConstantDensity<Dim>> liquid_conditions(const IncompressibleParams& params) {
  const Vector direction = direction_at<Dim>(params.angle);
  return {{params.compressibility},
          ConstantDensity<Dim>::compose(0.0, item<Dim>(direction, 0)),
          params.speed,
          {params.density, params.pressure, params.speed, direction},
          params.gust,
          params.edition};
}

template <Constrained E>
void require_set_pressure(std::string_view owner, const MarkerConditions<E>& markers) {
  const auto sets_pressure = [](const auto& given) { return given.condition->sets_pressure(); };
  if (!markers.usual().far_fields.empty() || std::ranges::any_of(markers.given(), sets_pressure))
    return;
  throw InputError(text(owner, ": nothing sets the pressure in a closed domain; give a far field, ",
                        "or a marker with GivenPressure"));
}

}  // namespace detail::inline COUPLET_ABI

inline namespace COUPLET_ABI {

/// Inviscid flow of constant density, by artificial compressibility. It has the policies of
/// `Euler`, but for the flux, which is `ChorinUpwind`.
template <int Dim, FlowPolicy<ConstantDensity<Dim>>... Policies>
class Incompressible : public detail::FiniteVolume<ConstantDensity<Dim>, Policies...> {
  using Base = detail::FiniteVolume<ConstantDensity<Dim>, Policies...>;

 public:
  using Params = IncompressibleParams;
  static constexpr std::string_view name = "Incompressible";

  Incompressible(const Grid<Dim>& grid, const Params& params,
                 const Boundaries& boundaries = Boundaries::airfoil(),
                 typename Base::Stepper stepper = {})
      : Base(grid, detail::liquid_conditions<Dim>(checked(name, params)), params.solver, boundaries,
             std::move(stepper)) {
    detail::require_set_pressure(name, MarkerConditions<ConstantDensity<Dim>>{boundaries});
  }

  /// With conditions of their own on some markers.
  template <std::same_as<MarkerConditions<ConstantDensity<Dim>>> Markers>
  Incompressible(const Grid<Dim>& grid, const Params& params, const Markers& markers,
                 typename Base::Stepper stepper = {})
      : Base(grid, detail::liquid_conditions<Dim>(checked(name, params)), params.solver, markers,
             std::move(stepper)) {
    detail::require_set_pressure(name, markers);
  }
};

}  // namespace COUPLET_ABI

#ifdef COUPLET_COMPILED
extern template class detail::FlowCore<detail::UsualScheme<ConstantDensity<2>>>;
extern template class detail::FlowCore<detail::UsualScheme<ConstantDensity<3>>>;
#endif

}  // namespace couplet
