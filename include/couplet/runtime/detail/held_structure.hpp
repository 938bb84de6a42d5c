#pragma once

#include "couplet/runtime/detail/holding.hpp"
#include "couplet/runtime/detail/lasting.hpp"

namespace couplet::detail {

struct StructureInterface : HeldPart {
  using HeldPart::HeldPart;

  virtual void attach(const Wall& wall) = 0;
  virtual void start(const Vector& load) = 0;
  virtual void try_step(const Step& step, const StepLoad& load) = 0;

  virtual const WallMotion& wall_motion() = 0;
  virtual const Matrix& wall_shapes() = 0;
  virtual const StructureState& state() = 0;
  virtual const StructureState& trial() = 0;
  virtual double energy() const = 0;
  virtual StructureWork work() const = 0;

  virtual void place(const Vector& position, const Vector& velocity, WallMotion& motion) = 0;
  virtual void project(const Vector& position, const Vector& force, Vector& load) = 0;
  virtual void project_secant(const Vector& from, const Vector& to, const Vector& force,
                              Vector& load) = 0;

  virtual void begin_stages(double time, const Vector& load, Vector& y, Vector& rate) = 0;
  virtual void solve_stage(const Stage& stage, const Vector& known, const Vector& load,
                           Vector& y) = 0;
  virtual void end_stages(const Step& step, const Vector& y, const Vector& rate) = 0;
  virtual double stage_error(const Vector& difference) = 0;
};

template <KinematicStructure S>
class HeldStructure final : public Holding<StructureInterface, S> {
  using Base = Holding<StructureInterface, S>;
  using Base::part;
  using Base::refuse;

 public:
  using Base::Base;

  void attach(const Wall& wall) override {
    if constexpr (AttachingStructure<S>) part.attach(wall);
    shapes_.resize(wall.points.size(), 0);
  }
  void start(const Vector& load) override {
    if constexpr (StartingStructure<S>) part.start(load);
  }
  void try_step(const Step& step, const StepLoad& load) override { part.try_step(step, load); }

  const WallMotion& wall_motion() override { return lasting(part.wall_motion(), motion_); }
  const Matrix& wall_shapes() override {
    if constexpr (ShapedStructure<S>) return lasting(part.wall_shapes(), shapes_);
    return shapes_;
  }
  const StructureState& state() override { return lasting(part.state(), state_); }
  const StructureState& trial() override { return lasting(part.trial(), trial_); }
  double energy() const override { return part.energy(); }
  StructureWork work() const override { return part.work(); }

  void place(const Vector& position, const Vector& velocity, WallMotion& motion) override {
    part.place(position, velocity, motion);
  }
  void project(const Vector& position, const Vector& force, Vector& load) override {
    part.project(position, force, load);
  }
  void project_secant(const Vector& from, const Vector& to, const Vector& force,
                      Vector& load) override {
    if constexpr (requires { part.project_secant(from, to, force, load); }) {
      return part.project_secant(from, to, force, load);
    }
    refuse("project_secant()");
  }

  void begin_stages(double time, const Vector& load, Vector& y, Vector& rate) override {
    if constexpr (StagedStructure<S>) return part.begin_stages(time, load, y, rate);
    refuse("begin_stages()");
  }
  void solve_stage(const Stage& stage, const Vector& known, const Vector& load,
                   Vector& y) override {
    if constexpr (StagedStructure<S>) return part.solve_stage(stage, known, load, y);
    refuse("solve_stage()");
  }
  void end_stages(const Step& step, const Vector& y, const Vector& rate) override {
    if constexpr (StagedStructure<S>) return part.end_stages(step, y, rate);
    refuse("end_stages()");
  }
  double stage_error(const Vector& difference) override {
    if constexpr (StagedStructure<S>) return part.stage_error(difference);
    refuse("stage_error()");
  }

 private:
  // Copies of what the structure returns by value.
  WallMotion motion_;
  Matrix shapes_;
  StructureState state_, trial_;
};

}  // namespace couplet::detail
