#include "couplet/fluid/boundary/internal_flow.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "couplet/conformance/boundary_condition.hpp"
#include "couplet/conformance/field_equations.hpp"
#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/incompressible.hpp"
#include "couplet/grid/box.hpp"

namespace internal_flow_test {
using namespace couplet;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Gas = IdealGas<2>;
using Liquid = ConstantDensity<2>;

const Boundaries pipe{.walls = {"top"}, .fixed_walls = {"bottom"}};

/// A channel whose height goes smoothly from 0.2 m to `ratio` times that.
Grid<2> nozzle(double ratio) {
  const Grid<2> box = box_grid({.width = 3.0, .height = 0.2, .columns = 60, .rows = 4});
  Vector points = box.points();
  for (Index k = 0; k < points.size(); k += 2) {
    const double share = std::clamp(0.5 * (points[k] - 0.5), 0.0, 1.0);
    points[k + 1] *= 1.0 + (ratio - 1.0) * square(sin(0.5 * std::numbers::pi * share));
  }
  return {points, box.cells(), box.markers()};
}

/// A field at the bottom left and the bottom right node of a nozzle.
template <class Fluid>
std::pair<double, double> ends_of(const Fluid& fluid, std::string_view name) {
  const auto fields = fluid.fields();
  const Field& field = *std::ranges::find(fields, name, &Field::name);
  return {field.values[0], field.values[60 * field.components]};
}

TEST(FieldEquations, OfTheLibraryConform) {
  EXPECT_EQ(check_equations(Gas{}, {1.0, 0.5, -0.2, 0.9}).failures(), "");
  EXPECT_EQ(check_equations(Liquid{}, {0.9, 0.5, -0.2}).failures(), "");
}

struct ForgetsTheGridsSpeed : Liquid {
  template <Number T>
  Vec<T, 3> flux(const Vec<T, 3>& state, const Face<T, 2>& face) const {
    return Liquid::flux(state, Face<T, 2>{face.normal, T(0.0)});
  }
};

struct FeelsHalfThePressure {
  static constexpr std::string_view name = "FeelsHalfThePressure";
  template <Number T>
  static Vec<T, 3> flux(const Liquid& liquid, const AtBoundary<Liquid, T>& at) {
    return liquid.pressure_flux(at.state[0], at.face);
  }
  template <Number T>
  static Traction<T, 2> traction(const Liquid& /*liquid*/, const AtBoundary<Liquid, T>& at) {
    return {0.5 * at.state[0]};
  }
};

TEST(FieldEquations, AndConditionsThatBreakALawAreFound) {
  EXPECT_THAT(check_equations(ForgetsTheGridsSpeed{}, {0.9, 0.5, -0.2}).failures(),
              HasSubstr("moving face"));
  EXPECT_THAT(check_condition(FeelsHalfThePressure{}, Liquid{}, {0.9, 0.5, -0.2}).failures(),
              HasSubstr("momentum"));
}

TEST(InternalConditions, Conform) {
  const auto failures = [](const auto& condition) {
    return check_condition(condition, Gas{}, {1.0, 0.5, -0.2, 0.9}).failures() +
           check_condition(condition, Liquid{}, {0.9, 0.5, -0.2}).failures();
  };
  EXPECT_EQ(failures(GivenVelocity{[](const auto& at, double time) { return time * at; }}), "");
  EXPECT_EQ(failures(GivenTraction{Point<2>{-0.5, -0.7}}), "");
}

TEST(InternalFlow, OfALiquidObeysBernoulliAndNewton) {
  const auto speeding = [](const auto& /*place*/, double time) {
    return Point<2>{2.0 + 3.0 * time, 0.0};
  };
  MarkerConditions<Liquid> ends{pipe};
  ends.set("left", GivenVelocity{speeding}).set("right", GivenPressure{1e5});
  const IncompressibleParams water{.speed = 2.5, .density = 1000.0, .pressure = 9e4};

  Incompressible<2> narrowing{nozzle(0.5), water, ends};
  narrowing.start({});
  EXPECT_NEAR(ends_of(narrowing, "velocity").second, 4.0, 0.01);
  EXPECT_NEAR(ends_of(narrowing, "pressure").first, 1e5 + 500.0 * (16.0 - 4.0), 30.0);

  Incompressible<2> straight{nozzle(1.0), water, ends};
  straight.start({});
  for (int k = 0; k < 8; ++k) {
    straight.try_step(Step::from(0.1 * k, 0.1), {});
    straight.commit();
  }
  EXPECT_NEAR(ends_of(straight, "pressure").first, 1e5 + 1000.0 * 3.0 * 3.0, 90.0);
}

/// The area of a stream tube over that of its sonic throat.
double area_ratio(double mach) { return std::pow((5.0 + mach * mach) / 6.0, 3) / mach; }

TEST(InternalFlow, OfAGasFollowsTheAreaRule) {
  MarkerConditions<Gas> slow{pipe};
  slow.set("left", GivenVelocity{Point<2>{100.0, 0.0}}).set("right", GivenPressure{9e4});
  Euler<2> subsonic{nozzle(0.7), {.mach = 0.4}, slow};
  subsonic.start({});
  EXPECT_NEAR(ends_of(subsonic, "velocity").first, 100.0, 0.1);
  EXPECT_NEAR(ends_of(subsonic, "pressure").second, 9e4, 10.0);
  const auto [entering, leaving] = ends_of(subsonic, "mach");
  EXPECT_NEAR(area_ratio(leaving) / area_ratio(entering), 0.7, 0.003);

  MarkerConditions<Gas> fast{pipe};
  fast.set("left", SupersonicInlet{}).set("right", SupersonicOutlet{});
  Euler<2> supersonic{nozzle(1.3), {.mach = 1.5}, fast};
  supersonic.start({});
  EXPECT_NEAR(area_ratio(ends_of(supersonic, "mach").second) / area_ratio(1.5), 1.3, 0.02);
}

TEST(InternalFlow, RefusesWhatCannotWorkWithItsMarker) {
  const auto gas = [](double mach, const auto& left, const char* marker = "left") {
    return [=] {
      Euler<2>{nozzle(1.0),
               {.mach = mach},
               MarkerConditions<Gas>{pipe}.set(marker, left).set("right", GivenPressure{1e5})};
    };
  };
  const auto says = [](const char* first, const char* second) {
    return ThrowsMessage<InputError>(AllOf(HasSubstr(first), HasSubstr(second)));
  };
  EXPECT_THAT(gas(0.5, SupersonicInlet{}), says("marker 'left'", "above Mach 1"));
  EXPECT_THAT(gas(0.5, SupersonicOutlet{}), says("marker 'left'", "GivenPressure"));
  EXPECT_THAT(gas(0.5, GivenVelocity{Point<2>{500.0, 0.0}}), says("marker 'left'", "below Mach 1"));
  EXPECT_THAT(gas(0.5, GivenPressure{-1.0}), says("marker 'left'", "finite"));
  EXPECT_THAT(gas(0.5, GivenPressure{1e5}, "right"), says("'right'", "two conditions"));
  EXPECT_THAT(gas(0.5, GivenPressure{1e5}, "top"), says("'left'", "no role"));

  const GivenVelocity steady{Point<2>{1.0, 0.0}};
  auto through = MarkerConditions<Liquid>{pipe}.set("left", steady).set("right", steady);
  EXPECT_THAT([&] { Incompressible<2>(nozzle(1.0), {}, through); },
              says("pressure", "GivenPressure"));
  through.set("top", steady);
  EXPECT_THAT([&] { Incompressible<2>(nozzle(1.0), {}, through); }, says("'top'", "no traction"));
}

}  // namespace internal_flow_test
