#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/staggered.hpp"
#include "couplet/coupling/structure_first.hpp"
#include "couplet/fluid/tube/ader.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/esdirk.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/spring_piston.hpp"

// The piston of Lefrançois & Boufflet 2010: k = 1e7 N/m, and 1 m of air at 1e5 Pa and 300 K.

namespace couplet::test {

struct PistonCase {
  double mass = 10.0;
  int cells = 100;
  double displacement = 0.2;

  double period() const { return 2.0 * std::numbers::pi * std::sqrt(mass / 1e7); }
  SpringPiston piston() const {
    return SpringPiston{{.mass = mass, .stiffness = 1e7, .initial_displacement = displacement}};
  }

  template <Fluid F = LaxWendroff<>>
  auto lefrancois() const {
    const auto grid = line_grid({.cells = cells});
    return CoupledSystem{F{grid}, Newmark{piston()}, LinearStretch{grid}, StructureFirst{}};
  }

  template <Predictor P = PredictorP, PolynomialReconstruction R = PolynomialWeno<3>>
  auto pedro() const {
    const auto grid = line_grid({.cells = cells});
    return CoupledSystem{Ader<R>{grid}, esdirk<5>(piston()), LinearStretch{grid}, Staggered<P>{}};
  }
};

/// The displacement after each 0.08 of a natural period, from an independent Lagrangian MUSCL
/// solver on 2000 cells, which halving the grid moves by under 2e-6 m.
struct PistonReference {
  double mass;
  std::array<double, 25> displacement;
};

inline constexpr std::array<PistonReference, 4> piston_references{{
    {10.0, {0.1751300,  0.1072982,  0.0141410,  -0.0809011, -0.1546044, -0.1895204, -0.1778917,
            -0.1232797, -0.0396044, 0.0522623,  0.1296210,  0.1755557,  0.1810576,  0.1452503,
            0.0772062,  -0.0065833, -0.0863253, -0.1435490, -0.1652994, -0.1471016, -0.0940264,
            -0.0195094, 0.0593569,  0.1259957,  0.1639357}},
    {20.0, {0.1750843,  0.1069142,  0.0128961,  -0.0834646, -0.1584984, -0.1941348, -0.1821508,
            -0.1260141, -0.0394545, 0.0576072,  0.1410266,  0.1900736,  0.1927245,  0.1485007,
            0.0684060,  -0.0279461, -0.1172062, -0.1779377, -0.1952554, -0.1649573, -0.0935728,
            0.0017125,  0.0968710,  0.1681300,  0.1978754}},
    {100.0, {0.1750266,  0.1064531,  0.0114511,  -0.0863857, -0.1627823, -0.1982641, -0.1839443,
             -0.1236764, -0.0323051, 0.0671964,  0.1498017,  0.1950294,  0.1917990,  0.1408618,
             0.0547652,  -0.0451305, -0.1336259, -0.1885984, -0.1964219, -0.1548629, -0.0744656,
             0.0244268,  0.1172869,  0.1809629,  0.1995378}},
    {1000.0, {0.1749963,  0.1062280,  0.0108749,  -0.0871975, -0.1633705, -0.1984562, -0.1835919,
              -0.1225343, -0.0306842, 0.0688693,  0.1511816,  0.1956744,  0.1912404,  0.1389879,
              0.0519629,  -0.0480733, -0.1360409, -0.1898127, -0.1958196, -0.1525432, -0.0709107,
              0.0285277,  0.1208237,  0.1828851,  0.1992129}},
}};

/// Runs two periods, and gives the largest gap from the reference's displacement.
template <CourantFluid F, Structure S, MeshMover M, Coupler C>
double distance(CoupledSystem<F, S, M, C> system, const PistonReference& reference,
                double cfl = 0.9) {
  const double period = PistonCase{reference.mass}.period();
  double largest = 0.0;
  for (int i = 0; i < 25; ++i) {
    system.run({.cfl = cfl, .end = 0.08 * (i + 1) * period});
    largest = max(largest, abs(system.structure().state().position[0] - reference.displacement[i]));
  }
  return largest;
}

}  // namespace couplet::test
