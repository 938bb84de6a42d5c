#include <gtest/gtest.h>

#include <algorithm>

#include "couplet/fluid/linearised.hpp"
#include "support/kept_airfoil.hpp"

namespace transpiration_test {
using namespace couplet;

/// The complex lift of a thick section whose camber line bends, with both edges held.
template <class... Policies>
Complex lift_of_bending(const Grid<2>& grid) {
  const auto bent = [](const Vector& points) {
    Vector shift = Vector::Zero(points.size());
    for (Index k = 0; k < points.size(); k += 2) {
      const double x = std::clamp(points[k], 0.0, 1.0);
      shift[k + 1] = square(x * (1.0 - x)) * exp(-square(points[k + 1]));
    }
    return shift;
  };
  Linearised flow{Euler<2, Policies...>{grid, {.mach = 0.3, .speed = 1.0}}};
  flow.start({});
  Motion shape{.wall = {bent(flow.wall().points)}};
  if (sizeof...(Policies) == 0) shape.grid.displacement = bent(grid.points());
  const ComplexMatrix loads = flow.harmonic_loads(0.6, {&shape, 1});
  return loads.reshaped(2, loads.size() / 2).row(1).sum();
}

TEST(TranspiringWall, GivesTheMovingGridsLiftOnASectionThatBends) {
  // Without the term of the gradient the two differ by half the thickness, on any grid.
  const Grid<2> grid = airfoil_grid(naca("2412"), accurate_airfoil_grid);
  EXPECT_LT(abs(lift_of_bending<Transpiration>(grid) / lift_of_bending(grid) - 1.0), 0.02);
}

TEST(TranspiringWall, KeepsItsGradientsInACheckpoint) {
  const auto system = [](int edition) {
    return CoupledSystem{
        Euler<2, Transpiration>{test::kept_airfoil(),
                                {.mach = 0.5, .solver = test::tight_flow, .edition = edition}},
        Newmark{TypicalSection{{.initial_pitch = 0.05}}}, NoMesh{}, Iterated{{.tolerance = 1e-10}}};
  };
  test::expect_kept_checkpoint("flow-transpiring", system, 1e-3, 2);
}

}  // namespace transpiration_test
