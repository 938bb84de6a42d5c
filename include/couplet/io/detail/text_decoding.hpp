#pragma once

#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "couplet/core/error.hpp"

// Undoes the encodings and spellings in which text files hold numbers.

namespace couplet::detail {

/// `wide` starts with a byte-order mark. What is no character in it is left out.
inline std::string utf8_from_utf16(std::string wide, const std::filesystem::path& path) {
  iconv_t converter = iconv_open("UTF-8//IGNORE", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(text(path.string(), ": this system cannot decode UTF-16; save it as UTF-8"));
  }
  std::string narrow(2 * wide.size(), '\0');
  char* from = wide.data();
  char* to = narrow.data();
  std::size_t unread = wide.size();
  std::size_t room = narrow.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  narrow.resize(narrow.size() - room);
  return narrow;
}

/// The bytes of a file, without a byte-order mark. UTF-16 becomes UTF-8.
inline std::string read_decoded(const std::filesystem::path& path) {
  std::error_code ignored;
  // A device may never end.
  const auto type = std::filesystem::status(path, ignored).type();
  std::ifstream file;
  if (type == std::filesystem::file_type::regular || type == std::filesystem::file_type::fifo)
    file.open(path, std::ios::binary);
  if (!file.is_open()) {
    throw InputError(text(path.string(), ": cannot open the file; check its path and permissions"));
  }
  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, ignored); !ignored) bytes.reserve(size);
  std::array<char, 16384> chunk{};
  while (file.read(chunk.data(), chunk.size()) || file.gcount() > 0) {
    bytes.append(chunk.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (file.bad()) throw InputError(text(path.string(), ": cannot read the file; check its disk"));
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (!bytes.starts_with("\xFF\xFE") && !bytes.starts_with("\xFE\xFF")) return bytes;
  return utf8_from_utf16(std::move(bytes), path);
}

/// Whether byte `k` is part of a no-break space, in UTF-8 or Latin-1. Its bytes are also parts of
/// other letters in UTF-8.
inline bool in_no_break_space(std::string_view words, std::size_t k) {
  if (words[k] != '\xA0') return words[k] == '\xC2' && words.substr(k + 1).starts_with('\xA0');
  const auto before = static_cast<unsigned char>(k > 0 ? words[k - 1] : ' ');
  return before < 0x80 || before == 0xC2 || before == 0xA0;
}

/// `words` without the blanks round them, no-break spaces and DOS's end of file among them.
inline std::string_view trimmed(std::string_view words) {
  const auto is_blank = [&](std::size_t k) {
    const char c = words[k];
    return c == ' ' || c == '\t' || c == '\v' || c == '\f' || c == '\x1A' ||
           in_no_break_space(words, k);
  };
  std::size_t first = 0;
  std::size_t end = words.size();
  while (first < end && is_blank(first)) ++first;
  while (first < end && is_blank(end - 1)) --end;
  return words.substr(first, end - first);
}

/// Whether `c`, in a message, would cut it short or command the terminal.
inline bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t'; }

/// In ASCII, whatever the locale.
inline std::string lower_case(std::string_view words) {
  std::string out(words);
  for (char& letter : out) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return out;
}

/// The spreadsheet cell that starts at `first`, and the position of the separator or line end after
/// it. A blank as `separator` stands for tabs too. A quote that is never closed is a letter.
inline std::pair<std::string_view, std::size_t> cell_at(std::string_view all, std::size_t first,
                                                        char separator) {
  const std::array<char, 4> stops{separator, separator == ' ' ? '\t' : separator, '\n', '\r'};
  const auto end_from = [&](std::size_t k) {
    return std::min(all.find_first_of(stops.data(), k, stops.size()), all.size());
  };
  const std::size_t end = end_from(first);
  std::string_view cell = trimmed(all.substr(first, end - first));
  if (cell.starts_with("=\"")) cell.remove_prefix(1);
  if (cell.starts_with('"')) {
    const auto open = static_cast<std::size_t>(cell.data() - all.data()) + 1;
    std::size_t close = all.find('"', open);
    while (close != all.npos && all.substr(close, 2) == "\"\"") close = all.find('"', close + 2);
    if (close != all.npos) {
      const std::size_t after = end_from(close);
      if (trimmed(all.substr(close + 1, after - close - 1)).empty())
        return {trimmed(all.substr(open, close - open)), after};
    }
  }
  if (cell.starts_with('\'')) cell = cell.substr(1, cell.size() - (cell.ends_with('\'') ? 2 : 1));
  return {cell, end};
}

/// The whole of `field` as a `Value`, if it is one.
template <std::regular Value>
std::optional<Value> parse_exactly(std::string_view field) {
  Value value{};
  const char* const last = field.data() + field.size();
  const auto [end, error] = std::from_chars(field.data(), last, value);
  return error == std::errc{} && end == last ? std::optional(value) : std::nullopt;
}

/// A number in any locale's or Fortran's spelling: `+1.5`, `1.5D-3`, `1.5-103`, `1,5`, or with a
/// typographic minus sign. It may be NaN or infinite.
inline std::optional<double> parse_real(std::string_view field) {
  if (const auto value = parse_exactly<double>(field)) return value;
  if (field.size() > 400 || field.starts_with("+-")) return std::nullopt;
  std::string plain(field.substr(field.starts_with('+') ? 1 : 0));
  for (std::size_t k = 0; k < plain.size(); ++k) {
    if (plain.compare(k, 3, "\xE2\x88\x92") == 0) plain.replace(k, 3, "-");
    if (plain[k] == 'D' || plain[k] == 'd') plain[k] = 'e';
    if (plain[k] == ',') plain[k] = '.';
  }
  // Fortran drops the letter from an exponent of three digits.
  if (const std::size_t sign = plain.find_last_of("+-");
      sign != std::string::npos && sign + 4 == plain.size() && plain.find('.') < sign &&
      plain.find_first_of("eE") == std::string::npos) {
    plain.insert(sign, "e");
  }
  return parse_exactly<double>(plain);
}

}  // namespace couplet::detail
