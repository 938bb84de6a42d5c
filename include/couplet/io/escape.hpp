#pragma once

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

/// `name` as the value of an XML attribute. XML cannot hold most control characters: they become
/// U+FFFD.
inline std::string xml_attribute(std::string_view name) {
  std::string out;
  for (const char letter : name) {
    if (std::string_view{"&<>\"'\t\n\r"}.find(letter) != std::string_view::npos) {
      out += text("&#", static_cast<int>(letter), ";");
    } else if (static_cast<unsigned char>(letter) < ' ') {
      out += "&#xFFFD;";
    } else {
      out += letter;
    }
  }
  return out;
}

}  // namespace couplet::detail
