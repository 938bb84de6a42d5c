#pragma once

#include <algorithm>
#include <bit>
#include <string>
#include <string_view>

#include "couplet/core/error.hpp"

namespace couplet::detail {

/// `name` as one CSV cell. A spreadsheet would run a cell that starts like a formula, so an
/// apostrophe goes before it.
inline std::string csv_cell(std::string_view name) {
  const bool formula = name.find_first_of("=+-@\t\r") == 0;
  if (!formula && name.find_first_of(",\"\n\r") == std::string_view::npos) return std::string{name};
  std::string out = formula ? "\"'" : "\"";
  for (const char letter : name) out.append(letter == '"' ? 2 : 1, letter);
  return out + '"';
}

/// The length of the character that starts `words`, or zero if that is not UTF-8 that XML can hold.
inline std::size_t utf8_length(std::string_view words) {
  const auto byte = [&](std::size_t k) -> unsigned { return static_cast<unsigned char>(words[k]); };
  if (byte(0) < 0x80) return 1;
  const std::size_t length = std::countl_one(static_cast<unsigned char>(words[0]));
  if (length < 2 || length > 4 || length > words.size()) return 0;
  unsigned code = byte(0) & (0x7FU >> length);
  for (std::size_t k = 1; k < length; ++k) {
    if (byte(k) >> 6U != 2) return 0;
    code = code << 6U | (byte(k) & 0x3FU);
  }
  const unsigned least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
  const bool reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
  return code >= least && code <= 0x10FFFF && !reserved ? length : 0;
}

/// `name` as the value of an XML attribute. A byte that is not UTF-8 is taken as Latin-1. XML
/// cannot hold most control characters: they become U+FFFD.
inline std::string xml_attribute(std::string_view name) {
  std::string out;
  while (!name.empty()) {
    const auto first = static_cast<unsigned char>(name[0]);
    const std::size_t length = utf8_length(name);
    if (length == 0 || name.find_first_of("&<>\"'\t\n\r") == 0) {
      out += text("&#", static_cast<int>(first), ";");
    } else {
      out += first < ' ' ? "&#xFFFD;" : name.substr(0, length);
    }
    name.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return out;
}

}  // namespace couplet::detail
