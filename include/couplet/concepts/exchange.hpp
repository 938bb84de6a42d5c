#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/core/vector.hpp"

// The data that the parts of a coupled system pass to one another. Everything is in SI units. A
// vector over points or nodes holds `dimension` numbers for each, one point after another.

namespace couplet {

/// An interval of time. `size` is the same to the last bit from one fixed step to the next, so a
/// part may keep a factorisation while it does not change; `end - start` is not.
struct Step {
  double start = 0.0;
  double size = 0.0;
  double end = 0.0;

  static constexpr Step from(double start, double size) { return {start, size, start + size}; }
};

namespace detail {

inline void require_forward(const Step& step) {
  if (step.size > 0.0 && std::isfinite(step.size)) return;
  throw InputError(
      text("a step must be finite and above 0, but is ", step.size, " s; time only runs forwards"));
}

}  // namespace detail

/// The undisturbed fluid. Wall loads come from the pressure less `pressure`.
struct ReferenceState {
  double density = 1.0;
  double pressure = 0.0;
  double speed = 0.0;
  Vector direction{};  ///< of the free stream, a unit vector
};

/// The part of a wall that lies on one marker.
struct WallPatch {
  std::string name{};
  std::vector<int> points{};  ///< indices into the wall's points
  /// Segments in 2D, as pairs of indices into the wall's points, with the fluid on the left.
  /// Triangles in 3D, as triples, whose right-hand normals point out of the fluid.
  std::vector<int> faces{};
};

/// The surface that the structure moves, as the fluid sees it at rest.
struct Wall {
  int dimension = 1;
  Vector points{};
  std::vector<int> nodes{};  ///< the grid node of each point; empty if the fluid has no grid
  std::vector<WallPatch> patches{};
  ReferenceState reference{};
  /// If the fluid is periodic with a phase lag: the lead of this wall's next image, in radians.
  double phase_lead = 0.0;

  Index point_count() const { return points.size() / dimension; }
};

/// Where the wall's points are, relative to rest. A structure that has `wall_shapes()` also gives
/// their weights: `displacement = shapes * coefficients`, `velocity = shapes * coefficient_rates`.
struct WallMotion {
  Vector displacement{};
  Vector velocity{};
  Vector coefficients{};
  Vector coefficient_rates{};
};

/// Where the grid's nodes are, relative to rest. Both are empty if the grid stays still.
struct GridMotion {
  Vector displacement{};
  Vector velocity{};
};

/// All that a fluid is told about one instant.
struct Motion {
  WallMotion wall{};
  GridMotion grid{};
};

/// The load on a structure's coordinates. It varies linearly from `start` to `end` over a step.
/// `start` may differ from the previous step's `end`.
struct StepLoad {
  Vector start{};
  Vector end{};
};

/// A structure's generalised coordinates `q`, with `q'` and `q''`.
struct StructureState {
  Vector position{};
  Vector velocity{};
  Vector acceleration{};
};

/// The work done on a structure over a step, by the weights of its own integrator.
struct StructureWork {
  double fluid = 0.0;    ///< by the load that the coupler gave it
  double damping = 0.0;  ///< by its dampers: never positive
  double forcing = 0.0;  ///< by a user's load
};

/// Integrals over a fluid's domain.
struct FluidTotals {
  double volume = 0.0;
  double mass = 0.0;
  Vec<double, 3> momentum{};
  double energy = 0.0;
  /// The force of the absolute pressure on all walls, fixed or attached.
  Vec<double, 3> wall_force{};
};

/// The implicit equation `y - weight * f(y, time) = known` of one Runge-Kutta stage.
struct Stage {
  double time = 0.0;
  double weight = 0.0;
};

}  // namespace couplet
