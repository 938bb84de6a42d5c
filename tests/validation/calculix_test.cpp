#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>
#include <numbers>
#include <sstream>

#include "couplet/io/read_modes.hpp"
#include "couplet/structure/cantilever_plate.hpp"
#include "couplet/structure/modal_model.hpp"
#include "support/scratch_folder.hpp"

namespace couplet::calculix_test {
namespace {

// CalculiX's shells shear a little, and hold the root's thickness, so they are not quite
// Kirchhoff's plate.
TEST(Calculix, GivesTheModesOfACantileverPlate) {
  const test::ScratchFolder folder;
  const auto script = std::filesystem::path(__FILE__).parent_path() / "../support/calculix.py";
  std::ostringstream command;
  command << "python3 -B " << script << ' ' << folder / ""
          << " > " << folder / "listed";
  ASSERT_EQ(std::system(command.str().c_str()), 0) << "install calculix-ccx";

  const Modes solved = read_modes(folder / "plate.frd");
  const Modes ritz = cantilever_plate_modes({.root_chord = 0.5587,
                                             .tip_chord = 0.3682,
                                             .semispan = 0.762,
                                             .sweep = std::numbers::pi / 4.0,
                                             .root_thickness = 0.006});
  ModalModel model{solved};
  model.attach({.dimension = 3, .points = ritz.points});
  ASSERT_EQ(solved.count(), 4);
  std::istringstream listed(folder.read("listed"));
  for (Index k = 0; k < 4; ++k) {
    double frequency = 0.0;
    listed >> frequency;
    EXPECT_NEAR(solved.frequencies()[k], frequency, 1e-6 * frequency);
    EXPECT_NEAR(ritz.frequencies()[k], frequency, 0.01 * frequency);
    // Both have unit modal masses, and either sign.
    const Vector shape = model.wall_shapes().col(k);
    const double gap =
        min((shape - ritz.shapes.col(k)).norm(), (shape + ritz.shapes.col(k)).norm()) /
        shape.norm();
    EXPECT_LT(gap, 0.02);
    std::cout << "mode " << k + 1 << ": .frd " << solved.frequencies()[k] << ", .dat " << frequency
              << ", Ritz " << ritz.frequencies()[k] << " rad/s; shapes differ by " << gap << '\n';
  }
}

}  // namespace
}  // namespace couplet::calculix_test
