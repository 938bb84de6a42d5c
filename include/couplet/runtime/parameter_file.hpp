#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/runtime/detail/toml_syntax.hpp"

namespace couplet {

/// The keys and values of a TOML file, as text. `runtime/parameter_set.hpp` gives them to
/// parameter structs.
///
/// A value is a number, `true` or `false`, a string, or an array of those, which may span lines.
/// A table's name goes before each of its keys, and `_`, `.` and `-` are the same in a name.
struct ParameterFile {
  struct Entry {
    std::string name{};                ///< with its table, and with dashes: `solver-tolerance`
    std::string key{};                 ///< as the line spells it
    std::vector<std::string> words{};  ///< the value without quotes; an array has any number
    int line = 0;
  };

  std::filesystem::path path{};
  std::vector<Entry> entries{};

  /// Throws an `InputError` that names this file and `line`.
  [[noreturn]] void refuse(int line, std::string_view reason) const {
    throw InputError(text(path.string(), ":", line, ": ", reason));
  }
};

namespace detail::toml {

/// The lines of `file`, without their ends and without a byte order mark.
inline std::vector<std::string> lines_of(const ParameterFile& file) {
  std::ifstream input(file.path, std::ios::binary);
  if (std::error_code ignored; !input || std::filesystem::is_directory(file.path, ignored)) {
    throw InputError(
        text("cannot read ", file.path.string(), "; give the name of a readable TOML file"));
  }
  std::vector<std::string> lines(1);
  for (char letter = 0; input.get(letter);) {
    if (letter == '\r' && (input.peek() == '\n' || input.eof())) continue;
    if (letter == '\n') {
      lines.emplace_back();
    } else if (static_cast<unsigned char>(letter) >= ' ' || letter == '\t') {
      lines.back() += letter;
    } else {
      file.refuse(static_cast<int>(lines.size()),
                  "the file holds a control character; save it as UTF-8 text");
    }
  }
  if (lines[0].starts_with("\xEF\xBB\xBF")) lines[0].erase(0, 3);
  return lines;
}

/// The value that starts as `start`. An array takes the lines from `next` on until it closes.
inline std::string whole_value(std::string_view start, const std::vector<std::string>& lines,
                               std::size_t& next) {
  std::string value{trimmed(start)};
  while (value.starts_with('[') && !value.ends_with(']')) {
    if (next == lines.size()) throw InputError("the array has no end; close it with ]");
    value += text(' ', without_comment(lines[next++]));
  }
  return value;
}

}  // namespace detail::toml

/// Reads the file at `path`. Throws an `InputError` that names the file and the line.
inline ParameterFile read_parameter_file(std::filesystem::path path) {
  namespace toml = detail::toml;
  ParameterFile file{.path = std::move(path)};
  const std::vector<std::string> lines = toml::lines_of(file);
  std::string prefix;
  for (std::size_t next = 0; next < lines.size();) {
    const int number = static_cast<int>(next) + 1;
    try {
      const std::string_view line = toml::without_comment(lines[next++]);
      constexpr std::size_t shortest_statement = 3;  // "a=1" or "[a]"
      if (line.size() < shortest_statement) continue;
      if (toml::is_bracketed(line)) {
        prefix = toml::prefix_of(line);
        continue;
      }
      // A key alone turns a switch on.
      const std::size_t equals = toml::find_unquoted(line, "=");
      const std::string_view key = toml::trimmed(line.substr(0, equals));
      const std::string value = equals == toml::nowhere
                                    ? "true"
                                    : toml::whole_value(line.substr(equals + 1), lines, next);
      file.entries.push_back(
          {prefix + toml::name_of(key), std::string{key}, toml::words_of(value), number});
    } catch (const InputError& error) {
      file.refuse(number, error.what());
    }
  }
  return file;
}

}  // namespace couplet
