#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "couplet/fluid/reconstruction.hpp"
#include "couplet/fluid/tube/pointwise_weno.hpp"
#include "couplet/fluid/tube/polynomial_weno.hpp"

namespace tube_reconstruction_test {
using namespace couplet;

TEST(Legendre, GaussRuleIsExactToDegreeNine) {
  using Rule = detail::Gauss<5>;
  for (int degree = 0; degree <= 9; ++degree) {
    double sum = 0.0;
    for (int i = 0; i < 5; ++i) sum += Rule::weights[i] * std::pow(Rule::points[i], degree);
    EXPECT_NEAR(sum, 1.0 / (degree + 1), 1e-13);
  }
}

// Pedro, Banda & Sibanda 2015, equations 3.27 and 3.30.
TEST(Legendre, QuadraticFitAndIndicatorAreThePapers) {
  const Vec<double, 5> means{2.0, -3.0, 7.0, 0.0, 0.0};
  const auto fit = detail::fit_stencil<3, -2>(means);
  EXPECT_NEAR(fit[0], 7.0, 1e-13);
  EXPECT_NEAR(fit[1], 2.0 / 4 + 3.0 + 3 * 7.0 / 4, 1e-13);
  EXPECT_NEAR(fit[2], 2.0 / 12 + 3.0 / 6 + 7.0 / 12, 1e-13);
  EXPECT_NEAR(detail::oscillation(fit), 156 * square(fit[2]) + 4 * square(fit[1]), 1e-10);
}

// With its floor far above the indicators, WENO 5 is the linear scheme (2, -13, 47, 27, -3) / 60.
TEST(Legendre, PointwiseWenoHasTheOptimalLinearWeights) {
  const Vec<double, 5> means{0.3, -0.1, 0.7, 0.2, 0.9};
  const auto polynomial = PointwiseWeno<5>::reconstruct(means, 1e8);
  EXPECT_NEAR(dot(polynomial, Vec<double, 5>::filled(1.0)),
              dot(means, Vec<double, 5>{2, -13, 47, 27, -3}) / 60, 1e-12);
}

template <class R>
class TubeReconstruction : public ::testing::Test {
 protected:
  static_assert(PolynomialReconstruction<R>);
  using Means = Vec<double, 2 * R::radius + 1>;

  static double value(const Vec<double, R::order>& polynomial, double x) {
    return (detail::legendre_at<R::order>(Vec<double, 1>{x}) * polynomial)[0];
  }

  /// The L1 error for `sin(6 x)` on [0, 1], which has two extrema.
  static double error(int cells) {
    const double h = 1.0 / cells;
    double sum = 0.0;
    for (int cell = 0; cell < cells; ++cell) {
      const auto polynomial = R::reconstruct(Means::generate([&](int j) {
                                               const double x = (cell + j - R::radius) * h;
                                               return (cos(6 * x) - cos(6 * (x + h))) / (6 * h);
                                             }),
                                             h);
      for (const double x : {0.0, 0.3, 0.6, 1.0}) {
        sum += 0.25 * h * abs(value(polynomial, x) - sin(6 * (cell + x) * h));
      }
    }
    return sum;
  }
};

using Reconstructions = ::testing::Types<PointwiseWeno<3>, PointwiseWeno<5>, PolynomialWeno<3>,
                                         PolynomialWeno<4>, PolynomialWeno<5>>;
TYPED_TEST_SUITE(TubeReconstruction, Reconstructions, );

TYPED_TEST(TubeReconstruction, ReachesItsOrder) {
  const double observed = std::log2(this->error(80) / this->error(160));
  this->RecordProperty("order", std::to_string(observed));
  EXPECT_GT(observed, TypeParam::order - 0.3);
}

TYPED_TEST(TubeReconstruction, KeepsTheMeanAndIsSymmetric) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> any(-1.0, 1.0);
  for (int trial = 0; trial < 50; ++trial) {
    const auto means = TestFixture::Means::generate([&](int) { return any(random); });
    const auto reversed =
        TestFixture::Means::generate([&](int j) { return means[2 * TypeParam::radius - j]; });
    const auto polynomial = TypeParam::reconstruct(means, 0.01);
    EXPECT_NEAR(polynomial[0], means[TypeParam::radius], 1e-12);
    EXPECT_NEAR(this->value(polynomial, 0.2),
                this->value(TypeParam::reconstruct(reversed, 0.01), 0.8), 1e-10);
  }
}

TYPED_TEST(TubeReconstruction, StaysFlatBesideAJump) {
  for (int jump = 1; jump <= 2 * TypeParam::radius; ++jump) {
    const auto means = TestFixture::Means::generate([&](int j) { return j < jump ? 1.0 : 0.0; });
    const auto polynomial = TypeParam::reconstruct(means, 0.01);
    for (const double x : {0.0, 0.5, 1.0}) {
      EXPECT_NEAR(this->value(polynomial, x), means[TypeParam::radius], 1e-6);
    }
  }
}

template <class R>
class MusclOnALine : public ::testing::Test {};

using Limited = ::testing::Types<Muscl<Minmod>, Muscl<Superbee>, Muscl<VanAlbada>>;
TYPED_TEST_SUITE(MusclOnALine, Limited, );

// The data are monotone, since a limiter may lose order at an extremum.
TYPED_TEST(MusclOnALine, ReachesItsOrder) {
  const auto at = [](double x) { return Vec<double, 3>{exp(x), sin(x), 1.0 / (1.0 + x)}; };
  const auto error = [&](int cells) {
    const double h = 1.0 / cells;
    double sum = 0.0;
    for (int i = 0; i < cells; ++i) {
      const double x = i * h;
      const auto slope =
          TypeParam::template half_slope<1>(0.5 * (at(x + h) - at(x - h)), at(x + h) - at(x));
      sum += h * norm(at(x) + slope - at(x + 0.5 * h));
    }
    return sum;
  };
  const double observed = std::log2(error(80) / error(160));
  this->RecordProperty("order", std::to_string(observed));
  EXPECT_GT(observed, TypeParam::spatial_order - 0.3);
}

}  // namespace tube_reconstruction_test
