#include "couplet/analysis/verification.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

namespace couplet {
namespace {

TEST(Verification, IsExactAtTheAssumedOrder) {
  const auto at = [](double h) { return 3.0 - 0.7 * std::pow(h, 1.5); };
  EXPECT_NEAR(discretisation_error(at(0.4), at(0.2), {.order = 1.5, .safety = 1.0}), 3.0 - at(0.4),
              1e-14);
}

TEST(Verification, CoversASecondOrderErrorByLessThanTwice) {
  const auto at = [](double h) { return -1.0 + 5.0 * h * h; };
  for (const Refinement& refinement : {finer_step, finer_grid}) {
    const double error = discretisation_error(at(0.1), at(0.1 / refinement.ratio), refinement);
    EXPECT_GT(error, 0.05);
    EXPECT_LT(error, 0.1);
  }
}

TEST(Verification, AddsErrorsUntilTheSignIsInDoubt) {
  Estimate growth{1.0};
  add_discretisation_error(growth, 1.3, {.ratio = 2.0, .order = 1.0, .safety = 1.0});
  EXPECT_TRUE(sign_is_settled(growth));
  add_discretisation_error(growth, 0.7, {.ratio = 2.0, .order = 1.0, .safety = 1.0});
  EXPECT_NEAR(growth.error.value_or(0.0), 1.2, 1e-14);
  EXPECT_FALSE(sign_is_settled(growth));
}

TEST(Verification, DoesNotTrustTwoGridsThatAgreeOnTheGrowthRateAlone) {
  Verdict verdict{Outcome::stable, Estimate{-0.1}, Estimate{100.0}};
  confirm(verdict, {Outcome::stable, Estimate{-0.1}, Estimate{102.0}}, finer_grid,
          Remedy::finer_grid);
  ASSERT_FALSE(verdict.decided());
  EXPECT_EQ(verdict.doubts.front().remedy, Remedy::finer_grid);
}

TEST(Verification, RefusesWhatGivesNoEstimate) {
  EXPECT_THROW(discretisation_error(1.0, 2.0, {.ratio = 1.0}), InputError);
  EXPECT_THROW(discretisation_error(1.0, std::numeric_limits<double>::quiet_NaN(), finer_step),
               InputError);
}

}  // namespace
}  // namespace couplet
