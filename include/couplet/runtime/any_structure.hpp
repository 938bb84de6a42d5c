#pragma once

#include <concepts>
#include <memory>
#include <utility>

#include "couplet/runtime/detail/held_structure.hpp"

namespace couplet {

/// Holds any structure with coordinates, such as an integrator of any model, so that a program can
/// choose it at run time. Rungs and checkpoints are as for `AnyFluid`.
class AnyStructure : public detail::Holder<detail::StructureInterface> {
 public:
  static constexpr bool work_conjugate = true;

  template <class S>
    requires(!std::same_as<S, AnyStructure> && KinematicStructure<S> && WorkReportingStructure<S>)
  explicit AnyStructure(S structure)
      : Holder(std::make_unique<detail::HeldStructure<S>>(std::move(structure))) {}

  void attach(const Wall& wall) { self().attach(wall); }
  void start(const Vector& load) { self().start(load); }
  void try_step(const Step& step, const StepLoad& load) { self().try_step(step, load); }

  const WallMotion& wall_motion() const { return self().wall_motion(); }
  const Matrix& wall_shapes() const { return self().wall_shapes(); }
  const StructureState& state() const { return self().state(); }
  const StructureState& trial() const { return self().trial(); }
  double energy() const { return self().energy(); }
  StructureWork work() const { return self().work(); }

  void place(const Vector& position, const Vector& velocity, WallMotion& motion) {
    self().place(position, velocity, motion);
  }
  void project(const Vector& position, const Vector& force, Vector& load) {
    self().project(position, force, load);
  }
  void project_secant(const Vector& from, const Vector& to, const Vector& force, Vector& load) {
    self().project_secant(from, to, force, load);
  }

  void begin_stages(double time, const Vector& load, Vector& y, Vector& rate) {
    self().begin_stages(time, load, y, rate);
  }
  void solve_stage(const Stage& stage, const Vector& known, const Vector& load, Vector& y) {
    self().solve_stage(stage, known, load, y);
  }
  void end_stages(const Step& step, const Vector& y, const Vector& rate) {
    self().end_stages(step, y, rate);
  }
  double stage_error(const Vector& difference) { return self().stage_error(difference); }
};

}  // namespace couplet
