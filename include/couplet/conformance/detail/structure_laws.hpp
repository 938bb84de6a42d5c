#pragma once

#include <cmath>
#include <concepts>

#include "couplet/concepts/structure.hpp"
#include "couplet/conformance/detail/stepping.hpp"
#include "couplet/conformance/detail/wall_map.hpp"

namespace couplet::detail::conformance {

/// The load is linear in time, as a step's is, so it does not limit the order.
template <Structure S>
struct StructureRig {
  S part;
  Vector first_load;
  double doubling_time;
  StructureWork work{};

  Vector load(double time) const { return (1.0 + time / doubling_time) * first_load; }
  void attempt(const Step& step) { part.try_step(step, {load(step.start), load(step.end)}); }
  void commit() {
    if constexpr (WorkReportingStructure<S>) work = part.work();
    part.commit();
  }
  void show(History& history) {
    history.add("the wall's displacement", part.wall_motion().displacement);
    history.add("the wall's velocity", part.wall_motion().velocity);
    for (const double each : {work.fluid, work.damping, work.forcing}) history.add_work(each);
  }
};

template <RigMaker Make>
void check_works(Conformance& report, const Make& make, const ConformanceParams& params) {
  using S = decltype(make().part);
  report.check("energy() changes by the sum of work(), as the step shortens", [&] {
    const auto imbalance = [&](int splits) {
      double excess = 0.0;
      double scale = 0.0;
      run(make, params, splits, [&](StructureRig<S>& rig, const Step& step) {
        const double before = rig.part.energy();
        rig.attempt(step);
        const StructureWork work = rig.part.work();
        rig.commit();
        excess += abs(rig.part.energy() - before - work.fluid - work.damping - work.forcing);
        scale += abs(work.fluid) + abs(before) / splits;
      });
      return excess == 0.0 ? 0.0 : excess / scale;
    };
    const double coarse = imbalance(2);
    const double fine = imbalance(8);
    require(fine <= 0.5 * coarse + params.tolerance, "the balance is off by ", coarse, ", and by ",
            fine, " with a quarter of the step");
  });
  if constexpr (WorkConjugateStructure<S>) {
    if (!traits_from(make).rungs.work_conjugate_structure) return;
    report.check("a constant load's work is the load times the change of position", [&] {
      run(make, params, 1, [&](StructureRig<S>& rig, const Step& step) {
        const Vector load = rig.load(step.end);
        rig.part.try_step(step, {load, load});
        const Vector change = rig.part.trial().position - rig.part.state().position;
        require_near("work().fluid", rig.part.work().fluid, load.dot(change),
                     params.tolerance * load.norm() * change.norm());
        rig.commit();
      });
    });
  }
}

template <RigMaker Make>
void check_accuracy(Conformance& report, const Make& make, const ConformanceParams& params) {
  using S = decltype(make().part);
  const PartTraits traits = traits_from(make);
  if (traits.order > 0) {
    report.check("it converges at its order", [&] {
      const History middle = run(make, params, 4);
      const double coarse = middle.distance(run(make, params, 2));
      const double fine = middle.distance(run(make, params, 8));
      const double order = std::log2(coarse / fine);
      require(fine <= params.tolerance || order >= traits.order - 0.5, "it shows order ", order);
    });
  }
  if constexpr (StagedStructure<S>) {
    if (!traits.rungs.staged_structure) return;
    report.check("the trapezoidal rule in stages converges to the result of try_step()", [&] {
      require_same_limit(make, params, [](StructureRig<S>& rig, const Step& step) {
        const Stage stage{step.end, 0.5 * step.size};
        Vector y;
        Vector rate;
        rig.part.begin_stages(step.start, rig.load(step.start), y, rate);
        const Vector known = y + stage.weight * rate;
        rig.part.solve_stage(stage, known, rig.load(step.end), y);
        rate = (y - known) / stage.weight;
        rig.part.end_stages(step, y, rate);
        rig.commit();
      });
    });
  }
}

}  // namespace couplet::detail::conformance
