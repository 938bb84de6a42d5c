#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "couplet/structure/backward_difference.hpp"
#include "couplet/structure/esdirk.hpp"
#include "couplet/structure/forced.hpp"
#include "couplet/structure/hht.hpp"
#include "couplet/structure/natural_modes.hpp"
#include "couplet/structure/newmark.hpp"
#include "support/refusal.hpp"
#include "support/sparse_beam.hpp"

namespace couplet::sparse_test {
namespace {

using std::numbers::pi;
using test::sparse_beam;
using ::testing::HasSubstr;

double beam_frequency(int mode, Index cells) {
  return square(2.0 * cells * sin(0.5 * mode * pi / cells));
}

SparseModelData arched_beam(Index cells) {
  SparseModelData data = sparse_beam(cells);
  data.initial_position = Vector::LinSpaced(cells - 1, pi / cells, pi - pi / cells).array().sin();
  return data;
}

template <KinematicStructure S>
Vector position_after(S structure, double time, int steps) {
  const Vector none = Vector::Zero(structure.state().position.size());
  for (int n = 0; n < steps; ++n) {
    structure.try_step(Step::from(n * time / steps, time / steps), {none, none});
    structure.commit();
  }
  return structure.state().position;
}

TEST(SparseModel, IsMarchedByEveryIntegrator) {
  constexpr Index cells = 2000;
  SparseModelData data = arched_beam(cells);
  data.damping = 2.0 * data.mass;
  const SparseModel model(data);
  const double damped = sqrt(square(beam_frequency(1, cells)) - 1.0);
  const double exact = exp(-0.2) * (cos(0.2 * damped) + sin(0.2 * damped) / damped);
  const auto middle = [](auto structure) {
    return position_after(structure, 0.2, 100)[cells / 2 - 1];
  };
  EXPECT_NEAR(middle(Newmark{model}), exact, 1e-3);
  EXPECT_NEAR(middle(Hht{model}), exact, 1e-3);
  EXPECT_NEAR(middle(BackwardDifference{model}), exact, 1e-3);
  EXPECT_NEAR(middle(esdirk<4>(model)), exact, 1e-3);
  const Forcing drag = [](double, const Vector&, const Vector& v, Vector& f) {
    f = -2.0 / cells * v;
  };
  EXPECT_NEAR(middle(Newmark{Forced{SparseModel(arched_beam(cells)), drag}}), exact, 1e-3);
}

TEST(MatrixModels, ResumeOnlyWithTheirEntriesInPlace) {
  const auto verdict = [](const auto& saved, const auto& present) {
    Archive archive;
    saved.identify(archive);
    archive.begin_loading();
    return test::refusal([&] { present.identify(archive); });
  };
  const auto dense = [](const Matrix& stiffness) {
    return LinearModel({.mass = Matrix::Identity(2, 2), .stiffness = stiffness});
  };
  const auto sparse = [](const Matrix& stiffness, const std::vector<Index>& rows = {0, 1}) {
    const Matrix mass = Matrix::Identity(2, 2);
    return SparseModel({.mass = mass.sparseView(),
                        .stiffness = stiffness.sparseView(),
                        .dimension = 2,
                        .points = Vector{{0.0, 1.0}},
                        .rows = rows});
  };
  const Matrix first{{1.0, 0.5}, {0.5, 4.0}};
  for (const Matrix& other : {Matrix{{4.0, 0.5}, {0.5, 1.0}}, Matrix{{1.0, -0.5}, {-0.5, 4.0}}}) {
    EXPECT_THAT(verdict(dense(first), dense(other)), testing::HasSubstr("stiffness"));
    EXPECT_THAT(verdict(sparse(first), sparse(other)), testing::HasSubstr("stiffness"));
  }
  EXPECT_THAT(verdict(sparse(first), sparse(first, {1, 0})), testing::HasSubstr("rows"));
  EXPECT_EQ(verdict(dense(first), dense((1.0 + 1e-14) * first)), "accepted");
}

TEST(SparseModel, AgreesWithTheDenseModelUnderGyroscopicDamping) {
  const Matrix mass{{2.0, 0.5}, {0.5, 1.0}};
  const Matrix damping{{0.1, 3.0}, {-3.0, 0.2}};
  const Matrix stiffness{{5.0, -1.0}, {-1.0, 3.0}};
  const Vector start{{1.0, 0.0}};
  const SparseModel sparse({.mass = mass.sparseView(),
                            .damping = damping.sparseView(),
                            .stiffness = stiffness.sparseView(),
                            .initial_position = start});
  const LinearModel dense({mass, damping, stiffness, {}, start});
  EXPECT_LT(
      (position_after(Newmark{sparse}, 2.0, 40) - position_after(Newmark{dense}, 2.0, 40)).norm(),
      1e-10);
}

TEST(SparseModel, ReducesToTheModesOfABeam) {
  constexpr Index cells = 1000;
  SparseModelData data = sparse_beam(cells);
  data.damping = 0.3 * data.mass;
  const Modes modes = natural_modes(SparseModel(data), 6);
  for (int k = 1; k <= 6; ++k) {
    EXPECT_NEAR(modes.frequencies()[k - 1] / beam_frequency(k, cells), 1.0, 1e-5);
    EXPECT_NEAR(abs(modes.shapes(2 * 100 + 1, k - 1)), std::numbers::sqrt2 * sin(0.1 * k * pi),
                1e-5);
  }
  EXPECT_LT((modes.damping - 0.3 * Matrix::Identity(6, 6)).norm(), 1e-10);
}

// A free ring of unit masses and springs has the frequencies `2 sin(k pi / n)`, in pairs.
TEST(SparseModel, FindsRigidAndRepeatedModes) {
  constexpr Index size = 60;
  Matrix ring = 2.0 * Matrix::Identity(size, size);
  for (Index i = 0; i < size; ++i) ring(i, (i + 1) % size) = ring((i + 1) % size, i) = -1.0;
  const SparseModel model(
      {.mass = Matrix::Identity(size, size).sparseView(), .stiffness = ring.sparseView()});
  for (const Index count : {Index{4}, size}) {
    const Vector found = natural_modes(model, count).stiffnesses;
    for (Index k = 0; k < count; ++k) {
      const Index waves = (k + 1) / 2;
      EXPECT_NEAR(found[k], square(2.0 * sin(waves * pi / size)), 1e-9) << k;
    }
  }
}

TEST(SparseModel, RefusesMatricesThatCannotBe) {
  using Data = SparseModelData;
  const auto refusal = [](void (*change)(Data&)) {
    return test::refusal([&] {
      Data data = sparse_beam(5);
      change(data);
      natural_modes(SparseModel(data), 2);
    });
  };
  EXPECT_THAT(refusal([](Data& d) { d.mass.coeffRef(2, 2) = 0.0; }),
              HasSubstr("positive definite, but row 2"));
  EXPECT_THAT(refusal([](Data& d) { d.mass.coeffRef(0, 1) = 0.2, d.mass.coeffRef(1, 0) = 0.2; }),
              HasSubstr("positive definite"));
  EXPECT_THAT(refusal([](Data& d) { d.stiffness = sparse_beam(6).stiffness; }),
              HasSubstr("stiffness must be 4 by 4, but is 5 by 5"));
  EXPECT_THAT(refusal([](Data& d) { d.damping.resize(3, 3); }),
              HasSubstr("damping must be 4 by 4"));
  EXPECT_THAT(refusal([](Data& d) { d.stiffness.coeffRef(0, 1) = 0.0; }), HasSubstr("symmetric"));
  EXPECT_THAT(refusal([](Data& d) { d.stiffness.coeffRef(0, 0) = NAN; }), HasSubstr("finite"));
  EXPECT_THAT(refusal([](Data& d) { d.stiffness *= -1.0; }), HasSubstr("negative eigenvalue"));
  EXPECT_THAT(refusal([](Data& d) { d.rows.clear(); }), HasSubstr("one for each coordinate"));
  EXPECT_THAT(refusal([](Data& d) { d.rows[3] = 4; }), HasSubstr("from 0 to 3"));
}

}  // namespace
}  // namespace couplet::sparse_test
