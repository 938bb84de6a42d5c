#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>
#include <numbers>
#include <sstream>

#include "couplet/io/calculix_matrices.hpp"
#include "couplet/io/read_modes.hpp"
#include "couplet/structure/cantilever_plate.hpp"
#include "couplet/structure/modal_model.hpp"
#include "couplet/structure/natural_modes.hpp"
#include "support/calculix_jobs.hpp"
#include "support/refusal.hpp"
#include "support/scratch_folder.hpp"

namespace couplet::calculix_test {
namespace {

using namespace test::calculix;
using ::testing::HasSubstr;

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

const std::string clamped = "*BOUNDARY\nROOT,1,6\n";
const std::string held = "*BOUNDARY\nROOT,1,3\n";
const std::string output = "*NODE FILE,OUTPUT=2D\nU\n*END STEP\n";
const std::string frequency_step = "*STEP\n*FREQUENCY,STORAGE=YES\n4\n" + output;
const std::string preloaded_step = "*STEP,PERTURBATION\n*FREQUENCY,STORAGE=YES\n4\n" + output;
const std::string storing_step = "*STEP\n*FREQUENCY,SOLVER=MATRIXSTORAGE\n4\n*END STEP\n";
const std::string green_step = "*STEP\n*GREEN\n*CLOAD,OMEGA0=50\n25,3,1\n26,2,1\n" + output;

std::string pull(double force) {
  return text("*STEP\n*STATIC\n*CLOAD\nTIP,1,", force, '\n', output);
}

/// To so many `units` of the last of the seven digits that a `.dat` prints.
void expect_listed(const Modes& modes, const std::vector<double>& listed, double units = 0.51) {
  ASSERT_EQ(modes.count(), std::ssize(listed));
  for (Index k = 0; k < modes.count(); ++k) {
    const double unit = std::pow(10.0, std::floor(std::log10(listed[k])) - 6.0);
    EXPECT_NEAR(modes.frequencies()[k], listed[k], units * unit) << "mode " << k + 1;
  }
}

/// Each shape may have either sign.
void expect_same_shapes(const Modes& a, const Modes& b, double tolerance) {
  ASSERT_EQ(a.points.size(), b.points.size());
  EXPECT_LT((a.points - b.points).norm(), 1e-5);
  for (Index k = 0; k < a.count(); ++k) {
    const Vector first = a.shapes.col(k);
    const Vector second = b.shapes.col(k);
    EXPECT_LT(min((first - second).norm(), (first + second).norm()), tolerance * first.norm());
  }
}

std::string refusal_of(const std::filesystem::path& file) {
  return test::refusal([&] { read_modes(file); });
}

TEST(Calculix, KeepsItsStepsApart) {
  const Job job(solid() + held + frequency_step + green_step +
                "*STEP\n*STEADY STATE DYNAMICS\n10,50,2\n*CLOAD\n25,3,1\n" + output +
                "*STEP\n*MODAL DYNAMIC\n0.01,0.02\n*CLOAD\n25,3,1\n" + output +
                "*STEP\n*BUCKLE\n2\n*CLOAD\nTIP,1,-1e4\n" + output +
                "*STEP\n*STATIC\n*DLOAD\nE,CENTRIF,1e4,0,0,0,0,0,1\n" + output + preloaded_step +
                "*STEP,PERTURBATION\n*COMPLEX FREQUENCY,CORIOLIS\n2\n" + output);
  EXPECT_THAT(refusal_of(job.file(".frd")),
              testing::ContainsRegex("modes in step 1 [^,]*, step 7 [^,]*; choose"));
  expect_listed(read_modes(job.file(".frd"), {}, {}, {.step = 1}), job.frequencies(1));
  const Modes preloaded = read_modes(job.file(".frd"), {}, {}, {.step = 7});
  expect_listed(preloaded, job.frequencies(2));
  EXPECT_GT(preloaded.frequencies()[0], 1.01 * job.frequencies(1)[0]);

  const Job twice(solid() + held + frequency_step + frequency_step);
  expect_listed(read_modes(twice.file(".frd")), twice.frequencies());
}

TEST(Calculix, GivesTheSameModesInItsResultsAndItsMatrices) {
  const std::vector<std::string> models{solid() + held,
                                        solid("C3D8R") + held,
                                        solid() + "*TRANSFORM,NSET=ALL\n0,1,0,0,0,1\n" + held,
                                        shell("S4", 0.05) + clamped,
                                        shell("S4R", 0.05) + clamped,
                                        shell("S8R", 0.05) + clamped,

                                        shell("S8", 0.05) + held + "TIP,3\n",
                                        shell_with_rotations() + clamped,
                                        beam("B31") + clamped,
                                        beam("B32R") + clamped};
  for (const std::string& model : models) {
    SCOPED_TRACE(model);
    const Job solved(model +
                     "*STEP\n*FREQUENCY\n4\n*NODE FILE,OUTPUT=2D,GLOBAL=YES\nU\n*END STEP\n");
    const Modes results = read_modes(solved.file(".frd"));
    expect_listed(results, solved.frequencies());
    const Job stored(model + storing_step);
    const Modes computed = natural_modes(SparseModel(read_calculix_matrices(stored.file(""))), 4);
    expect_listed(computed, solved.frequencies(), 1.0);
    expect_same_shapes(computed, results, 0.01);
    EXPECT_THAT(refusal_of(stored.file(".frd")), HasSubstr("give the job's .sti"));
  }
}

// The error from the 14 digits of a .sti grows as the fourth power of the length over the
// thickness.
TEST(Calculix, StoresTooFewDigitsForAVeryThinShell) {
  for (const double thickness : {0.01, 0.003, 0.0005}) {
    const std::string model = shell("S8R", thickness) + clamped;
    const Job solved(model + frequency_step);
    expect_listed(read_modes(solved.file(".frd")), solved.frequencies(), 0.51);
    const Job stored(model + storing_step);
    const Modes computed = natural_modes(SparseModel(read_calculix_matrices(stored.file(""))), 4);
    const double error = abs(computed.frequencies()[0] / solved.frequencies()[0] - 1.0);
    std::cout << "thickness " << thickness << ": the stored matrices differ by " << error << '\n';
    if (thickness < 1e-3) {
      EXPECT_THAT(refusal_of(stored.file(".sti")), HasSubstr("14 digits"));
    } else {
      EXPECT_EQ(refusal_of(stored.file(".sti")), "accepted");
      EXPECT_LT(error, 0.005);
    }
  }
}

// One row of S8R has motions with neither stiffness nor mass, and two rows have none.
TEST(Calculix, StoresHourglassModesThatAreLeftOut) {
  const Job one_row(row_of("S8R", 2, {{0, 0}, {0.1, 0}, {0.2, 0}}, {{0, 6, 8, 2, 3, 7, 5, 1}}) +
                    shell_section(0.05) + clamped + storing_step);
  const std::vector<double> listed =
      Job(shell("S8R", 0.05) + clamped + frequency_step).frequencies();
  const Vector found = read_modes(one_row.file(".sti")).frequencies();
  // One row is a little too stiff in torsion.
  for (Index k = 0; k < 4; ++k) EXPECT_NEAR(found[k], listed[k], 0.05 * listed[k]);
}

TEST(Calculix, GivesAFreeBodyItsRigidModes) {
  const Job solved(solid() + "*STEP\n*FREQUENCY\n8\n" + output);
  const Job stored(solid() + storing_step);
  const double listed = solved.frequencies()[6];
  for (const auto& file : {solved.file(".frd"), stored.file(".sti")}) {
    const Vector found = read_modes(file, {}, {}, {.count = 7}).frequencies();
    EXPECT_LT(found[5], 1e-3 * listed);
    EXPECT_NEAR(found[6], listed, 1e-6 * listed);
  }
}

TEST(Calculix, HasResultsThatAreNoNaturalModes) {
  const std::string sector =
      "*NODE,NSET=ALL\n1,1,0,0\n2,2,0,0\n3,0,2,0\n4,0,1,0\n5,1,0,1\n6,2,0,1\n7,0,2,1\n8,0,1,1\n"
      "*ELEMENT,TYPE=C3D8,ELSET=E\n1,1,2,3,4,5,6,7,8\n*SURFACE,NAME=A,TYPE=NODE\n1\n2\n5\n6\n"
      "*SURFACE,NAME=B,TYPE=NODE\n3\n4\n7\n8\n*TIE,CYCLIC SYMMETRY,NAME=T\nA,B\n"
      "*CYCLIC SYMMETRY MODEL,N=4\n0,0,0,0,0,1\n" +
      aluminium +
      "*SOLID SECTION,ELSET=E,MATERIAL=AL\n*STEP\n*FREQUENCY\n2\n"
      "*SELECT CYCLIC SYMMETRY MODES,NMIN=0,NMAX=1\n";
  const std::vector<std::pair<std::string, std::string>> decks{
      {solid() + held + green_step, "*GREEN"},
      {solid() + held + pull(100.0) + green_step, "*GREEN"},
      {solid() + held + pull(-2e5) + preloaded_step, "buckled"},
      {sector + output, "cyclic symmetry"}};
  for (const auto& [deck, cause] : decks)
    EXPECT_THAT(refusal_of(Job(deck).file(".frd")), HasSubstr(cause));
}

// The manual warns of this, since nothing in the file but its numbers shows it.
TEST(Calculix, DoesNotMarkResultsInLocalAxes) {
  const auto solve = [](const std::string& global) {
    return Job(solid() + "*TRANSFORM,NSET=ALL\n0,1,0,0,0,1\n" + held +
               "*STEP\n*FREQUENCY\n1\n*NODE FILE" + global + "\nU\n*END STEP\n");
  };
  const Index tip = Index{3} * 27;
  const double bending = read_modes(solve("").file(".frd")).shapes(tip + 2, 0);
  EXPECT_GT(abs(bending), 0.1);
  EXPECT_EQ(read_modes(solve(",GLOBAL=NO").file(".frd")).shapes(tip + 1, 0), bending);
}

}  // namespace
}  // namespace couplet::calculix_test
