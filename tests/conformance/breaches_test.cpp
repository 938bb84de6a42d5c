// Each part here has one fault, which its check must name.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/conformance/accelerator.hpp"
#include "couplet/conformance/aerodynamics.hpp"
#include "couplet/conformance/coupler.hpp"
#include "couplet/conformance/fluid.hpp"
#include "couplet/conformance/flux.hpp"
#include "couplet/conformance/limiter.hpp"
#include "couplet/conformance/model.hpp"
#include "couplet/conformance/mover.hpp"
#include "couplet/conformance/predictor.hpp"
#include "couplet/conformance/structure.hpp"
#include "couplet/conformance/wall_treatment.hpp"
#include "couplet/coupling/aitken.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/classical/piston_theory.hpp"
#include "couplet/fluid/ideal_gas.hpp"

namespace breaches_test {
using namespace couplet;

void expect_only(const Conformance& report, const std::string& law) {
  EXPECT_FALSE(report.passed());
  EXPECT_THAT(report.failures(), ::testing::HasSubstr(law));
  EXPECT_EQ(std::ranges::count(report.laws(), false, &Conformance::Law::holds), 1)
      << report.failures();
}

const Wall point{.points = Vector::Zero(1), .nodes = {0}};

enum class Fault { none, size, trial, pointer, checkpoint, work };

/// The force is the time integral of the displacement.
struct Integrating {
  static constexpr bool work_conjugate = true;
  Fault fault = Fault::none;
  double sum = 0.0;
  double wall = 0.0;
  double trial_wall = 0.0;
  Vector force = Vector::Zero(fault == Fault::size ? 2 : 1);
  const Integrating* first_seen_at = nullptr;

  void try_step(const Step& step, const Motion& motion) {
    if (first_seen_at == nullptr) first_seen_at = this;
    trial_wall = motion.wall.displacement[0];
    force[0] = (fault == Fault::trial ? force[0] : sum) + step.size * trial_wall;
    if (fault == Fault::pointer && first_seen_at != this) force[0] = 0.0;
  }
  void commit() {
    sum = force[0];
    wall = trial_wall;
  }
  const Vector& load() const { return force; }
  const Vector& mean_load() const { return force; }
  double wall_work() const {
    return (fault == Fault::work ? -1.0 : 1.0) * force[0] * (trial_wall - wall);
  }
  void checkpoint(Archive& archive) {
    archive.field("sum", sum);
    if (fault != Fault::checkpoint) archive.field("wall", wall);
    force[0] = sum;
  }
};

Conformance fluid_with(Fault fault) {
  const auto path = [](double t) { return Motion{.wall = {Vector{{sin(t)}}, Vector{{cos(t)}}}}; };
  return check_fluid([=] { return Integrating{.fault = fault}; }, path);
}

TEST(Breaches, OfAFluid) {
  EXPECT_TRUE(fluid_with(Fault::none).passed());
  expect_only(fluid_with(Fault::size), "load() has 2 numbers, not 1");
  expect_only(fluid_with(Fault::trial), "a trial starts from the committed state");
  expect_only(fluid_with(Fault::checkpoint), "resumes from a checkpoint");
  expect_only(fluid_with(Fault::work), "wall_work()");
  EXPECT_THAT(fluid_with(Fault::pointer).failures(), ::testing::HasSubstr("can be moved"));
}

struct Boastful : Newmark<SpringPiston> {
  using Newmark::Newmark;
  static constexpr int order = 3;
};

TEST(Breaches, OfAStructure) {
  struct Leaky : Newmark<SpringPiston> {
    using Newmark::Newmark;
    double energy() const { return 2.0 * Newmark::energy(); }
  };
  const SpringPiston spring{{.mass = 1.0, .stiffness = 1.0}};
  const Vector force = Vector::Ones(1);
  expect_only(check_structure([&] { return Boastful{spring}; }, point, force, {.step = 0.3}),
              "its order");
  expect_only(check_structure([&] { return Leaky{spring}; }, point, force), "energy() changes");
}

struct Hardening : SpringPiston {
  using SpringPiston::SpringPiston;
  static bool linear() { return false; }
  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    force[0] = params().stiffness * (q[0] + q[0] * square(q[0]));
  }
};

TEST(Breaches, OfAModel) {
  expect_only(check_model(Hardening{{.mass = 1.0}}, point, Vector{{0.1}}),
              "gradient of strain_energy()");
}

TEST(Breaches, OfAMoverNeedAShape) {
  const Wall wall{.dimension = 1, .points = Vector{{1.0}}};
  EXPECT_THROW(check_mover([] { return NoMesh{}; }, wall, Matrix(1, 0)), InputError);
}

TEST(Breaches, OfAMover) {
  struct Stiff : NoMesh {
    static void try_move(const Step& /*step*/, const WallMotion& wall, GridMotion& grid) {
      grid = {wall.displacement[0] * Vector{{1.0, 0.5}}, wall.velocity[0] * Vector{{1.0, 0.0}}};
    }
  };
  expect_only(check_mover([] { return Stiff{}; }, point, Matrix::Ones(1, 1)),
              "rate of its displacement");
  expect_only(check_mover([] { return NoMesh{}; }, point, Matrix::Ones(1, 1)), "lacks node 0");
}

struct Lagging : StructureFirst {
  static constexpr int order = 2;
};

TEST(Breaches, OfACoupler) { expect_only(check_coupler(Lagging{}), "reaches its order"); }

TEST(Breaches, OfAnAcceleratorAndAPredictor) {
  struct Retentive : Aitken {
    void reset_caches() {}
  };
  struct Hasty : Prediction1 {
    static void predict(const StructureState& state, double size, Vector& position) {
      position = state.position + 2.0 * size * state.velocity;
    }
  };
  expect_only(check_accelerator(Retentive{}), "reset_caches()");
  expect_only(check_predictor(Hasty{}), "constant velocity");
}

struct OneSided {
  template <Number T>
  static Vec<T, 3> evaluate(const IdealGas<1>& gas, const Vec<T, 3>& left,
                            const Vec<T, 3>& /*right*/, const Face<T, 1>& face) {
    return gas.flux(left, face);
  }
};

TEST(Breaches, OfAFlux) {
  expect_only(check_flux(OneSided{}, IdealGas<1>{}, {1.0, 0.5, 0.9}, {0.7, 0.1, 0.5}),
              "enters the other");
}

struct Unlimited {
  template <Number T>
  static SlopeWeights<T> weights(const T& /*aa*/, const T& /*ab*/, const T& /*bb*/) {
    return {T(0.5), T(0.5)};
  }
};

/// Only the values of dual numbers reach its weight.
struct Frozen {
  template <Number T>
  static SlopeWeights<T> weights(const T& aa, const T& ab, const T& bb) {
    if constexpr (std::same_as<T, Dual<>>) {
      const auto plain = VanAlbada::weights(aa.value, ab.value, bb.value);
      return {T(plain.behind), T(plain.ahead)};
    } else {
      return VanAlbada::weights(aa, ab, bb);
    }
  }
};

TEST(Breaches, OfALimiter) {
  expect_only(check_limiter(Unlimited{}), "beside a jump");
  expect_only(check_limiter(Frozen{}), "dual numbers");
}

struct Pushing {
  template <Number T>
  static T pressure(const IdealGas<1>& gas, const Vec<T, 3>& state, const Face<T, 1>& wall) {
    return gas.pressure(state) + wall.speed - dot(gas.velocity(state), wall.normal);
  }
};

TEST(Breaches, OfAWallTreatment) {
  expect_only(check_wall_treatment(Pushing{}, IdealGas<1>{}, {1.0, 0.5, 0.9}), "creates a power");
}

TEST(Breaches, OfAerodynamics) {
  struct Reversed : PistonTheory {
    using PistonTheory::PistonTheory;
    ComplexMatrix harmonic_loads(double frequency, std::span<const Motion> shapes) const {
      return -PistonTheory::harmonic_loads(frequency, shapes);
    }
  };
  const Motion tilt{.wall = {Vector{{0.0, 0.0, 0.0, 1e-3}}}};
  expect_only(check_aerodynamics([] { return Reversed{flat_wall({.segments = 1})}; }, tilt, 1.0),
              "at zero frequency");
}

}  // namespace breaches_test
