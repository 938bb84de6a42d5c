#pragma once

#include "couplet/concepts/detail/part_traits.hpp"
#include "couplet/concepts/structure.hpp"
#include "couplet/conformance/report.hpp"

// The laws of a map from coordinates to a wall.

namespace couplet::detail::conformance {

/// A change of the coordinates that is as large as they are.
inline Vector direction_near(const Vector& position) {
  const double size = size_of(position);
  return (size > 0.0 ? size : 1.0) * probe(position.size(), 1);
}

template <KinematicStructure S>
void check_wall_map(Conformance& report, S& structure, const Vector& position, double tolerance) {
  const Vector rate = direction_near(position);
  const Vector force = probe(structure.wall_motion().displacement.size(), 2);
  const auto placed = [&](double along) {
    WallMotion motion;
    structure.place(position + along * rate, rate, motion);
    return motion;
  };
  const auto projected = [&] {
    Vector load;
    structure.project(position, force, load);
    gap("the load", load, position);
    return load;
  };

  report.check("the wall's velocity is the rate of its displacement", [&] {
    require_near("the velocity", placed(0.0).velocity,
                 (placed(nudge).displacement - placed(-nudge).displacement) / (2.0 * nudge),
                 difference_tolerance);
  });
  report.check("project() gives the load of the same power as the wall's forces", [&] {
    const Vector velocity = placed(0.0).velocity;
    gap("the velocity", velocity, force);
    require_near("the power", projected().dot(rate), force.dot(velocity),
                 tolerance * force.norm() * velocity.norm());
  });
  if constexpr (WorkConjugateStructure<S>) {
    if (traits_of(structure).rungs.work_conjugate_structure) {
      report.check("project_secant() gives the load of the same work over any distance", [&] {
        const Vector from = placed(0.0).displacement;
        for (const double along : {0.0, 1e-300, 1e-15, 1e-9, 1e-4, 0.1, 1.0, 7.0}) {
          const Vector end = position + along * rate;
          const Vector to = placed(along).displacement;
          Vector load;
          structure.project_secant(position, end, force, load);
          gap("the load", load, position);
          require_near("the work", load.dot(end - position), force.dot(to - from),
                       tolerance * force.norm() * (from.norm() + to.norm()));
          if (along <= 1e-9)
            require_near("a short secant", load, projected(), difference_tolerance);
        }
      });
    }
  }
  if constexpr (ShapedStructure<S>) {
    if (structure.wall_shapes().cols() == 0) return;
    report.check("the wall's motion is wall_shapes() times its coefficients", [&] {
      const Matrix& shapes = structure.wall_shapes();
      const WallMotion motion = placed(0.0);
      require(motion.coefficients.size() == shapes.cols() &&
                  motion.coefficient_rates.size() == shapes.cols(),
              "there must be a coefficient and a rate for each of ", shapes.cols(), " shapes");
      require_near("the displacement", motion.displacement, shapes * motion.coefficients,
                   tolerance);
      require_near("the velocity", motion.velocity, shapes * motion.coefficient_rates, tolerance);
    });
  }
}

}  // namespace couplet::detail::conformance
