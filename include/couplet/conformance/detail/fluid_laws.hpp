#pragma once

#include <concepts>
#include <functional>

#include "couplet/concepts/fluid.hpp"
#include "couplet/conformance/detail/stepping.hpp"

namespace couplet::detail::conformance {

template <Fluid F>
struct FluidRig {
  F part;
  const std::function<Motion(double time)>* path;
  double work = 0.0;

  void attempt(const Step& step) { part.try_step(step, (*path)(step.end)); }
  void commit() {
    if constexpr (WorkReportingFluid<F>) {
      if (traits_of(part).reports_work) work = part.wall_work();
    }
    part.commit();
  }
  void show(History& history) {
    history.add("load()", part.load());
    history.add_work(work);
  }
};

inline void until_converged(const std::function<bool()>& improve) {
  constexpr int most = 1000;
  for (int count = 1; !improve(); ++count)
    require(count < most, "it has not after ", most, " calls");
}

template <RigMaker Make>
void check_wall_work(Conformance& report, const Make& make, const ConformanceParams& params) {
  using F = decltype(make().part);
  report.check("wall_work() is the work of mean_load() on the wall", [&] {
    const auto imbalance = [&](int splits) {
      double excess = 0.0;
      double total = 0.0;
      run(make, params, splits, [&](FluidRig<F>& rig, const Step& step) {
        rig.attempt(step);
        const Vector travel =
            (*rig.path)(step.end).wall.displacement - (*rig.path)(step.start).wall.displacement;
        const Vector& mean = rig.part.mean_load();
        require(mean.size() == travel.size(), "mean_load() has ", mean.size(), " numbers");
        excess += abs(rig.part.wall_work() - mean.dot(travel));
        total += mean.norm() * travel.norm();
        rig.commit();
      });
      return excess == 0.0 ? 0.0 : excess / total;
    };
    const bool conjugate = traits_from(make).rungs.work_conjugate_fluid;
    const double allowed = params.tolerance + (conjugate ? 0.0 : 0.5 * imbalance(2));
    const double found = imbalance(conjugate ? 1 : 8);
    require(found <= allowed, "they differ by ", found, " of the work");
  });
}

template <RigMaker Make>
void check_solver_rungs(Conformance& report, const Make& make, const ConformanceParams& params) {
  using F = decltype(make().part);
  [[maybe_unused]] const Needs rungs = traits_from(make).rungs;
  if constexpr (InexactFluid<F>) {
    report.check("improve_step() converges to the result of try_step()", [&] {
      run(make, params, 1, [](FluidRig<F>& rig, const Step& step) {
        const Motion motion = (*rig.path)(step.end);
        until_converged([&] { return rig.part.improve_step(step, motion); });
        rig.commit();
      }).require_same(run(make, params), params.tolerance);
    });
  }
  if constexpr (ResidualFluid<F>) {
    if (rungs.residual_fluid) {
      report.check("the result of try_step() solves the equations of pose_step()", [&] {
        run(make, params, 1, [&](FluidRig<F>& rig, const Step& step) {
          rig.attempt(step);
          const Vector solution = rig.part.unknowns();
          Vector residual(solution.size());
          rig.part.pose_step(step, (*rig.path)(step.end));
          require(rig.part.step_residual(solution, residual), "it is not a physical state");
          require_near("the residual", residual.norm() / sqrt(residual.size()), 0.0,
                       params.tolerance);
          rig.part.accept_step(solution);
          rig.commit();
        }).require_same(run(make, params), params.tolerance);
      });
    }
  }
  if constexpr (StagedFluid<F>) {
    if (rungs.staged_fluid) {
      report.check("the trapezoidal rule in stages converges to the result of try_step()", [&] {
        require_same_limit(make, params, [](FluidRig<F>& rig, const Step& step) {
          const Stage stage{step.end, 0.5 * step.size};
          const Motion motion = (*rig.path)(step.end);
          Vector y;
          Vector rate;
          rig.part.begin_stages((*rig.path)(step.start), y, rate);
          const Vector known = y + stage.weight * rate;
          until_converged([&] { return rig.part.improve_stage(stage, known, motion, y); });
          rate = (y - known) / stage.weight;
          rig.part.end_stages(step, y, rate);
          rig.commit();
        });
      });
    }
  }
}

template <FluidWithViews F>
void require_views_of_fields(const F& fluid, double tolerance) {
  for (const Field& field : fluid.fields()) {
    if (field.name != "pressure" && field.name != "velocity" && field.name != "density") continue;
    const FieldView view = fluid.view(field.name);
    require(view.location == field.location && view.components == field.components, field.name,
            " has another location or number of components");
    Vector seen(view.size() * view.components);
    Vector copied(seen.size());
    for (Index i = 0, at = 0; i < view.size(); ++i) {
      for (int k = 0; k < view.components; ++k, ++at) {
        seen[at] = view(i, k);
        copied[at] = field.values[Index{view.origins[i]} * view.components + k];
      }
    }
    require_near(field.name, seen, copied, tolerance);
  }
}

}  // namespace couplet::detail::conformance
