#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cstring>

#include "couplet/grid/box.hpp"
#include "couplet/io/detail/vtu_arrays.hpp"
#include "couplet/io/read_grid.hpp"
#include "couplet/io/vtu_series.hpp"
#include "support/refusal.hpp"
#include "support/text_files.hpp"

namespace vtu_encodings_test {
using namespace couplet;
using testing::ElementsAre;
using testing::HasSubstr;

template <int Dim>
std::string frame(const Grid<Dim>& grid, const VtuParams& params,
                  const std::vector<Field>& fields = {}) {
  const test::ScratchFolder folder;
  write_vtu(folder / "frame.vtu", grid, grid.points(), fields, params);
  return folder.read("frame.vtu");
}

/// What stands between the tags of the array `name`, without the line ends round it.
std::string contents(const std::string& file, const std::string& name) {
  const std::size_t first = file.find(">\n", file.find("Name=\"" + name + '"')) + 2;
  return file.substr(first, file.find("\n</DataArray>", first) - first);
}

/// One run of base 64, by Boost's decoder.
std::string decoded(const std::string& digits) {
  namespace boost_text = boost::archive::iterators;
  using Bytes = boost_text::transform_width<boost_text::binary_from_base64<const char*>, 8, 6>;
  std::string bytes(Bytes(digits.data()), Bytes(digits.data() + digits.size()));
  bytes.resize(bytes.size() - std::ranges::count(digits, '='));
  return bytes;
}

template <std::regular Value>
std::vector<Value> numbers(const std::string& bytes) {
  std::vector<Value> values(bytes.size() / sizeof(Value));
  std::memcpy(values.data(), bytes.data(), values.size() * sizeof(Value));
  return values;
}

template <std::regular Value>
std::vector<Value> binary_array(const std::string& file, const std::string& name) {
  const std::string bytes = decoded(contents(file, name));
  EXPECT_THAT(numbers<std::uint64_t>(bytes.substr(0, 8)), ElementsAre(bytes.size() - 8)) << name;
  return numbers<Value>(bytes.substr(8));
}

/// Its base, 0 1 2, faces the other triangle, which is the order of VTK 9.7.
Grid<3> prism() {
  return read_grid<3>(test::sample_file(
      "NDIME= 3\nNELEM= 1\n13 0 1 2 3 4 5\nNPOIN= 6\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 1\n0 1 1\n"
      "NMARK= 1\nMARKER_TAG= all\nMARKER_ELEMS= 5\n5 0 1 2\n5 3 4 5\n9 0 1 4 3\n9 1 2 5 4\n"
      "9 2 0 3 5\n"));
}

TEST(VtuEncodings, UseTheBase64OfRfc4648) {
  for (const auto& [bytes, digits] : {std::pair{"", ""},
                                      {"f", "Zg=="},
                                      {"fo", "Zm8="},
                                      {"foo", "Zm9v"},
                                      {"foobar", "Zm9vYmFy"},
                                      {"\xFB\xFF\xFE", "+//+"}}) {
    std::string out;
    detail::append_base64(out, bytes);
    EXPECT_EQ(out, digits);
  }
}

TEST(VtuEncodings, BinaryKeepsEveryBitAndPadsVectors) {
  const Grid<1> line = line_grid({.length = 2.0, .cells = 2});
  const Field flow{"flow", 2, Field::Location::cells, Vector{{0.1, -1e-310, 1e300, 1.0 / 3.0}}};
  const std::string file = frame(line, {.encoding = "binary"}, {flow});
  EXPECT_THAT(file, HasSubstr("header_type=\"UInt64\""));
  EXPECT_THAT(binary_array<double>(file, "positions"), ElementsAre(0, 0, 0, 1, 0, 0, 2, 0, 0));
  EXPECT_THAT(binary_array<double>(file, "flow"),
              ElementsAre(0.1, -1e-310, 0, 1e300, 1.0 / 3.0, 0));
  EXPECT_THAT(binary_array<std::int32_t>(file, "connectivity"), ElementsAre(0, 1, 1, 2));
  EXPECT_THAT(binary_array<std::int64_t>(file, "offsets"), ElementsAre(2, 4));
  EXPECT_THAT(binary_array<std::uint8_t>(file, "types"), ElementsAre(3, 3));
}

TEST(VtuEncodings, TextIsTheLibrarysDefault) {
  const std::string file = frame(line_grid({.length = 2.0, .cells = 2}), {});
  EXPECT_EQ(contents(file, "positions"), "0 0 0\n1 0 0\n2 0 0");
  EXPECT_EQ(contents(file, "connectivity"), "0 1\n1 2");
}

#ifdef COUPLET_HAS_ZLIB
TEST(VtuEncodings, ZlibGivesBackTheValuesOfEachBlock) {
  const Field ramp{"ramp", 20'000, Field::Location::nodes, Vector::LinSpaced(40'000, 0.0, 1.0)};
  const std::string digits =
      contents(frame(line_grid({.cells = 1}), {.encoding = "zlib"}, {ramp}), "ramp");
  // Two blocks make a header of five numbers, which is 56 digits.
  const auto header = numbers<std::uint64_t>(decoded(digits.substr(0, 56)));
  ASSERT_EQ(header[0], 2U);
  std::string blocks = decoded(digits.substr(56));
  std::string bytes;
  for (const int k : {0, 1}) {
    std::vector<Bytef> block(header[1 + k]);
    uLongf size = block.size();
    ASSERT_EQ(::uncompress(block.data(), &size, reinterpret_cast<const Bytef*>(blocks.data()),
                           header[3 + k]),
              Z_OK);
    bytes.append(block.begin(), block.end());
    blocks.erase(0, header[3 + k]);
  }
  EXPECT_EQ(blocks, "");
  EXPECT_EQ(numbers<double>(bytes), std::vector(ramp.values.begin(), ramp.values.end()));
}
#else
TEST(VtuEncodings, ZlibIsRefusedWithItsSwitch) {
  EXPECT_THAT(test::refusal([] { frame(line_grid({}), {.encoding = "zlib"}); }),
              HasSubstr("-DCOUPLET_USE_ZLIB=ON"));
}
#endif

TEST(VtuEncodings, AreRefusedBeforeARunStarts) {
  EXPECT_THAT(test::refusal([] { return VtuSeries("f.pvd", {.vtu = {.encoding = "ascii"}}); }),
              HasSubstr("encoding must be one of binary, text, zlib, but is \"ascii\""));
  EXPECT_THAT(test::refusal([] { frame(prism(), {.prisms = "9.7"}); }), HasSubstr("any-vtk"));
}

TEST(VtuPrisms, HaveTheOrderThatEachVtkExpects) {
  // Positive if the normal of the first three nodes points at the other three.
  const auto facing = [grid = prism()](const std::string& file) {
    const auto nodes = binary_array<std::int32_t>(file, "connectivity");
    const auto edge = [&](int from, int to) {
      return grid.point(nodes[to]) - grid.point(nodes[from]);
    };
    for (const int k : {1, 2}) EXPECT_EQ(edge(k, k + 3).entries, edge(0, 3).entries);
    return dot(cross(edge(0, 1), edge(0, 2)), edge(0, 3));
  };
  for (const auto& [prisms, type, sign] :
       {std::tuple{"old-vtk", 13, -1.0}, {"new-vtk", 13, 1.0}, {"any-vtk", 73, 1.0}}) {
    const std::string file = frame(prism(), {"binary", prisms});
    EXPECT_THAT(binary_array<std::uint8_t>(file, "types"), ElementsAre(type));
    EXPECT_EQ(facing(file), sign) << prisms;
  }
}

}  // namespace vtu_encodings_test
