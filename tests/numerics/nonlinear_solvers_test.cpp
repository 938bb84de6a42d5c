#include <gtest/gtest.h>

#include "couplet/numerics/detail/anderson.hpp"
#include "couplet/numerics/detail/trajectory.hpp"

namespace nonlinear_solvers_test {

using namespace couplet;
using namespace couplet::detail;

/// A chain of cubic springs, loaded so that `solution` is its rest state.
struct Chain {
  Vector solution = Vector::LinSpaced(40, -0.5, 0.8);
  int evaluations = 0;

  static Vector force(const Vector& x) {
    Vector out = x.array() + 0.2 * x.array().cube();
    out.head(x.size() - 1) -= 0.3 * x.tail(x.size() - 1);
    out.tail(x.size() - 1) -= 0.5 * x.head(x.size() - 1);
    return out;
  }
  bool residual(const Vector& x, Vector& out) {
    ++evaluations;
    out = force(x) - force(solution);
    return true;
  }
  static bool prepare(const Vector& /*x*/, double /*damping*/) { return true; }
  static void precondition(const Correction& in, Correction& out) { out = in; }
};

TEST(NewtonKrylov, ReachesDoublePrecisionAndAdmitsWhenItHasNot) {
  Chain chain;
  NewtonKrylov newton(40, 20);
  Vector x = Vector::Zero(40);
  EXPECT_FALSE(newton.solve(chain, x, {.target = 1e-14, .most_iterations = 2}).converged);
  EXPECT_TRUE(newton.solve(chain, x, {.target = 1e-14}).converged);
  EXPECT_TRUE(x.isApprox(chain.solution, 1e-12));
}

TEST(LeastSquares, FitsALineFromColumnsOrFromProductsAndPassesOverARepeatedColumn) {
  // The line nearest to (0, 0), (1, 1) and (2, 1) is 1/6 + x/2.
  const Matrix columns{{1.0, 2.0, 0.0}, {1.0, 2.0, 1.0}, {1.0, 2.0, 2.0}};
  const Matrix products{{3.0, 6.0, 3.0}, {6.0, 12.0, 6.0}, {3.0, 6.0, 5.0}};
  detail::LeastSquares direct(3, 3);
  detail::LeastSquares indirect(3);
  for (Index j = 0; j < 3; ++j) {
    EXPECT_EQ(direct.offer(j, &columns(0, j), 1e-10), j != 1);
    indirect.offer_products(j, &products(0, j), 1e-10);
  }
  std::array<std::array<double, 3>, 2> fits{};
  direct.solve(std::array{0.0, 1.0, 1.0}.data(), fits[0]);
  indirect.solve_products(std::array{2.0, 4.0, 3.0}.data(), fits[1]);
  for (const auto& [offset, repeated, slope] : fits) {
    EXPECT_NEAR(offset, 1.0 / 6.0, 1e-14);
    EXPECT_EQ(repeated, 0.0);
    EXPECT_NEAR(slope, 0.5, 1e-14);
  }
  // Pivoting takes the longer of the two equal directions.
  EXPECT_NEAR(detail::least_squares(columns, Vector{{0.0, 1.0, 1.0}})[1], 1.0 / 12.0, 1e-14);
}

TEST(Anderson, PausesAndResumesAtNoCost) {
  const auto evaluations = [](double reduction) {
    Chain chain;
    NewtonKrylov lender(40, 20);
    Anderson anderson(40, {});
    const Vector origin = Vector::Zero(40);
    Vector x = origin;
    AndersonControl control{.tolerance = 1e-12, .reduction = reduction};
    while (anderson.iterate(chain, x, origin, control, lender.workspace()).outcome ==
           AndersonResult::Outcome::paused) {
      control.resume = true;
    }
    EXPECT_TRUE(x.isApprox(chain.solution, 1e-10));
    return chain.evaluations;
  };
  EXPECT_EQ(evaluations(0.1), evaluations(0.0));
}

TEST(Trajectory, FollowsAParabolaAndStartsAfreshWhenTimeGoesBack) {
  const auto at = [](double t) -> Vector { return Vector::Constant(3, 1.0 + t - 2.0 * t * t); };
  Trajectory trajectory(3, {});
  for (const double time : {0.0, 0.1, 0.1, 0.35, 0.4}) trajectory.arrive(time, at(time));
  Vector guess(3);
  trajectory.guess(0.7, guess);
  EXPECT_TRUE(guess.isApprox(at(0.7), 1e-6));
  trajectory.arrive(0.2, at(0.2));
  trajectory.guess(0.7, guess);
  EXPECT_EQ(guess, at(0.2));
}

TEST(Trajectory, ContinuesTwoDampedOscillationsThatAParabolaMisses) {
  const Vector phases = Vector::LinSpaced(50, 0.0, 3.0);
  const auto at = [&](double t) -> Vector {
    return exp(-0.1 * t) * (phases.array() + t).sin() + (2.0 * phases.array() + 2.3 * t).cos();
  };
  Trajectory trajectory(phases.size(), {});
  for (int k = 0; k < 12; ++k) trajectory.arrive(0.3 * k, at(0.3 * k));
  Vector guess(phases.size());
  trajectory.guess(3.6, guess);
  EXPECT_LT((guess - at(3.6)).norm(),
            1e-3 * (3.0 * (at(3.3) - at(3.0)) + at(2.7) - at(3.6)).norm());
}

}  // namespace nonlinear_solvers_test
