// The geometric conservation law, for every mover with every time stepper. The fluid takes the
// section for a far field, so that nothing but the grid's motion could disturb it.

#include <gtest/gtest.h>

#include <boost/hana/for_each.hpp>
#include <boost/hana/tuple.hpp>
#include <iostream>

#include "couplet/fluid/euler.hpp"
#include "couplet/grid/airfoil_grid.hpp"
#include "couplet/motion/dynamic_springs.hpp"
#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/motion/transfinite.hpp"
#include "support/mover_rig.hpp"

namespace uniform_flow_test {
using namespace couplet;
namespace hana = boost::hana;

/// The largest relative change of any field while the grid goes through `path`.
template <TimeStepper Stepper>
double disturbance(const Grid<2>& grid, const std::vector<Motion>& path) {
  Euler<2, Stepper> fluid{
      grid, {.mach = 0.8, .angle = 0.3}, {.far_fields = {"airfoil", "farfield"}}};
  const std::vector<Field> uniform = fluid.fields();
  const double size = std::same_as<Stepper, ExplicitRungeKutta> ? 0.2 * fluid.courant_step() : 1e-3;
  double time = 0.0;
  for (const Motion& motion : path) {
    fluid.try_step(Step::from(time, size), motion);
    fluid.commit();
    time += size;
  }
  EXPECT_EQ(fluid.positions(), grid.points() + path.back().grid.displacement);
  double largest = 0.0;
  for (std::size_t k = 0; const Field& field : fluid.fields()) {
    const Vector& start = uniform[k++].values;
    largest = max(largest, (field.values - start).cwiseAbs().maxCoeff() /
                               max(1.0, start.cwiseAbs().maxCoeff()));
  }
  return largest;
}

TEST(UniformFlow, StaysUniformUnderEveryMoverAndStepper) {
  const Grid<2> grid = airfoil_grid(naca("2412"), {.refine = 0.25});
  const auto movers = hana::make_tuple(Rigid{grid}, SpringAnalogy{grid},
                                       DynamicSprings{grid, {.sweeps = 10, .mass = 1e-7}},
                                       PseudoElastic{grid}, Transfinite{grid}, RadialBasis{grid});
  const hana::tuple<Bdf2, BackwardEuler, Trapezoidal, Theta, PredictorCorrector, ExplicitRungeKutta>
      steppers;
  double largest = 0.0;
  hana::for_each(movers, [&](const auto& mover) {
    hana::for_each(steppers, [&]<TimeStepper Stepper>(const Stepper&) {
      // An explicit step may carry a node across only a part of its cell.
      const auto [steps, reach] =
          std::same_as<Stepper, ExplicitRungeKutta> ? std::pair(400, 0.04) : std::pair(20, 1.0);
      test::MoverRig rig{grid, mover};
      std::vector<Motion> path;
      for (int n = 1; n <= steps; ++n) {
        const double share = reach * sin(2.0 * n / steps);
        path.push_back({.grid = rig.move(20.0 * test::degree * share, 0.2 * share * share)});
      }
      const double change = disturbance<Stepper>(grid, path);
      EXPECT_LT(change, 1e-12) << mover.name << " with " << Stepper::name;
      largest = max(largest, change);
    });
  });
  std::cout << "uniform flow changes by at most " << largest << '\n';
}

}  // namespace uniform_flow_test
