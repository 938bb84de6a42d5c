#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "couplet/concepts/record.hpp"
#include "couplet/fluid/detail/residual/flow_domain.hpp"
#include "couplet/fluid/flow_solver_params.hpp"

// What goes into a search for the steady flow, and what is reported of it.

namespace couplet::detail::inline COUPLET_ABI {

/// The states of the fields that `flow_fields` gives, on this part of the grid, or on the whole,
/// or repeated to fill that.
template <Scheme S>
Vector states_from_fields(const FlowDomain<S>& domain, const std::vector<Field>& fields) {
  const Share& share = domain.layout->share;
  const Index volumes = share.total();
  const auto values = [&](std::string_view name, Index components) -> const Vector& {
    const auto field = std::ranges::find(fields, name, &Field::name);
    if (field != fields.end() && field->components == components && field->values.size() > 0 &&
        (components * volumes % field->values.size() == 0 ||
         field->values.size() == components * share.size())) {
      return field->values;
    }
    throw InputError(
        text("a guess needs the field \"", name, "\" on ", volumes,
             " volumes, or on a whole part of them; take it from a fluid of this kind"));
  };
  const Vector& pressure = values("pressure", 1);
  const Vector& velocity = values("velocity", S::dimension);
  const Vector& density = S::Physics::compressible ? values("density", 1) : pressure;
  Vector states = domain.blank_level().state;
  for (int i = 0; i < domain.layout->size(); ++i) {
    const int own = domain.layout->origins[i];
    const Index origin = pressure.size() == share.size() ? own : share.number(own);
    const auto state = domain.conditions.state_of(
        density[origin % density.size()],
        item<S::dimension>(velocity, origin % (velocity.size() / S::dimension)),
        pressure[origin % pressure.size()]);
    if (!S::Physics::physical(state) || !std::isfinite(dot(state, state))) {
      throw InputError(
          text("a guess must be finite, with positive density and pressure, but is not at volume ",
               origin));
    }
    set_item(states, i, state);
  }
  return states;
}

/// Measures the inlet and the outlet at the last evaluation, and refuses a flow that runs
/// backwards.
template <Scheme S>
void report_ends(const FlowDomain<S>& domain, SteadyReport& report) {
  if constexpr (S::Physics::compressible) {
    const auto& conditions = domain.conditions;
    const auto& open = domain.equations.open;
    for (const auto& end : open.ends()) {
      double outflow = 0.0;
      for (int k = end.first(); end.holds(k); ++k) {
        const int slot = open.pieces()[k].slot;
        if (slot >= 0) outflow += domain.equations.space.boundary_flux(slot)[0];
      }
      outflow = domain.ranks().sum(outflow);
      const auto mean = end.mean(open.inside());
      const EndFlow flow{
          (end.inlet() ? -outflow : outflow) * conditions.reference.density * conditions.speed_unit,
          norm(S::Physics::velocity(mean)) / conditions.physics.sound_speed(mean),
          S::dimension == 2 ? std::atan2(mean[2], mean[1]) : 0.0,
          S::Physics::pressure(mean) * conditions.pressure_unit()};
      (end.inlet() ? report.inlet : report.outlet) = flow;
      if (flow.mass_flow >= 0.0 || flow.mach < 1e-6) continue;
      throw SolverError(text("the steady flow runs backwards through the ",
                             end.inlet() ? "inlet" : "outlet", ", at Mach ", flow.mach,
                             ": lower the back pressure"));
    }
  }
}

}  // namespace couplet::detail::inline COUPLET_ABI
