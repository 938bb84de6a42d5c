#include "couplet/analysis/flutter.hpp"

#include <gtest/gtest.h>

#include <array>
#include <iostream>

#include "couplet/analysis/harmonics.hpp"
#include "couplet/analysis/response.hpp"
#include "couplet/fluid/linearised.hpp"
#include "couplet/fluid/step_derivatives.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/structure/prescribed.hpp"
#include "support/airfoil_response.hpp"

namespace flutter_test {

using namespace couplet;

/// Compares the loads of a small pitching motion with those of the linearised flow.
template <FiniteVolumeFluid F, MeshMover M>
void expect_marched_loads(const Grid<2>& grid, double mach, const M& mover) {
  constexpr double amplitude = 1e-4;
  const EulerParams stream{.mach = mach, .angle = 0.01, .solver = {.tolerance = 1e-4}};
  CoupledSystem system{F{grid, stream},
                       HarmonicSection{{.pitch_amplitude = amplitude, .reduced_frequency = 0.2}},
                       mover, Iterated<Aitken>{}};
  std::vector<double> times;
  std::array<std::vector<double>, 2> loads;
  const double period = system.structure().period();
  system.run({.step = period / 128.0, .end = 8.0 * period}, [&](const auto& now) {
    times.push_back(now.time());
    for (Index i = 0; i < 2; ++i) loads[i].push_back(now.structure_load()[i]);
  });

  AeroelasticProblem problem{Linearised{F{grid, stream}}, TypicalSection{{.elastic_axis = -0.5}},
                             mover};
  const double frequency = system.structure().frequency();
  const ComplexMatrix linear = problem.generalised_forces(
      problem.steady_state(problem.rest()), problem.wall().reference.speed, frequency);
  for (Index i = 0; i < 2; ++i) {
    const Complex marched = harmonics(times, loads[i], {frequency}).amplitudes[0] / amplitude;
    const double error = abs(marched / linear(i, TypicalSection::pitch) - 1.0);
    std::cout << "Mach " << mach << (i == 0 ? ", lift: " : ", moment: ") << error << '\n';
    EXPECT_LT(error, 0.01);
  }
}

TEST(LinearisedEuler, HasTheLoadsOfSmallAmplitudeMarching) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {});
  expect_marched_loads<Euler<2>>(grid, 0.5, Rigid{grid});
  expect_marched_loads<Euler<2>>(grid, 0.8, SpringAnalogy{grid});
}

TEST(LinearisedEuler, FollowsThePolicies) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.5});
  expect_marched_loads<Euler<2, Transpiration>>(grid, 0.5, NoMesh{});
  expect_marched_loads<Euler<2, CellCentred>>(grid, 0.7, SpringAnalogy{grid});
}

TEST(AirfoilResponse, HasTheSameDerivativesByAllThreeMethods) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.5});
  auto names = test::airfoil_parameters();
  test::AirfoilDesign design = test::transonic_design();
  design.stream.gust = {.velocity = 3.0, .length = 6.0, .front = -1.0};
  names.emplace_back("stream.gust.velocity");
  const ResponseParams run{
      .step = 1.5e-3, .end = 0.045, .tolerance = 1e-11, .difference_step = 1e-5};
  const auto problem = test::airfoil_response(grid, design, run);
  const Response differences = problem.finite_differences(names);
  const Response forward = problem.forward(names);
  const Response adjoint = problem.adjoint(names);
  for (std::size_t p = 0; p < names.size(); ++p) {
    const double exact = adjoint.derivatives[p];
    std::cout << names[p] << ": " << exact << ", forward " << forward.derivatives[p] / exact - 1.0
              << ", differences " << differences.derivatives[p] / exact - 1.0 << '\n';
    EXPECT_NEAR(forward.derivatives[p] / exact, 1.0, 1e-8) << names[p];
    EXPECT_NEAR(differences.derivatives[p] / exact, 1.0, 1e-5) << names[p];
  }

  ResponseParams tight = run;
  tight.most_megabytes = 0.9 * adjoint.megabytes;
  const Response again = test::airfoil_response(grid, design, tight).adjoint({names[0]});
  EXPECT_LE(again.megabytes, tight.most_megabytes);
  EXPECT_NEAR(again.derivatives[0] / adjoint.derivatives[0], 1.0, 1e-8);
}

template <DifferentiableFluid F, MeshMover M>
void expect_adjoint(const Grid<2>& grid, const M& mover) {
  const auto make = [&](const test::AirfoilDesign& given) {
    return Parts{F{grid, given.stream}, Newmark{TypicalSection{given.section}}, mover};
  };
  const auto lift = [](const auto& now) { return now.load[TypicalSection::plunge]; };
  const ResponseProblem problem{
      test::transonic_design(), make, lift, {.step = 1.5e-3, .end = 0.015}};
  const Response adjoint = problem.adjoint({"section.elastic_axis", "stream.mach"});
  const Response differences = problem.finite_differences({"section.elastic_axis", "stream.mach"});
  for (std::size_t p = 0; p < 2; ++p) {
    EXPECT_NEAR(differences.derivatives[p] / adjoint.derivatives[p], 1.0, 1e-5) << p;
  }
}

TEST(AirfoilResponse, FollowsThePolicies) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.3});
  expect_adjoint<Euler<2, Transpiration, BackwardEuler>>(grid, NoMesh{});
  expect_adjoint<Euler<2, CellCentred>>(grid, Rigid{grid});
}

}  // namespace flutter_test
