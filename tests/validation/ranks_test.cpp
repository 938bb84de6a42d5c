#include "support/ranks.hpp"

#include "couplet/coupled_system.hpp"
#include "couplet/coupling/iterated.hpp"
#include "couplet/grid/cell_centred.hpp"
#include "support/airfoil_response.hpp"

namespace ranks_test {
using namespace couplet;
using Ranks = test::OnRanks;

TEST_F(Ranks, ShareCellCentredVolumes) {
  const auto make = [](const Grid<2>& grid) {
    const test::AirfoilDesign design = test::transonic_design();
    return CoupledSystem{Euler<2, CellCentred>{grid, design.stream},
                         Newmark{TypicalSection{design.section}}, SpringAnalogy{grid},
                         Iterated<Aitken>{{.tolerance = 1e-9}}};
  };
  expect_same_run(airfoil_grid(naca("0012"), {.refine = 0.4, .triangles = true}), make, 1e-3, 1e-7);
}

TEST_F(Ranks, HaveTheSameDerivativesOfAResponse) {
  const Grid<2> grid = airfoil_grid(naca("0012"), {.refine = 0.3});
  const ResponseParams run{.step = 1.5e-3, .end = 0.009, .tolerance = 1e-10};
  const std::vector<std::string> names{"section.elastic_axis", "stream.mach"};
  const Response alone = test::airfoil_response(grid, test::transonic_design(), run).adjoint(names);
  const auto shared =
      test::airfoil_response(distribute(grid, ranks), test::transonic_design(), run);
  for (const Response& found : {shared.forward(names), shared.adjoint(names)}) {
    for (std::size_t p = 0; p < names.size(); ++p)
      EXPECT_NEAR(found.derivatives[p] / alone.derivatives[p], 1.0, 1e-6) << names[p];
  }
}

}  // namespace ranks_test
