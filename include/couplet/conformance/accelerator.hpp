#pragma once

#include <concepts>

#include "couplet/conformance/report.hpp"
#include "couplet/coupling/accelerator.hpp"

namespace couplet {
namespace detail::conformance {

/// The trials that bring the residual of `x = slope x + offset` down by 1e-10, or `most`.
template <Accelerator A>
int trials(A& accelerator, const Matrix& slope, const Vector& offset, int most = 500) {
  accelerator.next_problem();
  Vector x = Vector::Zero(offset.size());
  Vector residual = offset;
  Vector change;
  int count = 1;
  for (; count < most && !(residual.norm() <= 1e-10 * offset.norm()); ++count) {
    accelerator.correct(residual, change);
    require(change.size() == x.size(), "the change has ", change.size(), " numbers");
    x += change;
    const Vector next = slope * x + offset - x;
    accelerator.learn(change, next - residual);
    residual = next;
  }
  return count;
}

/// Added masses of 1 to `size` times the structure's, and an unsymmetric part.
inline Matrix heavy(int size) {
  Matrix slope = (-Vector::LinSpaced(size, 1.0, size)).asDiagonal();
  slope.diagonal(1).setConstant(0.5);
  return slope;
}

}  // namespace detail::conformance

/// Holds copies of `accelerator` to the laws of one, on linear problems.
template <Accelerator A>
  requires std::copy_constructible<A>
Conformance check_accelerator(const A& accelerator) {
  using namespace detail::conformance;
  constexpr int most = 5000;
  const auto solve = [](A& solver) {
    return trials(solver, 0.1 * heavy(5), Vector::Ones(5), most);
  };

  Conformance report;
  report.check("it solves what the plain iteration solves, time after time", [&] {
    A solver = accelerator;
    for (int problem = 0; problem < 3; ++problem)
      require(solve(solver) < most, "it has not after ", most, " trials");
  });
  report.check("zero, parallel and tiny changes leave it finite, and a solution in place", [&] {
    A solver = accelerator;
    Vector change;
    for (const double input : {0.0, 1.0, 1.0, 1e-300, 1e-160}) {
      for (const double residual : {0.0, 1.0, 1.0, -1.0, 1e-300, 1e-160}) {
        solver.learn(Vector::Constant(5, input), Vector::Constant(5, residual));
        solver.correct(Vector::Zero(5), change);
        require_near("the change of a solution", change, Vector::Zero(5), 0.0);
        solver.correct(Vector::Ones(5), change);
        gap("the change", change, Vector::Ones(5));
      }
    }
  });
  report.check("reset_caches() forgets all that it has learnt", [&] {
    A used = accelerator;
    A fresh = accelerator;
    solve(used);
    used.reset_caches();
    Vector change;
    Vector expected;
    used.correct(probe(5, 1), change);
    fresh.correct(probe(5, 1), expected);
    require_near("the first change", change, expected, 0.0);
    require_near("the count of trials", solve(used), solve(fresh), 0.0);
  });
  return report;
}

}  // namespace couplet
