#pragma once

#include <cmath>
#include <string_view>
#include <utility>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/mesh.hpp"
#include "couplet/concepts/structure.hpp"
#include "couplet/core/error.hpp"
#include "couplet/numerics/detail/scalar.hpp"

namespace couplet {

/// A fluid that resolves times shorter than the coupling step, so that the structure should
/// receive its mean load rather than a straight line between the loads at the step's ends.
template <class F>
concept SubcyclingFluid = Fluid<F> && F::subcycles && requires(const F fluid) {
  { fluid.mean_load() } -> std::convertible_to<const Vector&>;
};

/// What crosses the wall at one instant.
struct Interface {
  Motion motion{};    ///< as the fluid was told it
  Vector position{};  ///< the coordinates behind `motion`, if the structure has any
  Vector force{};     ///< on the wall's points
  Vector load{};      ///< `force` as the structure takes it

  void checkpoint(Archive& archive) {
    archive.field("motion", motion);
    archive.field("position", position);
    archive.field("force", force);
    archive.field("load", load);
  }
};

namespace detail {

inline void require_finite(std::string_view what, const Vector& values) {
  const Index entry = first_not_finite(values.data(), values.size());
  if (entry < 0) return;
  throw SolverError(text(what, " is not finite (entry ", entry, " is ", values[entry], ")"));
}

inline void require_wall_size(const Vector& displacement, const Wall& wall) {
  if (displacement.size() == wall.points.size()) return;
  throw InputError(text("the structure's wall_motion() must have a displacement of ",
                        wall.points.size(), " numbers from the start, but has ",
                        displacement.size(),
                        "; give each component for each point of the fluid's wall"));
}

}  // namespace detail

/// The fluid, structure and mover of a system, with the moves that coupling schemes are made of.
/// Every move is a trial: it changes `trial` and leaves `committed` alone.
template <Fluid F, Structure S, MeshMover M>
struct Parts {
  F fluid;
  S structure;
  M mover;
  Interface committed{};
  Interface trial{};

  /// Puts the wall where the structure's latest trial left it, and moves the grid.
  void follow_structure(const Step& step) {
    if constexpr (KinematicStructure<S>) trial.position = structure.trial().position;
    trial.motion.wall = structure.wall_motion();
    move_grid(step);
  }

  /// Puts the wall at any coordinates, and moves the grid.
  void place_wall(const Step& step, const Vector& position, const Vector& velocity)
    requires KinematicStructure<S>
  {
    trial.position = position;
    structure.place(position, velocity, trial.motion.wall);
    move_grid(step);
  }

  /// Advances the fluid to the present wall and grid, and reads its load.
  void try_fluid(const Step& step) {
    fluid.try_step(step, trial.motion);
    read_load();
  }

  /// Like `try_fluid`, but the fluid may stop early. Returns whether it has converged.
  bool improve_fluid(const Step& step) {
    if constexpr (InexactFluid<F>) {
      const bool converged = fluid.improve_step(step, trial.motion);
      read_load();
      return converged;
    } else {
      try_fluid(step);
      return true;
    }
  }

  /// Takes `trial.force` and `trial.load` from the fluid.
  void read_load() {
    trial.force = fluid.load();
    detail::require_finite("the fluid's load", trial.force);
    project(trial.position, trial.force, trial.load);
  }

  /// The load over the step of the fluid's latest trial. It ends at `trial.load`, and starts at
  /// the committed load or, for a subcycling fluid, at the value that gives it the fluid's mean.
  void read_step_load(StepLoad& load) {
    if constexpr (SubcyclingFluid<F>) {
      load.end = 0.5 * (committed.position + trial.position);
      project(load.end, fluid.mean_load(), load.start);
      load.start = 2.0 * load.start - trial.load;
    } else {
      load.start = committed.load;
    }
    load.end = trial.load;
  }

  /// Introduces the parts to one another, and commits the state at `time`.
  void start(double time) {
    if constexpr (FluidWithWall<F>) {
      attach(fluid.wall());
    } else {
      attach({.points = Vector::Zero(fluid.load().size())});
    }
    follow_structure(Step::from(time, 0.0));
    if constexpr (FluidWithWall<F>) {
      detail::require_wall_size(trial.motion.wall.displacement, fluid.wall());
    }
    mover.commit();
    if constexpr (StartingFluid<F>) fluid.start(trial.motion);
    read_load();
    if constexpr (StartingStructure<S>) structure.start(trial.load);
    committed = trial;
  }

  void commit() {
    committed = trial;
    fluid.commit();
    structure.commit();
    mover.commit();
  }

 private:
  void project(const Vector& position, const Vector& force, Vector& load) {
    if constexpr (KinematicStructure<S>) {
      structure.project(position, force, load);
    } else {
      load = force;
    }
  }

  void move_grid(const Step& step) {
    detail::require_finite("the wall's displacement", trial.motion.wall.displacement);
    mover.try_move(step, trial.motion.wall, trial.motion.grid);
  }

  void attach(const Wall& wall) {
    if constexpr (AttachingStructure<S>) structure.attach(wall);
    if constexpr (ShapedStructure<S>) {
      mover.attach(wall, structure.wall_shapes());
    } else {
      mover.attach(wall, Matrix(wall.points.size(), 0));
    }
  }
};

template <Fluid F, Structure S, MeshMover M>
Parts(F, S, M) -> Parts<F, S, M>;

}  // namespace couplet
