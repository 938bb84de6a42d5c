#include "couplet/core/parameters.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>

namespace parameters_test {
using namespace couplet;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Inner {
  COUPLET_PARAMETERS(Inner,
    (int, cells, 10, rule::at_least(3), "", "number of cells"))
};

struct Outer {
  COUPLET_PARAMETERS(Outer,
    (double, mass, 2.0, rule::positive, "kg", "mass of the piston"),
    (std::optional<double>, speed, {}, rule::any, "m/s", "flight speed"),
    (std::string, label, "a", rule::any, "", "name"),
    (std::vector<int>, modes, {}, rule::at_least(1), "", "numbers of the modes"),
    (Inner, inner, {}, rule::any, "", "grid"))
};

TEST(Parameters, AreVisitedInOrderWithTheirDefaults) {
  const Outer params{.speed = 3.0};
  std::string names;
  for_each_parameter(params, [&](const ParameterInfo& info, const auto&) { names += info.name; });
  EXPECT_EQ(names, "massspeedlabelmodesinner");
  EXPECT_EQ(checked("Test", params).mass, 2.0);
}

TEST(Parameters, ErrorGivesOwnerRuleAndValue) {
  EXPECT_THAT(
      [] { checked("Piston", Outer{.mass = -1.0}); },
      ThrowsMessage<InputError>(HasSubstr("Piston: mass must be finite and above 0, but is -1")));
}

TEST(Parameters, NestedAndOptionalFieldsAreChecked) {
  EXPECT_THAT([] { checked("Test", Outer{.inner = {.cells = 2}}); },
              ThrowsMessage<InputError>(HasSubstr("cells must be finite and at least 3")));
  EXPECT_THROW(checked("Test", Outer{.modes = {1, 0}}), InputError);
  for (const double bad : {std::numeric_limits<double>::quiet_NaN(), Rule::unbounded}) {
    EXPECT_THROW(checked("Test", Outer{.speed = bad}), InputError);
    EXPECT_THROW(checked("Test", Outer{.mass = bad}), InputError);
  }
}

}  // namespace parameters_test
