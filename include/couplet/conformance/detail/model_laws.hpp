#pragma once

#include <span>
#include <vector>

#include "couplet/concepts/model.hpp"
#include "couplet/conformance/detail/wall_map.hpp"

namespace couplet::detail::conformance {

template <StructuralModel Model>
void check_forces(Conformance& report, const Model& model, const Vector& position,
                  double tolerance) {
  const Index size = position.size();
  const Vector direction = direction_near(position);
  const auto force_at = [&](const Vector& q) {
    // An entry that the model does not write is then not finite.
    Vector force = Vector::Constant(size, std::nan(""));
    model.internal_force(std::span<const double>(q.data(), size),
                         std::span<double>(force.data(), size));
    gap("the internal force", force, q);
    return force;
  };

  report.check("internal_force() is the gradient of strain_energy()", [&] {
    const auto energy = [&](double along) -> double {
      const Vector q = position + along * direction;
      return model.strain_energy(std::span<const double>(q.data(), size));
    };
    const Vector force = force_at(position);
    require_near("the energy's slope", (energy(nudge) - energy(-nudge)) / (2.0 * nudge),
                 force.dot(direction), difference_tolerance * force.norm() * direction.norm());
  });
  report.check("dual numbers give the derivative of internal_force()", [&] {
    std::vector<Dual<>> q;
    for (Index i = 0; i < size; ++i) q.push_back({position[i], {direction[i]}});
    std::vector<Dual<>> force(size);
    model.internal_force(std::span<const Dual<>>(q), std::span<Dual<>>(force));
    Vector slope(size);
    for (Index i = 0; i < size; ++i) slope[i] = force[i].slope[0];
    const Vector change =
        force_at(position + nudge * direction) - force_at(position - nudge * direction);
    require_near("the derivative", slope, change / (2.0 * nudge), difference_tolerance);
  });
  if constexpr (MaybeLinearModel<Model>) {
    if (!model.linear()) return;
    report.check("if linear(), the internal force is affine", [&] {
      require_near("the sum of the forces on either side",
                   force_at(position + direction) + force_at(position - direction),
                   2.0 * force_at(position), tolerance);
    });
  }
}

}  // namespace couplet::detail::conformance
