#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "couplet/concepts/fluid.hpp"
#include "couplet/fluid/detail/march/viscous_output.hpp"
#include "couplet/fluid/detail/residual/flow_domain.hpp"

// A time level in SI units and the grid's own numbering. Fields are zero where another rank owns
// them.

namespace couplet::detail::inline COUPLET_ABI {

template <Scheme S>
std::vector<Field> flow_fields(const FlowDomain<S>& domain, const FlowLevel& level) {
  using Physics = typename S::Physics;
  const auto& conditions = domain.conditions;
  const auto& origins = domain.layout->origins;
  std::vector<Field> fields;
  const auto add = [&](std::string_view name, int components, const auto& value) {
    Field field = blank_field(domain, std::string(name), components);
    for (int i = 0; i < std::ssize(origins); ++i) {
      for (int k = 0; k < components; ++k)
        field.values[Index{components} * origins[i] + k] =
            value(item<S::variables>(level.state, i), k);
    }
    fields.push_back(std::move(field));
  };
  for (const VariableGroup& group : Physics::groups) {
    const auto unit = conditions.conversion(group.name);
    add(group.name, group.size, [&](const auto& state, int k) {
      return unit.offset + unit.scale * state[group.first + k];
    });
  }
  if constexpr (requires { Physics::derived_names; }) {
    for (int j = 0; j < std::ssize(Physics::derived_names); ++j) {
      add(Physics::derived_names[j], 1,
          [&](const auto& state, int /*k*/) { return conditions.physics.derived(state)[j]; });
    }
  }
  if constexpr (Viscous<Physics>) {
    fields.push_back(vorticity_field(domain, level));
    for (Field& field : wall_fields(domain, level)) fields.push_back(std::move(field));
  }
  return fields;
}

template <Scheme S>
FieldView flow_view(const FlowDomain<S>& domain, const FlowLevel& level, std::string_view name) {
  FieldView view{.location = S::Volumes::on_nodes ? Field::Location::nodes : Field::Location::cells,
                 .origins = domain.layout->origins,
                 .data = level.state.data(),
                 .stride = S::variables};
  if (const VariableGroup* group = group_named<typename S::Physics>(name)) {
    const auto [scale, offset] = domain.conditions.conversion(name);
    view.components = group->size;
    view.data += group->first;
    view.scale = scale;
    view.offset = offset;
  } else if (name == "density" && Equations<typename S::Physics>) {
    view.scale = 0.0;
    view.offset = domain.conditions.reference.density;
  } else {
    refuse_view(name);
  }
  return view;
}

/// The integral of each conserved variable over this rank's volumes, in the solver's units.
template <Scheme S>
Point<S::variables> own_content(const FlowDomain<S>& domain, const FlowLevel& level) {
  // Extended precision keeps the sums' round-off below that of a step.
  return Point<S::variables>::generate([&](int k) {
    long double sum = 0.0;
    for (int i = 0; i < domain.layout->size(); ++i)
      sum += level.content[Index{S::variables} * i + k];
    return static_cast<double>(sum);
  });
}

template <Scheme S>
FluidTotals flow_totals(const FlowDomain<S>& domain, const FlowLevel& level) {
  constexpr int n = S::variables;
  const auto& conditions = domain.conditions;
  const double density = conditions.reference.density;
  const Point<n> content = own_content(domain, level);
  long double volume = 0.0;
  double energy = 0.0;
  for (int i = 0; i < domain.layout->size(); ++i) {
    volume += level.volumes[i];
    const auto velocity = S::Physics::velocity(item<n>(level.state, i));
    energy += 0.5 * level.volumes[i] * dot(velocity, velocity);
  }
  // Equations that conserve no energy have only the kinetic one.
  if constexpr (requires { S::Physics::energy_index; }) energy = content[S::Physics::energy_index];
  FluidTotals totals{.volume = static_cast<double>(volume),
                     .mass = density * content[0],
                     .energy = conditions.pressure_unit() * energy};
  auto force = Point<S::dimension>::zero();
  for (const auto* pieces : {&domain.loads.attached, &domain.loads.fixed}) {
    for (const auto& piece : *pieces) {
      const auto area = domain.thickness(piece, level.displacement, level.displacement, 1.0) *
                        domain.loads.area(piece, level.displacement);
      force +=
          (conditions.reference.pressure + conditions.gauge(level.tractions[piece.slot])) * area;
      if (domain.layout->traction_parts() > 1)
        force += norm(area) * domain.shear_on(piece, level.tractions);
    }
  }
  for (int axis = 0; axis < S::dimension; ++axis) {
    totals.momentum[axis] = density * conditions.speed_unit * content[1 + axis];
    totals.wall_force[axis] = force[axis];
  }
  for (double* total : {&totals.volume, &totals.mass, &totals.energy})
    *total = domain.ranks().sum(*total);
  domain.ranks().add_up(totals.momentum.entries);
  domain.ranks().add_up(totals.wall_force.entries);
  return totals;
}

}  // namespace couplet::detail::inline COUPLET_ABI
