#pragma once

#include <cmath>
#include <concepts>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "couplet/analysis/flutter_result.hpp"
#include "couplet/analysis/growth_rate.hpp"
#include "couplet/coupled_system.hpp"
#include "couplet/numerics/detail/bracket.hpp"

namespace couplet {

struct MarchingSearchParams {
  COUPLET_PARAMETERS(MarchingSearchParams,
      (double, lowest_speed, 0.0, rule::positive, "m/s", "speed at which the search starts"),
      (double, highest_speed, 0.0, rule::positive, "m/s", "speed at which the search gives up"),
      (RunParams, run, {}, rule::any, "", "run at each speed, of a few periods"),
      (int, intervals, 4, rule::at_least(1), "", "number of equal parts in which the range is scanned"),
      (double, tolerance, 2e-3, rule::between(1e-9, 1.0), "", "relative error allowed in the speed"),
      (double, most_growth, 1e3, rule::above(1.0), "", "factor of growth at which a run ends early"),
      (ModeFitParams, fit, {}, rule::any, "", "fit of each history"))
};

struct MarchedPoint {
  double speed = 0.0;
  Mode mode{};  ///< the least damped
};

struct MarchingResult {
  Onset onset = Onset::none;
  std::string reason{};                    ///< for `not_converged`
  std::optional<MarchedPoint> critical{};  ///< for `flutter` and `divergence`
  std::vector<MarchedPoint> runs{};        ///< in the order in which they were made
};

namespace detail {

template <std::movable System, std::invocable<const System&> Signal>
Mode marched_mode(System system, const Signal& signal, const MarchingSearchParams& params) {
  std::vector<double> times;
  std::vector<double> values;
  double early_swing = 0.0;
  system.run(params.run, [&](const System& now) {
    times.push_back(now.time());
    values.push_back(signal(now));
    const double swing = abs(values.back() - values.front());
    if (now.time() < 0.1 * params.run.end || times.size() < 32)
      early_swing = max(early_swing, swing);
    return early_swing == 0.0 || swing <= params.most_growth * early_swing;
  });
  if (const auto mode = least_damped_mode(times, values, params.fit)) return *mode;
  throw SolverError("the history shows no mode; disturb the start, and run for more steps");
}

}  // namespace detail

/// Finds the first instability of the systems `make(speed)` from their histories of
/// `signal(system)`. It needs nothing but `run`, so it serves outside solvers and nonlinear
/// structures. Each system must start disturbed. An unstable range that lies between two scanned
/// speeds is missed.
template <std::invocable<double> Make,
          std::invocable<const std::invoke_result_t<Make, double>&> Signal>
MarchingResult find_flutter_by_marching(Make make, const Signal& signal,
                                        const MarchingSearchParams& params) {
  checked("find_flutter_by_marching", params);
  if (params.lowest_speed >= params.highest_speed) {
    throw InputError(detail::text("find_flutter_by_marching: highest_speed must be above ",
                                  "lowest_speed, ", params.lowest_speed, " m/s, but is ",
                                  params.highest_speed, " m/s; widen the range"));
  }
  MarchingResult result;
  double speed = params.lowest_speed;
  // Growth that round-off could make over the run counts as none.
  const auto growth = [&](const MarchedPoint& at) {
    return at.mode.growth_rate - 1e-8 / params.run.end;
  };
  const auto march = [&] {
    return result.runs.emplace_back(
        MarchedPoint{speed, detail::marched_mode(make(speed), signal, params)});
  };
  try {
    MarchedPoint below = march();
    MarchedPoint above = below;
    if (growth(below) > 0.0) result.onset = Onset::already_unstable;
    for (int i = 1; i <= params.intervals && growth(above) <= 0.0; ++i) {
      speed = std::lerp(params.lowest_speed, params.highest_speed, 1.0 * i / params.intervals);
      below = above;
      above = march();
    }
    if (growth(below) > 0.0 || growth(above) <= 0.0) return result;
    detail::Bracket bracket(below.speed, growth(below), above.speed, growth(above));
    while (bracket.width() > params.tolerance * above.speed) {
      speed = bracket.next();
      const MarchedPoint point = march();
      bracket.add(speed, growth(point));
      (growth(point) > 0.0 ? above : below) = point;
    }
    result.onset = above.mode.frequency > 0.0 ? Onset::flutter : Onset::divergence;
    result.critical = {bracket.next(), above.mode};
  } catch (const SolverError& error) {
    result.onset = Onset::not_converged;
    result.reason = detail::text("at ", speed, " m/s, ", error.what());
  }
  return result;
}

}  // namespace couplet
