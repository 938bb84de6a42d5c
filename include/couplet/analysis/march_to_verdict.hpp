#pragma once

#include <cmath>
#include <concepts>
#include <exception>
#include <optional>
#include <type_traits>
#include <utility>

#include "couplet/analysis/march_watch.hpp"
#include "couplet/analysis/verification.hpp"
#include "couplet/analysis/wind_off_frequencies.hpp"

namespace couplet {

/// The signals that a march is judged by unless it is told otherwise: each coordinate of the
/// structure, times the root of its mass if that is known.
struct StructureCoordinates {
  template <std::movable System>
  Vector operator()(const System& system) const {
    Vector signals = system.structure().state().position;
    if constexpr (requires { system.structure().model().mass(); }) {
      for (Index i = 0; i < signals.size(); ++i)
        signals[i] *= sqrt(system.structure().model().mass().coeff(i, i));
    }
    return signals;
  }
};

/// The observer that feeds a `MarchWatch`. It can be saved with the system.
template <std::copy_constructible Signals>
struct Watching {
  MarchWatch& watch;
  Signals signals;

  /// The run to make. Ask for it once any checkpoint is loaded.
  RunParams run() const { return watch.run(); }

  template <std::movable System>
  bool operator()(const System& system) {
    return watch.observe(system.time(), signals(system), system.ledger().energy_defect());
  }

  void checkpoint(Archive& archive) { watch.checkpoint(archive); }
};

/// Makes one run of a march. A program's own adds its observers, or resumes from a checkpoint.
struct PlainRun {
  template <std::movable System, std::copy_constructible Signals>
  void operator()(System& system, Watching<Signals>& watching) const {
    system.run(watching.run(), watching);
  }
};

/// A `verdict`, with the march that it came from.
template <std::movable System>
struct Marched : Judgement {
  double step = 0.0;  ///< that was used in the end
  MarchRecord record;
  System system;  ///< at the end, or before the step that failed
};

/// Marches the system `make()`, which must start disturbed, until it can tell what becomes of it.
///
/// A step or an end that `params` gives is obeyed, and the verdict is undecided if it does not
/// suffice. Those left open follow the modes, within the limits of `params`; a shorter step takes a
/// new system. A run that fails after its motion has grown is unstable. Any other failure is
/// thrown.
///
/// The natural frequencies come from the structure's model, if it is small and `params` has none.
template <std::invocable Make, std::copy_constructible Signals = StructureCoordinates,
          std::move_constructible Run = PlainRun>
Marched<std::invoke_result_t<Make>> march_to_verdict(Make make, VerdictMarchParams params = {},
                                                     Signals signals = {}, Run run = {},
                                                     MarchWatch::Judge judge = judge_march) {
  std::optional system{make()};
  if constexpr (requires { wind_off_frequencies(system->structure().model()); }) {
    constexpr Index most_coordinates = 200;
    const auto& model = system->structure().model();
    if (params.judge.natural_frequencies.empty() &&
        model.initial_position().size() <= most_coordinates)
      params.judge.natural_frequencies = wind_off_frequencies(model);
  }
  MarchWatch watch(params, std::move(judge));
  Watching<Signals> watching{watch, std::move(signals)};
  std::exception_ptr failure;
  for (auto next = MarchWatch::Next::go_on; next != MarchWatch::Next::finish;) {
    if (next == MarchWatch::Next::start_again) {
      system.reset();
      system.emplace(make());
    }
    std::string reason;
    failure = nullptr;
    try {
      run(*system, watching);
    } catch (const SolverError& error) {
      failure = std::current_exception();
      reason = error.what();
    }
    next = watch.review(std::move(reason));
  }
  const Judgement& judgement = watch.judgement();
  if (failure && !judgement.verdict.decided()) std::rethrow_exception(failure);
  return {judgement, watch.run().step.value_or(0.0), watch.record(), std::move(*system)};
}

/// Gives the verdict of `marched` its error bars, from two more marches to the same end:
/// `again(params)` with half the step, and `on_finer_grid(params)` with the same step. Each returns
/// the `Verdict` of a `march_to_verdict` with those `params`. `grid` says how much finer that grid
/// is; without one, as for a flow that has no grid, the second march is left out.
///
/// The verdict turns undecided if they contradict it, or leave the sign of the growth rate open.
template <std::movable System, std::invocable<const VerdictMarchParams&> Again,
          std::invocable<const VerdictMarchParams&> Finer>
void verify_march(Marched<System>& marched, VerdictMarchParams params, Again again,
                  Finer on_finer_grid, const std::optional<Refinement>& grid = finer_grid) {
  Verdict& verdict = marched.verdict;
  if (!verdict.growth_rate) return;
  verdict.growth_rate->error = marched.fit_error;
  // An end that was open may have to grow for the other marches, but need not begin shorter.
  if (!params.end) {
    params.first_end = marched.record.times.back();
    params.most_extension = min(params.most_extension, 2.0);
  }
  const auto check = [&](auto& march, double step, const Refinement& refinement, Remedy remedy) {
    params.step = step;
    Verdict other;
    try {
      other = march(params);
    } catch (const SolverError& error) {
      other.doubts.push_back(
          {detail::text("the run failed: ", error.what()), Remedy::shorter_step});
    }
    confirm(verdict, other, refinement, remedy);
    return other.growth_rate.has_value();
  };
  bool complete = check(again, marched.step / finer_step.ratio, finer_step, Remedy::shorter_step);
  if (grid) complete = check(on_finer_grid, marched.step, *grid, Remedy::finer_grid) && complete;
  if (complete) return;
  verdict.growth_rate->error.reset();
  if (verdict.frequency) verdict.frequency->error.reset();
}

/// The same for a flow without a grid.
template <std::movable System, std::invocable<const VerdictMarchParams&> Again>
void verify_march(Marched<System>& marched, const VerdictMarchParams& params, Again again) {
  verify_march(marched, params, again, again, std::nullopt);
}

}  // namespace couplet
