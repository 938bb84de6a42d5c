#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "couplet/analysis/coarse_grid.hpp"
#include "couplet/concepts/grid_wall.hpp"
#include "couplet/grid/cell_geometry.hpp"
#include "couplet/grid/cylinder_grid.hpp"
#include "couplet/grid/passage_grid.hpp"
#include "couplet/grid/wing_grid.hpp"

namespace viscous_grids_test {
using namespace couplet;

double area(const Grid<2>& grid) {
  double sum = 0.0;
  for (int cell = 0; cell < grid.cells().size(); ++cell)
    sum += cell_volume<2>(grid.points(), grid.cells().nodes(cell));
  return sum;
}

template <int Dim>
bool resolves(const Grid<Dim>& grid, const std::string& wall, double reynolds, double length) {
  return !coarse_layer_doubt(grid, make_wall(grid, {wall}), reynolds, length);
}

TEST(ViscousGrids, FillTheChannelRoundItsCylinder) {
  const Grid<2> grid = cylinder_channel_grid();
  EXPECT_NEAR(area(grid), 2.2 * 0.41 - std::numbers::pi * 0.0025, 1e-5);
  EXPECT_TRUE(resolves(grid, "cylinder", 100.0, 0.05));
}

TEST(ViscousGrids, ResolveTheLayerOfRandomCases) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> draw;
  for (int k = 0; k < 12; ++k) {
    const double reynolds = pow(10.0, 1.0 + 5.0 * draw(random));
    const Airfoil section = naca(std::array{"0004", "3506", "4415"}[k % 3],
                                 k % 2 == 0 ? NacaEdge::closed : NacaEdge::blunt);
    SCOPED_TRACE(text(section.name(), " at ", reynolds));
    EXPECT_TRUE(resolves(airfoil_grid(section, {.reynolds = reynolds}), "airfoil", reynolds, 1.0));
    EXPECT_TRUE(resolves(cylinder_grid({.reynolds = reynolds}), "cylinder", reynolds, 0.5));

    PassageGridParams passage{.pitch_to_chord = 0.7 + draw(random), .stagger = draw(random)};
    const auto mesh = [&] {
      return k % 4 == 0 ? passage_grid(FlatPlate{}, passage) : passage_grid(section, passage);
    };
    const double plain = area(mesh());
    passage.reynolds = reynolds;
    const Grid<2> layered = mesh();
    EXPECT_NEAR(area(layered) / plain, 1.0, 0.02);  // The ends keep their distance from the layer.
    EXPECT_TRUE(resolves(layered, "blade", reynolds, passage.chord));
  }
}

TEST(ViscousGrids, ResolveThatOfAWing) {
  EXPECT_TRUE(
      resolves(wing_grid(naca_65a004(), {.refine = 0.8, .reynolds = 1e4}), "wing", 1e4, 0.56));
}

}  // namespace viscous_grids_test
