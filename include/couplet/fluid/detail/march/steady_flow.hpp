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
  using Physics = typename S::Physics;
  Vector states = domain.blank_level().state;
  for (const VariableGroup& group : Physics::groups) {
    const Vector& given = values(group.name, group.size);
    const Index items = given.size() / group.size;
    for (int i = 0; i < domain.layout->size(); ++i) {
      const int own = domain.layout->origins[i];
      const Index origin = items == share.size() ? own : share.number(own) % items;
      std::copy_n(&given[group.size * origin], group.size,
                  &states[Index{S::variables} * i + group.first]);
    }
  }
  for (int i = 0; i < domain.layout->size(); ++i) {
    const auto state = domain.conditions.from_si(item<S::variables>(states, i));
    if (!is_physical<Physics>(state) || !std::isfinite(dot(state, state))) {
      throw InputError(
          text("a guess must be finite, with positive density and pressure, but is not at volume ",
               share.number(domain.layout->origins[i])));
    }
    set_item(states, i, state);
  }
  return states;
}

/// The circulation that carries the lift of the last evaluation, by Kutta and Joukowski's theorem.
template <Scheme S>
double circulation_of(const FlowDomain<S>& domain, FlowLevel& level) {
  if constexpr (S::dimension == 2) {
    domain.read_tractions(level.tractions);
    const ReferenceState& stream = domain.conditions.reference;
    double lift = 0.0;
    for (const auto& piece : domain.loads.attached) {
      lift += domain.conditions.gauge(level.tractions[piece.slot]) *
              cross(item<2>(stream.direction, 0), domain.loads.area(piece, level.displacement));
    }
    return domain.ranks().sum(lift) /
           (stream.density * stream.speed * domain.conditions.speed_unit);
  } else {
    return 0.0;
  }
}

/// Measures the inlet and the outlet at the last evaluation, and refuses a flow that runs
/// backwards.
template <Scheme S>
void report_ends(const FlowDomain<S>& domain, SteadyReport& report) {
  if constexpr (Ducted<typename S::Physics>) {
    const auto& conditions = domain.conditions;
    const auto& open = domain.equations.open;
    for (const auto& end : open.ends()) {
      double outflow = 0.0;
      for (int k = end.first(); end.holds(k); ++k) {
        const int slot = open.pieces()[k].slot;
        if (slot >= 0)
          outflow += domain.equations.fluxes.through_boundary[Index{S::variables} * slot];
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
