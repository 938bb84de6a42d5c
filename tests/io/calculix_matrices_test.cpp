#include "couplet/io/calculix_matrices.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "couplet/io/read_modes.hpp"
#include "couplet/structure/natural_modes.hpp"
#include "support/calculix_files.hpp"
#include "support/refusal.hpp"
#include "support/text_files.hpp"

namespace couplet::calculix_matrices_test {
namespace {

using test::replaced;
using Job = test::sample::StoredJob;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

Job changed(std::string Job::*file, std::string_view from, std::string_view to) {
  Job job;
  job.*file = replaced(job.*file, from, to);
  return job;
}

void expect_tetrahedron(const Modes& modes) {
  ASSERT_EQ(modes.count(), 3);
  ASSERT_EQ(modes.points.size(), 12);
  EXPECT_EQ(modes.points, (Vector{{0, 0, 0, 1.5, 0, 0, 0, 1.5, 0, 0.5, 0.25, 2}}));
  EXPECT_LT((modes.frequencies() - Vector{{1.0, 2.0, 3.0}}).norm(), 1e-8);
  EXPECT_EQ(modes.shapes.topRows(9).norm(), 0.0);
  const Matrix tip{{0.5, 0.5, 0.0}, {0.5, 0.5, 0.0}, {0.0, 0.0, sqrt(0.5)}};
  EXPECT_LT((modes.shapes.bottomRows(3).cwiseAbs() - tip).norm(), 1e-8);
}

TEST(StoredMatrices, AreASparseModel) {
  const std::filesystem::path job = Job{}.write().replace_extension();
  const SparseModel model(read_calculix_matrices(job));
  EXPECT_EQ(Matrix(model.stiffness()), (Matrix{{5, -3, 0}, {-3, 5, 0}, {0, 0, 18}}));
  expect_tetrahedron(natural_modes(model, 3));
  for (const char* extension : {".sti", ".mas", ".dof"})
    expect_tetrahedron(read_modes(job.string() + extension));
  EXPECT_EQ(read_modes(Job{}.write(), {}, {}, {.count = 2}).count(), 2);
  EXPECT_EQ(read_calculix_matrices(Job{.deck = ""}.write()).points.size(), 0);
}

TEST(StoredMatrices, AreReadAsEditorsSaveThem) {
  for (const std::string& form : test::resaved(Job{}.stiffness)) {
    if (form.starts_with("Written")) continue;  // The format has no title.
    SCOPED_TRACE(form);
    expect_tetrahedron(read_modes(Job{.stiffness = form}.write()));
  }
  for (const auto file : {&Job::rows, &Job::stiffness})
    expect_tetrahedron(read_modes(changed(file, ".", ",").write()));
}

TEST(StoredMatrices, TakeTheirPointsFromAnySpellingOfTheDeck) {
  const std::vector<std::pair<std::string, std::string>> spellings{
      {"\n", "\r\n"},
      {"*NODE, NSET=ALL\n1, 0, 0, 0", "** a remark\n* Node\n1,,"},
      {"1, 1, 2, 3, 7", "1, 1, 2,\n3, 7"},
      {"BASE\n1, 2, 3", "BASE, GENERATE\n1, 3, 2\n*NSET, NSET=base\n2,"},
      {"BASE\n1, 2, 3", "TWO\n1, 2\n*NSET, NSET=BASE\nTWO, 3"},
      {"BASE, 1, 3", "BASE, 1\nBASE, 2, , 0.\nBASE, 3, 3"},
      {"*END STEP", "*END STEP\n*STEP\n*BOUNDARY, OP=NEW"},
      {"*BOUNDARY", "*NODE\n9, 5, 5, 5\n*ELEMENT, TYPE=SPRINGA\n2, 7, 9\n*BOUNDARY\n9, 1, 3"}};
  for (const auto& [from, to] : spellings) {
    SCOPED_TRACE(to);
    expect_tetrahedron(read_modes(changed(&Job::deck, from, to).write()));
  }
  const auto path = changed(&Job::deck, "2, 1.5, 0, 0", "*INCLUDE, INPUT=Node.msh").write();
  std::ofstream(path.parent_path() / "Node.msh") << "2, 1.5D0\n";
  expect_tetrahedron(read_modes(path));
}

// Node 3 has neither rows nor a support, so it follows others in a way that the files do not hold.
TEST(StoredMatrices, LeaveOutANodeThatFollowsOthers) {
  const Job job = changed(&Job::deck, "BASE\n1, 2, 3", "BASE\n1, 2");
  EXPECT_THAT(read_calculix_matrices(job.write()).rows,
              ElementsAre(-1, -1, -1, -1, -1, -1, 0, 1, 2));
}

TEST(StoredMatrices, MoveAShellByTheMeanOfItsFaces) {
  const Modes modes = read_modes(test::sample::stored_shell().write());
  EXPECT_LT((modes.stiffnesses - Vector{{4.0, 204.0}}).norm(), 1e-6);
  EXPECT_NEAR(abs(modes.shapes(11, 0)), sqrt(0.5), 1e-8);
  EXPECT_NEAR(modes.shapes(11, 1), 0.0, 1e-8);
}

// The faces' opposite motion has no mass, and a stiffness that rounding has left on either side of
// 0.
TEST(StoredMatrices, HaveNoFalseModeOfAnHourglass) {
  for (const std::string coupling : {"3.9999999999999", "4.0000000000001"}) {
    Job job = test::sample::stored_shell();
    job.deck = replaced(job.deck, "S4", "S4R");
    job.stiffness = "1 1 4\n1 2 " + coupling + "\n2 2 4\n";
    job.mass = "1 1 1e-3\n1 2 1e-3\n2 2 1e-3\n";
    const SparseModelData data = read_calculix_matrices(job.write());
    EXPECT_NEAR(data.stiffness.coeff(0, 0) / data.mass.coeff(0, 0), 4000.0, 1e-6);
    EXPECT_GT(data.stiffness.coeff(1, 1) / data.mass.coeff(1, 1), 0.05 * 4000.0);
  }
}

TEST(StoredMatrices, AreRefusedIfTheirDigitsCannotHoldAMode) {
  const auto refusal = [](double across) {
    return test::refusal(
        [&] { read_modes(test::sample::stored_shell(across).write(), {}, {}, {.count = 1}); });
  };
  EXPECT_EQ(refusal(1e10), "accepted");
  EXPECT_THAT(refusal(1e13), HasSubstr("14 digits"));
}

TEST(StoredMatrices, NameWhatIsWrong) {
  const std::vector<std::pair<Job, std::string>> faults{
      {{.deck = ""}, "hold no coordinates"},
      {{.mass = ""}, "job.mas: the file is missing"},
      {changed(&Job::rows, "7.2", "7.0"), "job.dof:2: expected a node and a direction"},
      {changed(&Job::rows, "7.3\n", ""), "job.sti:4: entry (2, 3) is outside the 2 rows"},
      {changed(&Job::rows, "7.3", "5.3"), "node 5, which the deck lacks"},
      {changed(&Job::rows, "7.3", "7.2"), "a second time"},
      {changed(&Job::stiffness, "-3.0000000000000e+00", "nan"), "job.sti:2: expected"},
      {changed(&Job::stiffness, "2 3 ", "2 1 "), "job.sti:4: this entry"},
      {changed(&Job::stiffness, " 1.8", "-1.8"), "negative eigenvalue"},
      {changed(&Job::mass, "2 3  0.0000000000000e+00\n", ""), "this file has 4"},
      {changed(&Job::deck, "0.25", "O.25"), "job.inp:5: expected a coordinate"},
      {changed(&Job::deck, "3, 7", "3, 8"), "node 8 of an element has no coordinates"},
      {changed(&Job::deck, "*STEP", "*INCLUDE, INPUT=lost.inp"), "is missing"},
      {changed(&Job::deck, "*STEP", "*INCLUDE, INPUT=job.inp"), "the limit of 20"},
      {changed(&Job::deck, "STORAGE", "STORAGE, GLOBAL=NO\n*TRANSFORM, NSET=ALL"), "local axes"}};
  for (const auto& fault : faults)
    EXPECT_THAT(test::refusal([&] { read_modes(fault.first.write()); }), HasSubstr(fault.second));
}

TEST(StoredMatrices, AreRefusedIfCutShortAnywhere) {
  const std::string whole = Job{}.stiffness;
  for (std::size_t length = 1; length + 1 < whole.size(); ++length) {
    const Job job{.stiffness = whole.substr(0, length)};
    EXPECT_NE(test::refusal([&] { read_calculix_matrices(job.write()); }), "accepted") << length;
  }
}

}  // namespace
}  // namespace couplet::calculix_matrices_test
