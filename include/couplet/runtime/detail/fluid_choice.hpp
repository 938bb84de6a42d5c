#pragma once

#include <cmath>
#include <concepts>
#include <utility>

#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/runtime/make_fluid.hpp"

namespace couplet::detail::inline COUPLET_ABI {

inline bool is_liquid(const EulerParams& stream) {
  const bool creeps =
      stream.mach > 0.0 && stream.mach < slowest_gas && stream.edition > first_edition;
  return stream.mach == 0.0 || creeps;
}

inline IncompressibleParams liquid_stream(const EulerParams& stream) {
  const double sound = std::sqrt(stream.gamma * stream.pressure / stream.density);
  return {.speed = stream.speed.value_or(stream.mach > 0.0 ? stream.mach * sound
                                                           : IncompressibleParams{}.speed),
          .angle = stream.angle,
          .density = stream.density,
          .pressure = stream.pressure,
          .gust = stream.gust,
          .solver = stream.solver,
          .edition = stream.edition};
}

/// Builds the gas or the liquid, with or without transpiration, and returns `hold(fluid)`.
template <int Dim, TimeStepper Stepper, std::copy_constructible Hold>
auto hold_fluid(const Grid<Dim>& grid, const EulerParams& stream, const Boundaries& boundaries,
                bool transpiration, const Stepper& stepper, const Hold& hold) {
  const auto with = [&]<std::same_as<Transpiration>... Still>(Still... /*policy*/) {
    if (!is_liquid(stream)) {
      return hold(Euler<Dim, Stepper, Still...>{grid, stream, boundaries, stepper});
    }
    return hold(
        Incompressible<Dim, Stepper, Still...>{grid, liquid_stream(stream), boundaries, stepper});
  };
  return transpiration ? with(Transpiration{}) : with();
}

}  // namespace couplet::detail::inline COUPLET_ABI

namespace couplet::inline COUPLET_ABI {

template <int Dim>
  requires(Dim == 2 || Dim == 3)
AnyFluid<Dim> make_fluid(const Grid<Dim>& grid, const EulerParams& stream,
                         const Boundaries& boundaries, const FluidChoiceParams& choice) {
  checked("make_fluid", choice);
  const auto with = [&](const TimeStepper auto& stepper) {
    return detail::hold_fluid(grid, stream, boundaries, choice.transpiration, stepper,
                              [](Fluid auto fluid) { return AnyFluid<Dim>{std::move(fluid)}; });
  };
  return choice.theta ? with(Theta{{.theta = *choice.theta}}) : with(Bdf2{});
}

template <int Dim>
  requires(Dim == 2 || Dim == 3)
AnyAerodynamics make_aerodynamics(const Grid<Dim>& grid, const EulerParams& stream,
                                  const Boundaries& boundaries, const FluidChoiceParams& choice,
                                  const LinearisedParams& linear) {
  return detail::hold_fluid(grid, stream, boundaries,
                            checked("make_aerodynamics", choice).transpiration, Bdf2{},
                            [&](Fluid auto fluid) {
                              return AnyAerodynamics{Linearised{std::move(fluid), linear}};
                            });
}

}  // namespace couplet::inline COUPLET_ABI
