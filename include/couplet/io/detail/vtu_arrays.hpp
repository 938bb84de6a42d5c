#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/concepts/detail/entry_stream.hpp"
#include "couplet/core/error.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/detail/zlib_compression.hpp"

// The encodings of a `DataArray` in VTK's XML files. The binary ones are in base 64, so that a
// frame stays well-formed XML.

namespace couplet::detail {

template <class Value>
concept VtuNumber = std::integral<Value> || std::floating_point<Value>;

/// Appends `bytes` in the base 64 of RFC 4648, in which three bytes make four digits.
inline void append_base64(std::string& out, std::string_view bytes) {
  // Two digits are looked up at once, since this is most of the work of a binary frame.
  static constexpr auto digit_pairs = [] {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<std::array<char, 2>, 4096> pairs{};
    for (std::size_t k = 0; k < pairs.size(); ++k) pairs[k] = {digits[k / 64], digits[k % 64]};
    return pairs;
  }();
  const std::size_t start = out.size();
  out.resize(start + (bytes.size() + 2) / 3 * 4);
  char* next = out.data() + start;
  const auto encode = [&](const char* three) {
    const auto byte = [&](int k) { return std::uint32_t{static_cast<unsigned char>(three[k])}; };
    const std::uint32_t bits = byte(0) << 16U | byte(1) << 8U | byte(2);
    next = std::copy_n(digit_pairs[bits >> 12U].data(), 2, next);
    next = std::copy_n(digit_pairs[bits & 0xFFFU].data(), 2, next);
  };
  for (; bytes.size() >= 3; bytes.remove_prefix(3)) encode(bytes.data());
  if (bytes.empty()) return;
  std::array<char, 3> last{};
  bytes.copy(last.data(), last.size());
  encode(last.data());
  std::fill(next - (last.size() - bytes.size()), next, '=');
}

/// The number of bytes and then the bytes, as one run of base 64.
inline void append_counted_bytes(std::string& out, std::string_view bytes) {
  const std::uint64_t count = bytes.size();
  // With the first byte, the count's eight make whole groups of three.
  const std::string_view first = bytes.substr(0, 1);
  append_base64(out, std::string(bytes_of(&count, 1)).append(first));
  append_base64(out, bytes.substr(first.size()));
}

/// A header and then the compressed blocks, as two runs of base 64. The header has the number of
/// blocks, the size of a whole one and of a shorter last one, and each one's compressed size.
inline void append_compressed_bytes(std::string& out, std::string_view bytes) {
  constexpr std::size_t block = std::size_t{1} << 18U;
  std::vector<std::uint64_t> header{(bytes.size() + block - 1) / block, block,
                                    bytes.size() % block};
  std::string blocks;
  for (std::size_t start = 0; start < bytes.size(); start += block) {
    const std::string compressed = zlib_compressed(bytes.substr(start, block));
    header.push_back(compressed.size());
    blocks += compressed;
  }
  append_base64(out, bytes_of(header.data(), std::ssize(header)));
  append_base64(out, blocks);
}

/// The heading of a `DataArray`.
struct VtuArray {
  std::string_view type;
  std::string_view name;
  int components = 1;
  /// As text, a line ends after these counts of values. If there are none, it ends after each item.
  std::span<const std::int64_t> line_ends{};
};

/// Appends the shortest text that reads back as each value, the same in every locale.
template <VtuNumber Value>
void append_lines(std::string& out, const VtuArray& array, std::span<const Value> values) {
  std::array<char, 32> buffer{};
  std::size_t line = 0;
  for (std::int64_t count = 0; const Value value : values) {
    out.append(buffer.data(),
               std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
    ++count;
    const bool ends_line =
        array.line_ends.empty() ? count % array.components == 0 : count == array.line_ends[line];
    if (ends_line) ++line;
    out += ends_line ? '\n' : ' ';
  }
}

/// `encoding` is one of those of `VtuParams`.
template <VtuNumber Value>
void append_data_array(std::string& out, std::string_view encoding, const VtuArray& array,
                       std::span<const Value> values) {
  out += text("<DataArray type=\"", array.type, "\" Name=\"", xml_attribute(array.name), '"');
  if (array.components > 1) out += text(" NumberOfComponents=\"", array.components, '"');
  if (encoding == "text") {
    out += " format=\"ascii\">\n";
    append_lines(out, array, values);
  } else {
    out += " format=\"binary\">\n";
    const std::string_view bytes = bytes_of(values.data(), std::ssize(values));
    encoding == "zlib" ? append_compressed_bytes(out, bytes) : append_counted_bytes(out, bytes);
    out += '\n';
  }
  out += "</DataArray>\n";
}

}  // namespace couplet::detail
