#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/coupling/motion_path.hpp"

namespace couplet {

struct SubcycledParams {
  COUPLET_PARAMETERS(SubcycledParams,
    (int, substeps, 1, rule::between(1, 1e6), "", "least number of fluid steps in a coupling step"),
    (std::optional<double>, cfl, std::nullopt, rule::positive, "",
     "CFL number that no fluid step may exceed"))
};

/// A fluid that takes several equal steps inside each coupling step, along a `Path` between the
/// step's two motions. Couplers give the structure its mean load.
///
/// The inner fluid commits its substeps, and is put back through an `Archive`. Outside `try_step`
/// it is always in the committed state.
template <Fluid F, MotionPath Path = CubicPath>
  requires Checkpointing<F>
class Subcycled {
 public:
  using Params = SubcycledParams;
  static constexpr std::string_view name = "Subcycled";
  static constexpr bool subcycles = true;
  static constexpr bool work_conjugate = WorkConjugateFluid<F> && Path::straight;

  Subcycled(F fluid, const Params& params, Path /*path*/ = {})
      : fluid_(std::move(fluid)), params_(checked("Subcycled", params)) {
    if (params_.cfl && !CourantFluid<F>) {
      throw InputError("Subcycled: cfl needs a fluid with courant_step(); give substeps");
    }
    mean_load_ = load_ = fluid_.load();
  }

  void start(const Motion& motion) {
    if constexpr (StartingFluid<F>) fluid_.start(motion);
    motion_ = motion;
    mean_load_ = load_ = fluid_.load();
  }

  void try_step(const Step& step, const Motion& motion) {
    save(before_);
    try {
      run_substeps(step, motion);
      save(after_);
    } catch (...) {
      restore(before_);
      throw;
    }
    restore(before_);
    trial_motion_ = motion;
  }

  void commit() {
    restore(after_);
    motion_ = trial_motion_;
  }

  const Vector& load() const { return load_; }
  const Vector& mean_load() const { return mean_load_; }
  const F& fluid() const { return fluid_; }

  double wall_work() const
    requires WorkReportingFluid<F>
  {
    return work_;
  }
  double courant_step() const
    requires CourantFluid<F>
  {
    return params_.substeps * fluid_.courant_step();
  }
  const Wall& wall() const
    requires FluidWithWall<F>
  {
    return fluid_.wall();
  }
  FluidTotals totals() const
    requires FluidWithTotals<F>
  {
    return fluid_.totals();
  }
  std::int64_t evaluations() const
    requires CountingFluid<F>
  {
    return evaluations_;
  }
  decltype(auto) grid() const
    requires FluidWithFields<F>
  {
    return fluid_.grid();
  }
  decltype(auto) positions() const
    requires FluidWithFields<F>
  {
    return fluid_.positions();
  }
  std::vector<Field> fields() const
    requires FluidWithFields<F>
  {
    return fluid_.fields();
  }
  void report(Record& record) const
    requires Reporting<F>
  {
    fluid_.report(record);
  }
  void reset_caches()
    requires Caching<F>
  {
    fluid_.reset_caches();
  }

  void checkpoint(Archive& archive) {
    archive.field("inner", fluid_);
    archive.field("motion", motion_);
    if (archive.loading()) mean_load_ = load_ = fluid_.load();
  }

 private:
  int substep_count(double size) const {
    if constexpr (CourantFluid<F>) {
      if (params_.cfl) {
        const double count = std::ceil(size / (*params_.cfl * fluid_.courant_step()));
        if (count <= 1e6) return std::max(params_.substeps, static_cast<int>(count));
        throw SolverError(detail::text("the fluid needs ", count, " substeps: shorten the step"));
      }
    }
    return params_.substeps;
  }

  void run_substeps(const Step& step, const Motion& motion) {
    const int count = substep_count(step.size);
    Step substep{.size = step.size / count, .end = step.start};
    load_ = fluid_.load();
    mean_load_.setZero(load_.size());
    work_ = 0.0;
    for (int i = 1; i < count; ++i) {
      substep.start = std::exchange(substep.end, step.start + i * substep.size);
      detail::interpolate_motion<Path>(motion_, motion, step.size, static_cast<double>(i) / count,
                                       between_);
      run_substep(substep, between_);
    }
    run_substep({substep.end, substep.size, step.end}, motion);
    mean_load_ /= count;
  }

  void run_substep(const Step& substep, const Motion& motion) {
    if constexpr (CountingFluid<F>) {
      // The inner count may be part of the state that `restore` puts back.
      const std::int64_t before = fluid_.evaluations();
      fluid_.try_step(substep, motion);
      evaluations_ += fluid_.evaluations() - before;
    } else {
      fluid_.try_step(substep, motion);
    }
    if constexpr (WorkReportingFluid<F>) {
      mean_load_ += fluid_.mean_load();
      work_ += fluid_.wall_work();
    } else {
      mean_load_ += 0.5 * (load_ + fluid_.load());
    }
    load_ = fluid_.load();
    fluid_.commit();
  }

  void save(Archive& archive) {
    archive.begin_saving();
    fluid_.checkpoint(archive);
  }

  void restore(Archive& archive) {
    archive.begin_loading();
    fluid_.checkpoint(archive);
  }

  F fluid_;
  Params params_;
  Archive before_;
  Archive after_;
  Motion motion_;
  Motion trial_motion_;
  Motion between_;
  Vector load_;
  Vector mean_load_;
  double work_ = 0.0;
  std::int64_t evaluations_ = 0;
};

}  // namespace couplet
