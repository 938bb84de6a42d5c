#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "couplet/concepts/coupler.hpp"
#include "couplet/concepts/detail/clock.hpp"
#include "couplet/concepts/detail/missing_integrator.hpp"
#include "couplet/concepts/detail/part_traits.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/core/communicator.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/coupling/ledger.hpp"

namespace couplet {

/// Give `end`, and `step` or `cfl`. With `tolerance`, those two only size the first step and may be
/// left out.
struct RunParams {
  COUPLET_PARAMETERS(RunParams,
    (std::optional<double>, step, std::nullopt, rule::positive, "s", "time step"),
    (std::optional<double>, cfl, std::nullopt, rule::positive, "", "CFL number that sizes each step"),
    (double, end, -1.0, rule::non_negative, "s", "time at which the run ends"),
    (std::optional<double>, tolerance, std::nullopt, rule::inside(0.0, 1.0), "",
     "relative error allowed in a step, which then sizes the steps"))
};

/// Called with the system at the start of a run and after each step. Returning `false` stops the
/// run. It may also have `begin(system, run_params)`, and `finish(system)`, which follows an error
/// too.
template <class O, class System>
concept Observer = std::invocable<O&, System&>;

/// A fluid, a structure, a mesh mover, and the scheme that advances them together. A step that
/// throws changes nothing that the accessors show.
template <Fluid F, detail::StructureOrModel S, MeshMover M, Coupler C>
class CoupledSystem {
  static_assert(detail::explain_misfits<F, S, M, C>());
  using Stepped = detail::SteppedStructure<S>;

 public:
  /// Introduces the parts, and starts them at time zero.
  CoupledSystem(F fluid, S structure, M mover, C coupler)
      : parts_{std::move(fluid), std::move(structure), std::move(mover)},
        coupler_(std::move(coupler)),
        ranks_(communicator_of(parts_.fluid)) {
    detail::require_needs(fluid_traits(), detail::traits_of(parts_.structure), coupler_traits());
    ranks_.together([&] {
      parts_.start(0.0);
      ledger_.open(parts_.fluid, parts_.structure);
    });
  }

  void step(double size) {
    checked("step", RunParams{.step = size, .end = time()});
    advance(clock_.after(size));
  }

  /// Steps to `params.end` exactly, unless an observer stops the run.
  template <Observer<CoupledSystem>... Observers>
  void run(const RunParams& params, Observers&&... observers) {
    check_run(params);
    try {
      ranks_.together([&] { (begin(observers, params), ...); });
      while (notify_all(observers...) && clock_.before(params.end)) {
        if (params.tolerance) {
          advance_within(*params.tolerance, params);
        } else {
          advance_towards(params);
        }
      }
    } catch (...) {
      (finish_after_error(observers), ...);
      throw;
    }
    ranks_.together([&] { (finish(observers), ...); });
  }

  double time() const { return clock_.time(); }
  std::int64_t steps() const { return clock_.steps(); }
  /// The trials that step control has discarded.
  std::int64_t rejected_steps() const { return rejected_steps_; }
  const Step& last_step() const { return clock_.last_step(); }

  const F& fluid() const { return parts_.fluid; }
  const Stepped& structure() const { return parts_.structure; }
  const M& mover() const { return parts_.mover; }
  const C& coupler() const { return coupler_; }
  const Ledger& ledger() const { return ledger_; }
  /// The ranks that share the fluid's grid. Each has the whole structure.
  const Communicator& communicator() const { return ranks_; }

  /// The wall and grid of the committed fluid.
  const Motion& motion() const { return parts_.committed.motion; }
  /// The committed force on each wall point.
  const Vector& load() const { return parts_.committed.force; }
  /// The same as generalised forces, if the structure has coordinates.
  const Vector& structure_load() const { return parts_.committed.load; }

  void report(Record& record) const {
    record.add("time", time());
    if constexpr (Reporting<S>) structure().report(record);
    if constexpr (Reporting<F>) fluid().report(record);
    ledger_.report(record);
  }

  /// Saves or loads the physical state. `io/checkpoint.hpp` adds files, and undoes a failed load.
  void checkpoint(Archive& archive)
    requires Checkpointing<F> && Checkpointing<S>
  {
    const detail::PartTraits mover_traits = detail::traits_of(mover());
    archive.expect("scheme", coupler_traits().name);
    archive.field("fluid", parts_.fluid);
    archive.field("structure", parts_.structure);
    if (!mover_traits.name.empty()) archive.expect("mover", mover_traits.name);
    if constexpr (Checkpointing<M>) {
      if (mover_traits.checkpointing) archive.field("mover", parts_.mover);
    }
    if constexpr (Checkpointing<C>) {
      if (coupler_traits().checkpointing) archive.field("coupler", coupler_);
    }
    archive.field("interface", parts_.committed);
    archive.field("ledger", ledger_);
    archive.field("clock", clock_);
    archive.field("proposed_step", proposed_step_);
    archive.field("rejected_steps", rejected_steps_);
  }

  /// Makes what follows depend on the physical state alone.
  void reset_caches() {
    if constexpr (Caching<F>) parts_.fluid.reset_caches();
    if constexpr (Caching<S>) parts_.structure.reset_caches();
    if constexpr (Caching<M>) parts_.mover.reset_caches();
    if constexpr (Caching<C>) coupler_.reset_caches();
    parts_.trial = parts_.committed;
  }

 private:
  detail::PartTraits fluid_traits() const { return detail::traits_of(parts_.fluid); }
  detail::PartTraits coupler_traits() const { return detail::traits_of(coupler_); }

  void check_run(const RunParams& params) const {
    const auto require = [](bool holds, std::string_view rule) {
      if (!holds) throw InputError(detail::text("run: ", rule));
    };
    require(params.end != RunParams{}.end,
            "end must be at least 0 s, but is missing or -1; give it");
    checked("run", params);
    require(!params.step || !params.cfl, "step and cfl are both given; give one of them");
    require(params.step || params.cfl || params.tolerance,
            "nothing sizes the steps; give step, cfl or tolerance");
    require(!params.cfl || fluid_traits().has_courant_step,
            "cfl needs a fluid with courant_step(); give step");
    require(!params.tolerance || coupler_traits().estimates_error,
            "tolerance needs a coupler that estimates its error; use Stagewise, or give step");
    if (params.end >= time()) return;
    throw InputError(detail::text("run: end must be at least the present time, ", time(),
                                  " s, but is ", params.end, " s; give a later end"));
  }

  double given_step(const RunParams& params) const {
    if constexpr (CourantFluid<F>) {
      if (params.cfl) return *params.cfl * fluid().courant_step();
    }
    return params.step.value_or(1e-4 * (params.end - time()));
  }

  void advance(const detail::Clock& next) {
    try {
      attempt(next.last_step());
    } catch (const SolverError& error) {
      fail(error.what(), next);
    }
    commit(next);
  }

  /// A CFL number sizes a step from the state at its start, and a wall that accelerates hard can
  /// take the step past an explicit fluid's `courant_limit`. Such a step is halved.
  void advance_towards(const RunParams& params) {
    detail::Clock next = clock_.towards(params.end, given_step(params));
    if constexpr (requires { F::courant_limit; }) {
      constexpr int most_halvings = 8;
      const double limit = fluid_traits().courant_limit;
      for (int i = 0; i < most_halvings && params.cfl && *params.cfl <= limit; ++i) {
        try {
          attempt(next.last_step());
          return commit(next);
        } catch (const SolverError&) {
          next = clock_.after(0.5 * next.last_step().size);
        }
      }
    }
    advance(next);
  }

  /// One accepted step under the elementary controller, h' = 0.9 h (tolerance / error)^(1/order).
  /// A trial that fails counts as one that is far too coarse.
  void advance_within(double tolerance, const RunParams& params) {
    constexpr int most_rejections = 12;
    constexpr double most_shrinking = 0.2;
    double most_growth = 2.0;
    double size = proposed_step_ > 0.0 ? proposed_step_ : given_step(params);
    for (int rejections = 0;; ++rejections, ++rejected_steps_, most_growth = 1.0) {
      const detail::Clock next = clock_.towards(params.end, size);
      double excess = Rule::unbounded;
      try {
        attempt(next.last_step());
        if constexpr (EstimatingCoupler<C>) excess = coupler_.error_estimate() / tolerance;
      } catch (const SolverError& error) {
        if (rejections == most_rejections) fail(error.what(), next);
      }
      const double factor = 0.9 * std::pow(excess, -1.0 / coupler_traits().order);
      size = next.last_step().size * std::min(most_growth, std::max(most_shrinking, factor));
      if (excess <= 1.0) {
        proposed_step_ = size;
        return commit(next);
      }
      if (rejections == most_rejections) {
        fail(detail::text("the error is still ", excess, " times the tolerance with a step of ",
                          next.last_step().size, " s: raise the tolerance"),
             next);
      }
    }
  }

  void attempt(const Step& step) {
    if (!(step.end > step.start)) {
      throw SolverError(detail::text("a step of ", step.size, " s does not advance the time"));
    }
    ranks_.together([&] {
      if constexpr (Couplable<F, S, M, C>) coupler_.try_step(parts_, step);
      parts_.read_load();
      detail::require_finite("the wall's displacement", structure().wall_motion().displacement);
    });
  }

  void commit(const detail::Clock& next) {
    ledger_.book(fluid(), structure(), coupler_traits().lag_in_steps);
    parts_.commit();
    if constexpr (requires { coupler_.commit(); }) coupler_.commit();
    ledger_.close_step(structure());
    clock_ = next;
  }

  [[noreturn]] void fail(std::string_view reason, const detail::Clock& next) const {
    throw SolverError(detail::text("in the step to t = ", next.time(), " s, ", reason,
                                   "; the state at t = ", time(), " s is intact"));
  }

  template <Observer<CoupledSystem> O>
  void begin(O& observer, const RunParams& params) {
    if constexpr (requires { observer.begin(*this, params); }) observer.begin(*this, params);
  }

  /// Every observer sees the state, even after one has asked to stop.
  template <Observer<CoupledSystem>... Observers>
  bool notify_all(Observers&... observers) {
    bool carry_on = true;
    ranks_.together([&] { ((carry_on = notify(observers) && carry_on), ...); });
    return ranks_.all(carry_on);
  }

  template <Observer<CoupledSystem> O>
  bool notify(O& observer) {
    if constexpr (std::same_as<std::invoke_result_t<O&, CoupledSystem&>, bool>) {
      return observer(*this);
    } else {
      observer(*this);
      return true;
    }
  }

  template <Observer<CoupledSystem> O>
  void finish(O& observer) {
    if constexpr (requires { observer.finish(*this); }) observer.finish(*this);
  }

  template <Observer<CoupledSystem> O>
  void finish_after_error(O& observer) {
    try {
      ranks_.together([&] { finish(observer); });
    } catch (const Error&) {
      return;  // The error that ended the run is the one to report.
    }
  }

  Parts<F, Stepped, M> parts_;
  C coupler_;
  Communicator ranks_;
  Ledger ledger_;
  detail::Clock clock_;
  double proposed_step_ = 0.0;  ///< by step control; zero before its first step
  std::int64_t rejected_steps_ = 0;
};

}  // namespace couplet
