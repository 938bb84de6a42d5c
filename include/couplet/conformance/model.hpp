#pragma once

#include <optional>
#include <utility>

#include "couplet/concepts/model.hpp"
#include "couplet/conformance/detail/model_laws.hpp"
#include "couplet/conformance/detail/wall_map.hpp"
#include "couplet/structure/newmark.hpp"

namespace couplet {

/// Holds `model`, attached to `wall`, to the laws of its forces and of its wall map about
/// `position`. That should deflect every spring, and not be at the edge of any free play.
template <StructuralModel Model>
Conformance check_model(Model model, const Wall& wall, const Vector& position,
                        const ConformanceParams& params = {}) {
  using namespace detail::conformance;
  checked("check_model", params);
  std::optional<Newmark<Model>> structure;
  Conformance report;
  report.check("its sizes agree, and its mass is symmetric and positive definite", [&] {
    structure.emplace(std::move(model)).attach(wall);
    gap("the position", position, structure->state().position);
    const Vector a = probe(position.size(), 1);
    const Vector b = probe(position.size(), 2);
    const Vector mass_a = structure->model().mass() * a;
    const Vector mass_b = structure->model().mass() * b;
    require_near("b . M a", b.dot(mass_a), a.dot(mass_b),
                 params.tolerance * (a.dot(mass_a) + b.dot(mass_b)));
  });
  if (!report.passed()) return report;
  check_forces(report, structure->model(), position, params.tolerance);
  check_wall_map(report, *structure, position, params.tolerance);
  return report;
}

}  // namespace couplet
