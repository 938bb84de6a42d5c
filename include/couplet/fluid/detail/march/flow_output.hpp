#pragma once

#include <string_view>
#include <vector>

#include "couplet/concepts/fluid.hpp"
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
  const auto add = [&](const char* name, int components, const auto& value) {
    Field field{name, components,
                S::Volumes::on_nodes ? Field::Location::nodes : Field::Location::cells,
                Vector::Zero(Index{components} * domain.layout->share.size())};
    for (int i = 0; i < std::ssize(origins); ++i) {
      set_item(field.values, origins[i], value(item<S::variables>(level.state, i)));
    }
    fields.push_back(std::move(field));
  };
  add("pressure", 1, [&](const auto& state) {
    return Point<1>{conditions.reference.pressure + conditions.gauge(Physics::pressure(state))};
  });
  add("velocity", S::dimension,
      [&](const auto& state) { return conditions.speed_unit * Physics::velocity(state); });
  if constexpr (Physics::compressible) {
    add("density", 1, [&](const auto& state) {
      return Point<1>{conditions.reference.density * Physics::density(state)};
    });
    add("mach", 1, [&](const auto& state) {
      return Point<1>{norm(Physics::velocity(state)) / conditions.physics.sound_speed(state)};
    });
  }
  return fields;
}

template <Scheme S>
FieldView flow_view(const FlowDomain<S>& domain, const FlowLevel& level, std::string_view name) {
  constexpr bool compressible = S::Physics::compressible;
  const auto& conditions = domain.conditions;
  FieldView view{.location = S::Volumes::on_nodes ? Field::Location::nodes : Field::Location::cells,
                 .origins = domain.layout->origins,
                 .data = level.state.data(),
                 .stride = S::variables};
  if (name == "pressure") {
    view.data += compressible ? S::dimension + 1 : 0;
    view.scale = conditions.pressure_unit();
    view.offset = conditions.reference.pressure + conditions.gauge(0.0);
  } else if (name == "velocity") {
    view.components = S::dimension;
    view.data += 1;
    view.scale = conditions.speed_unit;
  } else if (name == "density") {
    view.scale = compressible ? conditions.reference.density : 0.0;
    view.offset = conditions.reference.density - view.scale;
  } else {
    refuse_view(name);
  }
  return view;
}

template <Scheme S>
FluidTotals flow_totals(const FlowDomain<S>& domain, const FlowLevel& level) {
  constexpr int n = S::variables;
  const auto& conditions = domain.conditions;
  const double density = conditions.reference.density;
  // Extended precision keeps the sums' round-off below that of a step.
  std::array<long double, n> content{};
  long double volume = 0.0;
  double kinetic = 0.0;
  for (int i = 0; i < domain.layout->size(); ++i) {
    for (int k = 0; k < n; ++k) content[k] += level.content[Index{n} * i + k];
    volume += level.volumes[i];
    const auto velocity = S::Physics::velocity(item<n>(level.state, i));
    kinetic += 0.5 * level.volumes[i] * dot(velocity, velocity);
  }
  FluidTotals totals{
      .volume = static_cast<double>(volume),
      .mass = static_cast<double>(density * content[0]),
      .energy = conditions.pressure_unit() *
                (S::Physics::compressible ? static_cast<double>(content[n - 1]) : kinetic)};
  auto force = Point<S::dimension>::zero();
  for (const auto* pieces : {&domain.loads.attached, &domain.loads.fixed}) {
    for (const auto& piece : *pieces) {
      force += (conditions.reference.pressure + conditions.gauge(level.pressures[piece.slot])) *
               domain.thickness(piece, level.displacement, level.displacement, 1.0) *
               domain.loads.area(piece, level.displacement);
    }
  }
  for (int axis = 0; axis < S::dimension; ++axis) {
    totals.momentum[axis] =
        static_cast<double>(density * conditions.speed_unit * content[1 + axis]);
    totals.wall_force[axis] = force[axis];
  }
  for (double* total : {&totals.volume, &totals.mass, &totals.energy})
    *total = domain.ranks().sum(*total);
  domain.ranks().add_up(totals.momentum.entries);
  domain.ranks().add_up(totals.wall_force.entries);
  return totals;
}

}  // namespace couplet::detail::inline COUPLET_ABI
