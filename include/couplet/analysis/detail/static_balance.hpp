#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "couplet/analysis/detail/held_model.hpp"

namespace couplet::detail {

/// A static equilibrium, and the speed that holds it.
struct Balance {
  HeldModel state;
  double speed = 0.0;
};

struct BalanceControl {
  /// The wall's error allowed, in semichords, or over its displacement if that is larger.
  double tolerance = 1e-8;
  int most_iterations = 12;
  double farthest = Rule::unbounded;  ///< the distortion from the guess at which it gives up
  /// If given, the position moves only at right angles to it, and the speed is found too. That
  /// converges also at a fold, where the speed is at its highest.
  std::optional<Vector> normal{};
};

/// Makes the flow steady round `state` again. A flow that has stalled since may stay stalled, so it
/// is then led there from rest.
inline void return_to(const ProblemView& problem, const HeldModel& state) {
  const auto arrive = [&] {
    const Vector force = problem.hold(state.model.position).force;
    return (force - state.force).norm() <= 1e-3 * state.force.norm();
  };
  if (arrive()) return;
  const double steps = std::ceil(problem.distortion(state.displacement) / 0.03);
  for (int step = 0; step < steps; ++step) problem.hold(step / steps * state.model.position);
  if (!arrive()) throw SolverError("the steady flow depends on the way in which it is reached");
}

/// Whether the load changes from one state to the other much as their slopes say. Otherwise the
/// flow has jumped between them, as when it stalls.
inline bool on_one_branch(const HeldModel& first, const HeldModel& second) {
  const Vector scale = first.model.stiffness.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse();
  const auto size = [&](const Vector& load) { return load.cwiseProduct(scale).norm(); };
  const Vector change = second.model.position - first.model.position;
  const Vector by_first = first.load_slope.lazyProduct(change);
  const Vector by_second = second.load_slope.lazyProduct(change);
  return size(second.load - first.load - 0.5 * (by_first + by_second)) <=
         0.5 * max(size(by_first), size(by_second)) + 0.01 * size(first.load);
}

/// Corrects `guess` by Broyden's method, since a steady flow costs less than its derivative. The
/// result's `load_slope` is only an estimate. There is no result if the iteration fails, and a flow
/// that fails throws.
inline std::optional<Balance> balance(const ProblemView& problem, Balance guess,
                                      const BalanceControl& control) {
  constexpr double longest_move = 0.2;
  constexpr int estimates_in_a_row = 4;
  auto& [state, speed] = guess;
  const Vector start = state.model.position;
  for (int iteration = 1; iteration <= control.most_iterations; ++iteration) {
    const std::optional<Matrix> correction = state.correction(speed);
    if (!correction) break;
    Vector change = *correction;
    double rise = 0.0;  // of the speed squared
    if (control.normal) {
      const Vector tangent = left_divide(state.net_stiffness(speed), state.load).value();
      rise = -control.normal->dot(change) / control.normal->dot(tangent);
      change += rise * tangent;
    }
    if (!change.allFinite() || square(speed) + rise < 0.0) break;
    speed = sqrt(square(speed) + rise);
    const double allowed = control.tolerance * max(1.0, problem.reach(state.displacement));
    if (problem.reach(state.shapes.lazyProduct(change)) <= allowed &&
        problem.distortion(state, change) <= control.tolerance) {
      return guess;
    }
    if (problem.distortion(state, state.model.position + change - start) > control.farthest) break;
    change /= max(1.0, problem.distortion(state, change) / longest_move);

    HeldModel next = problem.hold(state.model.position + change);
    next.load_slope = state.load_slope;
    if (iteration % estimates_in_a_row == 0) {
      problem.find_load_slope(next);
    } else if (problem.distortion(state, change) > control.tolerance) {
      const Vector weights = problem.likeness(state, change);
      const Vector surprise = next.load - state.load - state.load_slope.lazyProduct(change);
      next.load_slope += surprise.lazyProduct(weights.transpose()) / weights.dot(change);
    }
    state = std::move(next);
  }
  return std::nullopt;
}

}  // namespace couplet::detail
