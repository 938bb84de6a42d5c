#include "couplet/analysis/scheme_matrix.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <boost/hana/append.hpp>
#include <string>
#include <vector>

#include "support/all_couplers.hpp"
#include "support/linear_fluids.hpp"

namespace scheme_matrix_test {
using namespace couplet;
using ::testing::UnorderedElementsAre;

struct Own : Corrected {
  static constexpr std::string_view name = "Own";
};

const auto fluids = choices(choice("gas", test::RelaxingGas{}), choice("bare", test::AddedMass{}));
const auto structures = choices(choice(test::unit_oscillator()), choice("bare", [] {
                                  return test::BareOscillator{1.0, 1.0};
                                }));
const auto movers = choices(choice("none", NoMesh{}));
const auto couplers = choices(choice(Iterated<>{}), choice(Staggered<>{}), choice(Stagewise<3>{}));

TEST(SchemeMatrix, TheConceptsFilterTheProduct) {
  const SchemeMatrix matrix{fluids, structures, movers, couplers};
  static_assert(matrix.size() == 7);
  std::vector<std::string> labels;
  matrix.for_each([&](const std::string& label, const auto& /*make*/) { labels.push_back(label); });
  EXPECT_THAT(labels,
              UnorderedElementsAre("gas/Newmark/none/Iterated", "gas/bare/none/Iterated",
                                   "bare/Newmark/none/Iterated", "bare/bare/none/Iterated",
                                   "gas/Newmark/none/Prediction2", "bare/Newmark/none/Prediction2",
                                   "gas/Newmark/none/Stagewise<3>"));
}

TEST(SchemeMatrix, ACoveringSetUsesEveryChoiceAndAUsersOwn) {
  const auto more = boost::hana::append(couplers, choice(Own{}));
  std::string labels;
  int count = 0;
  SchemeMatrix{fluids, structures, movers, more}.for_each_covering(
      [&](const std::string& label, const auto& /*make*/) {
        labels += ' ' + label;
        ++count;
      });
  EXPECT_EQ(count, 4);
  for (const char* choice : {" gas/", " bare/", "/Newmark/", "/bare/", "Iterated", "Prediction2",
                             "Stagewise<3>", "Own"}) {
    EXPECT_THAT(labels, ::testing::HasSubstr(choice));
  }
}

namespace {
template <int Passes, Accelerator A>
struct Repeated : Corrected {
  static constexpr std::string_view name = "Twice";
};
struct Hidden : Aitken {};
}  // namespace

TEST(SchemeMatrix, DefaultLabelsTellTemplateArgumentsApart) {
  EXPECT_EQ(choice(Iterated<IqnIls>{}).label, "Iterated<IqnIls>");
  EXPECT_EQ(choice(Conserving<>{}).label, "Conserving<Aitken>");
  EXPECT_EQ(choice(Stagewise<4, IqnIls>{}).label, "Stagewise<4,IqnIls>");
  EXPECT_EQ(choice(Repeated<2, Hidden>{}).label, "Twice<2,Hidden>");
  EXPECT_EQ(choice(Subcycled{test::RelaxingGas{}, {.substeps = 2}}).label,
            "Subcycled<RelaxingGas,CubicPath>");

  std::string labels;
  SchemeMatrix{fluids, structures, movers,
               choices(choice(Iterated<>{}), choice(Iterated<IqnIls>{}))}
      .for_each_covering([&](const std::string& label, const auto& /*make*/) { labels += label; });
  EXPECT_THAT(labels, ::testing::HasSubstr("/Iterated<Aitken>"));
  EXPECT_THAT(labels, ::testing::HasSubstr("/Iterated<IqnIls>"));
}

TEST(SchemeMatrix, MeasuresOneRunAlone) {
  CoupledSystem system{test::RelaxingGas{}, test::unit_oscillator(), NoMesh{}, Staggered<>{}};
  system.run({.step = 0.1, .end = 1.0});
  const RunCost cost = measure_run(system, {.step = 0.1, .end = 1.5});
  EXPECT_EQ(cost.steps, 5);
  EXPECT_EQ(cost.evaluations, 5);
  EXPECT_FALSE(cost.iterations);
  EXPECT_EQ(cost.energy_defect, system.ledger().energy_defect());
}

}  // namespace scheme_matrix_test
