#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "couplet/io/detail/line_reader.hpp"

namespace couplet::detail {

/// The numbers of a Gmsh section, which are the same sequence as text and as binary.
class GmshNumbers {
 public:
  explicit GmshNumbers(LineReader& reader) : reader_(&reader) {}

  /// Reads the integer 1 that shows the byte order of a binary file.
  void start_binary(bool wide_sizes) {
    binary_ = true;
    wide_sizes_ = wide_sizes;
    const std::int64_t one = integer("the byte-order mark");
    swapped_ = one == 0x01000000;
    if (one == 1 || swapped_) return;
    reader_->fail("the binary header is damaged; copy the file unconverted, or export it as text");
  }

  bool binary() const { return binary_; }

  /// Starts a record, which as text is a line.
  void record(std::string_view what) {
    if (!binary_) reader_->require_line(what);
    field_ = 0;
  }

  std::int64_t integer(std::string_view what) {
    return binary_ ? raw<std::int32_t>(what) : reader_->integer(field_++, what);
  }

  /// A `size_t` of the program that wrote the file.
  std::int64_t size(std::string_view what) {
    return binary_ && wide_sizes_ ? raw<std::int64_t>(what) : integer(what);
  }

  int count(std::string_view what, int limit = file_limit::entries) {
    return reader_->checked_count(size("a count"), what, limit);
  }

  double real(std::string_view what) {
    if (!binary_) return reader_->real(field_++, what);
    const auto value = raw<double>(what);
    if (!std::isfinite(value)) reader_->fail_expected(what, text(value));
    return value;
  }

  void skip_reals(std::int64_t count) {
    if (binary_) reader_->take_bytes(count * sizeof(double), "the end of the section");
    field_ += count;
  }

 private:
  template <std::regular Value>
  Value raw(std::string_view what) {
    std::array<char, sizeof(Value)> bytes{};
    std::ranges::copy(reader_->take_bytes(bytes.size(), what), bytes.begin());
    if (swapped_) std::ranges::reverse(bytes);
    return std::bit_cast<Value>(bytes);
  }

  LineReader* reader_;
  std::size_t field_ = 0;
  bool binary_ = false;
  bool wide_sizes_ = true;
  bool swapped_ = false;
};

}  // namespace couplet::detail
