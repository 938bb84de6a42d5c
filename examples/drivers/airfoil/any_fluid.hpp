#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/fluid/flow_solver_params.hpp"
#include "couplet/grid/grid.hpp"

namespace examples {

/// Holds an `Euler<2, ...>` or an `Incompressible<2, ...>`, so that the command line can choose it
/// and the flow solver is compiled once for all drivers and schemes. It costs a few virtual calls
/// in a step. A program with one fluid needs none of this: see cmake/consumer/flutter.cpp.
class AnyFluid {
  using Motion = couplet::Motion;
  using Stage = couplet::Stage;
  using Step = couplet::Step;
  using Vector = couplet::Vector;

 public:
  template <couplet::FluidWithFields F>
  explicit AnyFluid(std::unique_ptr<F> fluid)
      : self_(std::make_unique<Held<F>>(std::move(fluid))) {}

  void start(const Motion& motion) { self_->start(motion); }
  void try_step(const Step& step, const Motion& motion) { self_->try_step(step, motion); }
  bool improve_step(const Step& step, const Motion& to) { return self_->improve_step(step, to); }
  void commit() { self_->commit(); }
  void checkpoint(couplet::Archive& archive) { self_->checkpoint(archive); }
  void reset_caches() { self_->reset_caches(); }

  const Vector& load() const { return self_->load(); }
  const Vector& mean_load() const { return self_->mean_load(); }
  double wall_work() const { return self_->wall_work(); }
  const couplet::Wall& wall() const { return self_->wall(); }
  const couplet::Grid<2>& grid() const { return self_->grid(); }
  Vector positions() const { return self_->positions(); }
  std::vector<couplet::Field> fields() const { return self_->fields(); }
  std::int64_t evaluations() const { return self_->evaluations(); }
  const couplet::SteadyReport& steady() const { return self_->steady(); }

  void begin_stages(const Motion& at, Vector& y, Vector& rate) { self_->begin_stages(at, y, rate); }
  bool improve_stage(const Stage& stage, const Vector& known, const Motion& motion, Vector& y) {
    return self_->improve_stage(stage, known, motion, y);
  }
  void end_stages(const Step& step, const Vector& y, const Vector& rate) {
    self_->end_stages(step, y, rate);
  }
  double stage_error(const Vector& difference) const { return self_->stage_error(difference); }

  void pose_step(const Step& step, const Motion& motion) { self_->pose_step(step, motion); }
  const Vector& unknowns() const { return self_->unknowns(); }
  bool step_residual(const Vector& x, Vector& out) { return self_->step_residual(x, out); }
  void prepare_preconditioner(const Vector& x) { self_->prepare_preconditioner(x); }
  void precondition(const Vector& residual, Vector& out) { self_->precondition(residual, out); }
  void pseudo_time_change(const Vector& x, const Vector& residual, Vector& out) {
    self_->pseudo_time_change(x, residual, out);
  }
  void accept_step(const Vector& x) { self_->accept_step(x); }

 private:
  struct Interface {
    virtual ~Interface() = default;
    virtual void start(const Motion&) = 0;
    virtual void try_step(const Step&, const Motion&) = 0;
    virtual bool improve_step(const Step&, const Motion&) = 0;
    virtual void commit() = 0;
    virtual void checkpoint(couplet::Archive&) = 0;
    virtual void reset_caches() = 0;
    virtual const Vector& load() = 0;
    virtual const Vector& mean_load() = 0;
    virtual double wall_work() = 0;
    virtual const couplet::Wall& wall() = 0;
    virtual const couplet::Grid<2>& grid() = 0;
    virtual Vector positions() = 0;
    virtual std::vector<couplet::Field> fields() = 0;
    virtual std::int64_t evaluations() = 0;
    virtual const couplet::SteadyReport& steady() = 0;
    virtual void begin_stages(const Motion&, Vector&, Vector&) = 0;
    virtual bool improve_stage(const Stage&, const Vector&, const Motion&, Vector&) = 0;
    virtual void end_stages(const Step&, const Vector&, const Vector&) = 0;
    virtual double stage_error(const Vector&) = 0;
    virtual void pose_step(const Step&, const Motion&) = 0;
    virtual const Vector& unknowns() = 0;
    virtual bool step_residual(const Vector&, Vector&) = 0;
    virtual void prepare_preconditioner(const Vector&) = 0;
    virtual void precondition(const Vector&, Vector&) = 0;
    virtual void pseudo_time_change(const Vector&, const Vector&, Vector&) = 0;
    virtual void accept_step(const Vector&) = 0;
  };

  template <couplet::FluidWithFields F>
  struct Held final : Interface {
    explicit Held(std::unique_ptr<F> fluid) : f(std::move(fluid)) {}
    void start(const Motion& motion) override { f->start(motion); }
    void try_step(const Step& step, const Motion& to) override { f->try_step(step, to); }
    bool improve_step(const Step& s, const Motion& to) override { return f->improve_step(s, to); }
    void commit() override { f->commit(); }
    void checkpoint(couplet::Archive& archive) override { f->checkpoint(archive); }
    void reset_caches() override { f->reset_caches(); }
    const Vector& load() override { return f->load(); }
    const Vector& mean_load() override { return f->mean_load(); }
    double wall_work() override { return f->wall_work(); }
    const couplet::Wall& wall() override { return f->wall(); }
    const couplet::Grid<2>& grid() override { return f->grid(); }
    Vector positions() override { return f->positions(); }
    std::vector<couplet::Field> fields() override { return f->fields(); }
    std::int64_t evaluations() override { return f->evaluations(); }
    const couplet::SteadyReport& steady() override { return f->steady(); }
    void begin_stages(const Motion& at, Vector& y, Vector& rate) override {
      f->begin_stages(at, y, rate);
    }
    bool improve_stage(const Stage& s, const Vector& known, const Motion& to, Vector& y) override {
      return f->improve_stage(s, known, to, y);
    }
    void end_stages(const Step& step, const Vector& y, const Vector& rate) override {
      f->end_stages(step, y, rate);
    }
    double stage_error(const Vector& difference) override { return f->stage_error(difference); }
    void pose_step(const Step& step, const Motion& to) override { f->pose_step(step, to); }
    const Vector& unknowns() override { return f->unknowns(); }
    bool step_residual(const Vector& x, Vector& out) override { return f->step_residual(x, out); }
    void prepare_preconditioner(const Vector& x) override { f->prepare_preconditioner(x); }
    void precondition(const Vector& in, Vector& out) override { f->precondition(in, out); }
    void pseudo_time_change(const Vector& x, const Vector& residual, Vector& out) override {
      f->pseudo_time_change(x, residual, out);
    }
    void accept_step(const Vector& x) override { f->accept_step(x); }

    std::unique_ptr<F> f;
  };

  std::unique_ptr<Interface> self_;
};

/// One that has the `Theta` stepper.
struct AnyThetaFluid : AnyFluid {
  static constexpr bool work_conjugate = true;
};

}  // namespace examples
