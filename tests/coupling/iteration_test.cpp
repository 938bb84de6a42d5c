// How the iterating schemes converge, and how they fail.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>
#include <stdexcept>

#include "couplet/structure/prescribed.hpp"
#include "support/all_couplers.hpp"
#include "support/linear_fluids.hpp"

namespace iteration_test {
using namespace couplet;
using test::AddedMass;
using test::BareOscillator;
using test::RelaxingGas;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

/// `(1 + 8) q'' + q = 0` from `q = 1`, with nearly all the mass in the fluid.
template <Accelerator A>
auto immersed(const IterationParams& params, A accelerator) {
  return CoupledSystem{AddedMass{.mass = 8.0, .acceleration = -1.0 / 9.0}, BareOscillator{1.0, 1.0},
                       NoMesh{}, Iterated{params, accelerator}};
}

template <Coupler C>
auto relaxing(C coupler, RelaxingGas gas = RelaxingGas{}) {
  return CoupledSystem{std::move(gas), test::unit_oscillator(), NoMesh{}, std::move(coupler)};
}

TEST(Iteration, AcceleratorsOvercomeAnAddedMass) {
  const auto check = [](auto accelerator) {
    auto system = immersed({.tolerance = 1e-8}, accelerator);
    system.run({.step = 0.01, .end = 6.0});
    EXPECT_NEAR(system.structure().position(), std::cos(2.0), 1e-5) << accelerator.name;
  };
  check(Aitken{});
  check(IqnIls{});
  check(FixedRelaxation{{.relaxation = 0.1}});
}

TEST(Iteration, TakesItsParametersAndItsAccelerator) {
  const AddedMass fluid{.mass = 8.0, .acceleration = -1.0 / 9.0};
  const BareOscillator structure{1.0, 1.0};
  const NoMesh mover;
  CoupledSystem system{fluid, structure, mover, Iterated{{.tolerance = 1e-6}, IqnIls{}}};
  system.run({.step = 1e-3, .end = 0.5});
  EXPECT_NEAR(system.structure().position(), std::cos(0.5 / 3.0), 1e-7);
  EXPECT_LE(system.coupler().iterations(), 2 * system.steps());
}

TEST(Iteration, DivergenceIsAnErrorEvenIfUnconvergedStepsAreAccepted) {
  auto system = immersed({.accept_unconverged = true}, FixedRelaxation{});
  EXPECT_THAT([&] { system.step(0.1); },
              ThrowsMessage<SolverError>(AllOf(HasSubstr("diverges"), HasSubstr("t = 0.1 s"))));
  EXPECT_EQ(system.structure().position(), 1.0);
}

TEST(Iteration, RunningOutIsAnErrorUnlessAccepted) {
  const auto check = [](auto strict, auto lenient) {
    auto refusing = relaxing(strict);
    EXPECT_THAT([&] { refusing.step(0.1); },
                ThrowsMessage<SolverError>(
                    AllOf(HasSubstr("has not converged in 1 "), HasSubstr("most_iterations"))));
    EXPECT_EQ(refusing.steps(), 0);
    auto accepting = relaxing(lenient);
    accepting.run({.step = 0.1, .end = 0.3});
    EXPECT_GE(accepting.coupler().unconverged(), 3) << strict.name;
  };
  const IterationParams strict{.tolerance = 1e-12, .most_iterations = 1};
  IterationParams lenient = strict;
  lenient.accept_unconverged = true;
  check(Iterated{strict}, Iterated{lenient});
  check(Conserving{strict}, Conserving{lenient});
  check(Stagewise<3>{strict}, Stagewise<3>{lenient});
  check(DualTime{{.tolerance = 1e-12, .most_iterations = 1}},
        DualTime{{.tolerance = 1e-12, .most_iterations = 1, .accept_unconverged = true}});
  check(Monolithic{{.tolerance = 0.0, .absolute_tolerance = 0.0, .most_iterations = 1}},
        Monolithic{{0.0, 0.0, 1, true}});
}

TEST(Iteration, EachToleranceEndsIt) {
  const auto iterations = [](const IterationParams& params) {
    auto system = immersed(params, FixedRelaxation{{.relaxation = 0.05}});
    system.step(0.1);
    return system.coupler().iterations();
  };
  // Each trial leaves 0.55 of the residual, so a factor of 1000 takes 11 or 12 more.
  const auto twelve = ::testing::AnyOf(11, 12);
  EXPECT_THAT(iterations({.tolerance = 1e-6}) - iterations({.tolerance = 1e-3}), twelve);
  EXPECT_THAT(iterations({.tolerance = 0.0, .load_tolerance = 1e-9}) -
                  iterations({.tolerance = 0.0, .load_tolerance = 1e-6}),
              twelve);
  EXPECT_THAT(iterations({.tolerance = 0.0, .absolute_tolerance = 1e-9}) -
                  iterations({.tolerance = 0.0, .absolute_tolerance = 1e-6}),
              twelve);
}

TEST(Iteration, AConstantLoadTakesOneTrialAStep) {
  CoupledSystem system{AddedMass{.offset = 5.0}, BareOscillator{1.0, 1.0}, NoMesh{},
                       Iterated<IqnIls>{}};
  system.run({.step = 0.01, .end = 1.0});
  EXPECT_EQ(system.coupler().iterations(), system.steps());
  EXPECT_NEAR(system.structure().position(), 5.0 - 4.0 * std::cos(1.0), 1e-4);
}

TEST(Iteration, APrescribedWallTakesOneTrialAStep) {
  const PrescribedPath path = [](const auto& t, auto q) { q[0] = sin(t); };
  CoupledSystem system{RelaxingGas{}, Prescribed{SpringPiston{}, path}, NoMesh{}, Iterated<>{}};
  system.run({.step = 0.3, .end = 3.0});
  EXPECT_EQ(system.coupler().iterations(), system.steps());
  EXPECT_NEAR(system.ledger().gap().value(), 0.0, 1e-14);
}

TEST(Iteration, AnInexactFluidIsConvergedAlongWithTheCoupling) {
  const RelaxingGas slow(2.0, 0.5, 0.7);
  auto exact = relaxing(test::tight<Iterated<>>());
  auto merged = relaxing(Iterated<>{{.tolerance = 1e-10}}, slow);
  exact.run({.step = 0.1, .end = 4.0});
  merged.run({.step = 0.1, .end = 4.0});
  EXPECT_NEAR(merged.structure().state().position[0], exact.structure().state().position[0], 1e-9);
  // The fluid by itself needs log(1e-12 / 0.2) / log(0.3) = 22 trials to follow one step.
  EXPECT_LE(merged.coupler().iterations(), 24 * merged.steps());
}

TEST(Iteration, AHigherOrderGuessSavesTrials) {
  const auto iterations = [](int degree) {
    auto system = relaxing(Iterated<FixedRelaxation>{{.tolerance = 1e-9, .guess_degree = degree}});
    system.run({.step = 0.05, .end = 10.0});
    return system.coupler().iterations();
  };
  EXPECT_LT(iterations(2), iterations(0));
  EXPECT_LT(iterations(5), iterations(2));
}

/// The load `g (1 - exp(-5 t) - gain x)` on five points with `g` from 1 to 5, as `spoil` leaves it.
struct SettlingLoad {
  double gain = 0.7;
  std::function<double(double)> spoil = [](double load) { return static_cast<float>(load); };
  double fails_beyond = 1e300;  ///< the displacement at which it finds no flow
  Vector force = Vector::Zero(5);

  void try_step(const Step& step, const Motion& motion) {
    for (int i = 0; i < 5; ++i) {
      const double x = motion.wall.displacement[i];
      if (std::abs(x) > fails_beyond) throw SolverError("there is no flow");
      force[i] = spoil((i + 1) * (-std::expm1(-5.0 * step.end) - gain * x));
    }
  }
  const Vector& load() const { return force; }
  void commit() {}
};

/// Five springs of unit stiffness and no mass.
struct Springs {
  WallMotion wall{.displacement = Vector::Zero(5), .velocity = Vector::Zero(5)};

  void try_step(const Step& /*step*/, const StepLoad& load) { wall.displacement = load.end; }
  const WallMotion& wall_motion() const { return wall; }
  void commit() {}
};

/// Where the last spring has settled, which should be `5 / (1 + 5 gain)`.
template <Accelerator A>
double settled(const SettlingLoad& fluid, A accelerator, const IterationParams& params = {}) {
  CoupledSystem system{fluid, Springs{}, NoMesh{}, Iterated{params, accelerator}};
  system.run({.step = 0.1, .end = 80.0});
  return system.structure().wall_motion().displacement[4];
}

TEST(Noise, ASolverInSinglePrecisionConvergesToItsOwn) {
  std::mt19937 random(1);
  const SettlingLoad restless{.spoil = [&](double load) {
    return load * (1.0 + std::uniform_real_distribution(-5e-7, 5e-7)(random));
  }};
  for (const SettlingLoad& fluid : {SettlingLoad{}, restless}) {
    EXPECT_NEAR(settled(fluid, Aitken{}), 5.0 / 4.5, 5e-6);
    EXPECT_NEAR(settled(fluid, IqnIls{}), 5.0 / 4.5, 5e-6);
    EXPECT_NEAR(settled(fluid, FixedRelaxation{{.relaxation = 0.2}}), 5.0 / 4.5, 5e-6);
  }
}

/// The gas with its loads in single precision.
struct SingleGas : RelaxingGas {
  const Vector& load() const { return rounded(RelaxingGas::load()); }
  const Vector& mean_load() const { return rounded(RelaxingGas::mean_load()); }
  const Vector& rounded(const Vector& exact) const {
    kept[0] = static_cast<float>(exact[0]);
    return kept;
  }
  mutable Vector kept = Vector::Zero(1);
};

TEST(Noise, EndsTheIterationsOfTheSchemesWithTightTolerances) {
  const auto check = [](auto coupler) {
    const RelaxingGas stiff(400.0);
    CoupledSystem single{SingleGas{stiff}, test::unit_oscillator(), NoMesh{}, coupler};
    auto exact = relaxing(coupler, stiff);
    single.run({.step = 0.2, .end = 40.0});
    exact.run({.step = 0.2, .end = 40.0});
    EXPECT_NEAR(single.structure().state().position[0], exact.structure().state().position[0],
                1e-5);
  };
  check(Conserving<>{});
  check(test::tight<Stagewise<3>>());
}

/// A load of one at rest, and of `2 + 1e-6 - x` from then on.
struct SwingingLoad {
  Vector force = Vector::Ones(5);

  void try_step(const Step& /*step*/, const Motion& motion) {
    for (int i = 0; i < 5; ++i) force[i] = 2.0 + 1e-6 - motion.wall.displacement[i];
  }
  const Vector& load() const { return force; }
  void commit() {}
};

TEST(Noise, IsNotAnExcuseForAStallOrAJump) {
  // The residual is as small as noise could be, and swings for ever or grows slowly.
  for (const double relaxation : {1.0, 1.01}) {
    CoupledSystem swinging{SwingingLoad{}, Springs{}, NoMesh{},
                           Iterated{{}, FixedRelaxation{{.relaxation = relaxation}}}};
    EXPECT_THROW(swinging.step(1.0), SolverError);
  }
  const SettlingLoad stepped{.spoil = [](double load) { return std::round(50.0 * load) / 50.0; }};
  EXPECT_THROW(settled(stepped, Aitken{}), SolverError);
}

TEST(Iteration, TakesBackACorrectionThatTheFluidCannotFollow) {
  const SettlingLoad fragile{.gain = 20.0, .fails_beyond = 1.0};
  EXPECT_NEAR(settled(fragile, IqnIls{}), 5.0 / 101.0, 1e-7);
}

TEST(Iteration, AdvisesOnlyWhatCouldHelp) {
  const auto advises_iqn_ils = [](const auto& run) {
    try {
      run();
    } catch (const SolverError& error) {
      return std::string_view(error.what()).find("IqnIls") != std::string_view::npos;
    }
    throw std::logic_error("it converged");
  };
  const IterationParams hasty{.most_iterations = 2};
  EXPECT_TRUE(advises_iqn_ils([&] { settled({}, Aitken{}, hasty); }));
  EXPECT_TRUE(advises_iqn_ils([&] { settled({}, FixedRelaxation{}); }));
  EXPECT_FALSE(advises_iqn_ils([&] { settled({}, IqnIls{}, hasty); }));
  EXPECT_FALSE(advises_iqn_ils([&] { immersed(hasty, Aitken{}).step(0.1); }));  // one unknown
}

TEST(Conserving, KeepsEnergyAtAnyStep) {
  for (const double step : {0.01, 1.0, 30.0}) {
    auto system = relaxing(Conserving<>{}, RelaxingGas(2.0, 0.0));
    system.run({.step = step, .end = 100.0 * step});
    EXPECT_LE(system.ledger().energy_defect().value(), 1e-12) << step;
    const double gas_energy = square(system.load()[0]) / (2.0 * 2.0);
    EXPECT_NEAR(system.structure().energy() + gas_energy, 0.5, 1e-11) << step;
  }
}

template <int Order>
void expect_error_follows_tolerance() {
  for (const double tolerance : {1e-4, 1e-7}) {
    auto system = relaxing(test::tight<Stagewise<Order>>());
    system.run({.end = 4.0, .tolerance = tolerance}, [&](const auto& now) {
      if (now.steps() > 0) {
        EXPECT_LE(now.coupler().error_estimate(), tolerance);
      }
    });
    EXPECT_EQ(system.time(), 4.0);
    const double error = system.structure().state().position[0] - system.fluid().exact(4.0)[0];
    EXPECT_LE(std::abs(error), 20.0 * tolerance) << Order;
    EXPECT_LE(system.steps(), 15 + 4.0 * std::pow(tolerance, -1.0 / Order)) << Order;
  }
}

TEST(StepControl, TheErrorFollowsTheTolerance) {
  expect_error_follows_tolerance<3>();
  expect_error_follows_tolerance<4>();
  expect_error_follows_tolerance<5>();
}

TEST(StepControl, RejectsAFirstStepThatIsTooLong) {
  auto system = relaxing(test::tight<Stagewise<4>>());
  system.run({.step = 4.0, .end = 4.0, .tolerance = 1e-7});
  EXPECT_GE(system.rejected_steps(), 2);
  EXPECT_NEAR(system.structure().state().position[0], system.fluid().exact(4.0)[0], 1e-6);
}

TEST(StepControl, RetriesAStepWhoseIterationFails) {
  auto system = relaxing(Stagewise<3, FixedRelaxation>{}, RelaxingGas(100.0));
  EXPECT_THROW(system.step(1.0), SolverError);
  system.run({.step = 1.0, .end = 1.0, .tolerance = 1e-5});
  EXPECT_NEAR(system.structure().state().position[0], system.fluid().exact(1.0)[0], 1e-4);
}

TEST(StepControl, AToleranceBelowRoundOffIsAnError) {
  auto system = relaxing(Stagewise<3>{});
  EXPECT_THAT([&] { system.run({.step = 0.1, .end = 1.0, .tolerance = 1e-40}); },
              ThrowsMessage<SolverError>(HasSubstr("raise the tolerance")));
}

}  // namespace iteration_test
