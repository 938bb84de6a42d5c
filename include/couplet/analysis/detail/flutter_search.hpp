#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include "couplet/analysis/detail/speed_sweep.hpp"
#include "couplet/analysis/flutter_params.hpp"
#include "couplet/core/detail/compiled.hpp"

namespace couplet::detail {

/// Sweeps the speeds along the path of equilibria, and says what came of it.
class FlutterSearch {
 public:
  /// `rest` is the steady state at rest.
  FlutterSearch(const ProblemView& problem, const HeldModel& rest, const FlutterParams& params)
      : params_(params),
        result_(range(problem, rest, params)),
        path_(
            problem, rest,
            {params.deflection_tolerance, params.negligible_deflection, params.largest_deflection},
            result_.highest_speed) {}

  FlutterResult run() && {
    sweep();
    for (int retry = 0; retry < 3 && !params_.lowest_speed && started_too_high(); ++retry) {
      result_ = {.lowest_speed = 0.25 * result_.lowest_speed,
                 .highest_speed = result_.highest_speed};
      sweep();
    }
    add_equilibrium();
    add_divergence();
    add_verdict();
    return std::move(result_);
  }

 private:
  using End = EquilibriumPath::End;

  static FlutterResult range(const ProblemView& problem, const HeldModel& rest,
                             const FlutterParams& params) {
    const double unit =
        problem.length * abs(problem.equation(rest.model.stiffness).wind_off().front());
    const double highest =
        params.highest_speed.value_or(100.0 * max(unit, params.lowest_speed.value_or(0.0)));
    const double divergence = rest.divergence_speed().value_or(highest);
    return {
        .lowest_speed = params.lowest_speed.value_or(0.5 * std::min({unit, highest, divergence})),
        .highest_speed = highest};
  }

  void sweep() {
    try {
      SpeedSweep(path_, 1.0 + params_.speed_step, params_.all_crossings).run(result_);
    } catch (const SolverError& error) {
      fail(error.what());
    }
  }

  void fail(std::string reason) {
    if (result_.onset == Onset::none) result_.onset = Onset::not_converged;
    if (result_.reason.empty()) result_.reason = std::move(reason);
  }

  bool started_too_high() const {
    return result_.onset == Onset::already_unstable ||
           (result_.sweep.empty() && result_.reason.empty());
  }

  /// The speed up to which every crossing is known.
  double searched() const {
    if (result_.flutter && !params_.all_crossings) return result_.flutter->speed;
    return result_.sweep.empty() ? result_.lowest_speed : result_.sweep.back().speed;
  }

  void add_equilibrium() {
    const double speed = result_.flutter ? result_.flutter->speed : searched();
    result_.equilibrium = path_.nearest(speed).model.position;
    try {
      result_.equilibrium = path_.position(speed);
    } catch (const SolverError& error) {
      fail(error.what());
    }
  }

  void add_divergence() {
    const std::optional<double> speed = path_.divergence_speed();
    result_.divergence_speed = speed ? speed : path_.nearest(searched()).divergence_speed();
    if (!speed || *speed > searched()) return;
    const bool unstable_before = result_.onset == Onset::already_unstable
                                     ? *speed > result_.lowest_speed
                                     : result_.flutter && result_.flutter->speed <= *speed;
    if (!unstable_before) {
      result_.onset = Onset::divergence;
      result_.stable_up_to =
          *speed < result_.lowest_speed ? 0.0 : min(result_.stable_up_to, *speed);
    }
    if (*speed < result_.lowest_speed || result_.sweep.empty()) return;
    // The mode that diverges is the one whose root is nearest to zero.
    const auto& roots =
        std::ranges::lower_bound(result_.sweep, *speed, {}, &SweepPoint::speed)->eigenvalues;
    const auto slowest =
        std::ranges::min_element(roots, {}, [](Complex root) { return abs(root); });
    auto& points = result_.neutral_points;
    points.insert(std::ranges::upper_bound(points, *speed, {}, &NeutralPoint::speed),
                  {*speed, 0.0, slowest - roots.begin(), 1});
  }

  /// Why the path of equilibria ended short of what was to be searched, if it did.
  std::optional<Doubt> doubt_about_path() const {
    const bool cut_short = path_.reached() <= searched() && searched() < result_.highest_speed;
    if (!cut_short || path_.end() == End::open || path_.end() == End::fold) return std::nullopt;
    const std::string deflection =
        text("a static deflection of ", std::round(100.0 * path_.last_distortion()) / 100.0,
             " semichords");
    if (path_.end() == End::lost)
      return Doubt{"no steady flow in equilibrium was found beyond " + deflection,
                   Remedy::marching};
    return Doubt{
        text(path_.divergence_speed() ? "the deflection runs away with no sharp onset, and " : "",
             "the search ends at ", deflection),
        Remedy::larger_deflection};
  }

  void add_verdict() {
    Verdict& verdict = result_.verdict;
    const bool beyond_divergence = result_.onset == Onset::divergence && !params_.all_crossings;
    if (!result_.reason.empty() && !beyond_divergence)
      verdict.doubts.push_back({result_.reason, Remedy::marching});
    if (const std::optional<Doubt> doubt = doubt_about_path()) {
      verdict.doubts.push_back(*doubt);
      const bool flow_failed = path_.end() == End::lost && !path_.failure().empty();
      if (result_.onset == Onset::none)
        fail(doubt->reason + (flow_failed ? ": " + path_.failure() : ""));
    }
    if (result_.onset == Onset::none) verdict.outcome = Outcome::stable;
    if (result_.onset == Onset::divergence) {
      verdict.outcome = Outcome::divergence;
      verdict.speed = {*result_.divergence_speed};
    } else if (result_.onset == Onset::flutter) {
      verdict.outcome = Outcome::flutter;
      verdict.speed = {result_.flutter->speed};
      verdict.frequency = {result_.flutter->frequency};
    } else if (result_.onset == Onset::already_unstable) {
      const Complex root = std::ranges::max(result_.sweep.front().eigenvalues, {},
                                            [](Complex value) { return value.real(); });
      verdict.outcome = Outcome::flutter;
      verdict.growth_rate = {root.real()};
      verdict.frequency = {root.imag()};
    }
    if (verdict.unstable() && result_.stable_up_to == 0.0) {
      verdict.doubts.push_back(
          {"the onset lies below the speeds searched", Remedy::other_speed_range});
    }
  }

  FlutterParams params_;
  FlutterResult result_;
  EquilibriumPath path_;
};

COUPLET_INLINE FlutterResult search_for_flutter(const ProblemView& problem, const HeldModel& rest,
                                                const FlutterParams& params) {
  return FlutterSearch(problem, rest, params).run();
}

}  // namespace couplet::detail
