#include "couplet/io/matrix_market.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/refusal.hpp"
#include "support/sample_files.hpp"
#include "support/text_files.hpp"

namespace couplet::matrix_market_test {
namespace {

using test::replaced;

Matrix read(const std::string& contents) { return read_matrix_market(test::sample_file(contents)); }

const std::string banner = "%%MatrixMarket matrix ";
const std::string& lower = test::sample::matrix;

TEST(MatrixMarket, ReadsEachLayout) {
  std::vector<std::string> forms = test::resaved(lower);
  forms.insert(forms.end(),
               {replaced(lower, "2 1 -1", "1 2 -1D0"),
                banner + "COORDINATE Real General\n2 2 5\n1 1 4\n1 2 -1\n2 1 -1\n2 2 3\n1 1 .5\n",
                banner + "array real symmetric\n2 2\n4.5\n-1\n3\n"});
  for (const std::string& form : forms) EXPECT_EQ(read(form), (Matrix{{4.5, -1}, {-1, 3}})) << form;
  EXPECT_EQ(read(banner + "array integer general\n2 3\n1\n2\n3\n0\n5\n6"),
            (Matrix{{1, 3, 5}, {2, 0, 6}}));
  EXPECT_EQ(read(banner + "array real skew-symmetric\n2 2\n7\n"), (Matrix{{0, -7}, {7, 0}}));
  EXPECT_EQ(read(banner + "coordinate real general\n3 3 0\n"), Matrix::Zero(3, 3));
}

TEST(MatrixMarket, NamesWhatItCannotRead) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"2 2 1\n1 1 1\n", "banner"},
      {replaced(lower, "real", "complex"), "real values"},
      {replaced(lower, "real", "pattern"), "real values"},
      {replaced(lower, "2 2 3\n1", "2 3 3\n1"), "cannot be 2 by 3"},
      {replaced(lower, "2 2 3\n1", "2 2 4\n1"), "truncated"},
      {replaced(lower, "2 2 3\n1", "2 2 2\n1"), ":6: there are more entries"},
      {replaced(lower, "2 2 3\n1", "2 2 2000\n1"), "cannot hold"},
      {replaced(lower, "2 2 3\n1", "2000000000 2000000000 3\n1"), "for only 3 entries"},
      {banner + "array real general\n20000 20000\n1\n", "cannot hold"},
      {replaced(lower, "1 1 4.5", "0 0 4.5"), "count from 1"},
      {replaced(lower, "1 1 4.5", "1 2 -1"), "lists both"},
      {replaced(lower, "4.5", "inf"), ":4: expected a value"},
      {banner + "coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", "add up"},
      {replaced(lower, " 4.5", ""), "a row, a column and a value"}};
  for (const auto& fault : faults)
    EXPECT_THAT(test::refusal([&] { read(fault.first); }), ::testing::HasSubstr(fault.second));
}

}  // namespace
}  // namespace couplet::matrix_market_test
