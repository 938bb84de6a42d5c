#pragma once

// The pieces of a line of TOML. These functions throw an `InputError` that holds the bare reason,
// and their caller adds the file and the line.

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/error.hpp"

namespace couplet::detail::toml {

inline constexpr std::size_t nowhere = std::string_view::npos;
inline constexpr std::string_view blanks = " \t";
inline constexpr std::string_view quotes = "\"'";

inline std::string_view trimmed(std::string_view piece) {
  const std::size_t first = piece.find_first_not_of(blanks);
  if (first == nowhere) return {};
  return piece.substr(first, piece.find_last_not_of(blanks) + 1 - first);
}

inline bool is_bracketed(std::string_view piece) {
  return piece.starts_with('[') && piece.ends_with(']');
}

inline std::string_view without_ends(std::string_view piece) {
  return piece.substr(1, piece.size() - 2);
}

/// Where the string that opens at `start` closes. Between double quotes a backslash escapes a quote
/// or a backslash, and between single quotes it is a letter like any other.
inline std::size_t closing_quote(std::string_view piece, std::size_t start) {
  for (std::size_t i = start + 1; i < piece.size(); ++i) {
    if (piece[i] == piece[start]) return i;
    if (piece[start] == '"' && piece[i] == '\\') {
      ++i;
      if (piece.find_first_of("\"\\", i) != i) break;
    }
  }
  throw InputError(text("cannot read the string ", piece.substr(start),
                        "; close its quotes, and escape only \\\" and \\\\"));
}

/// The first of `letters` that is outside any string, or `nowhere`.
inline std::size_t find_unquoted(std::string_view piece, std::string_view letters) {
  for (std::size_t i = 0; i < piece.size(); ++i) {
    if (letters.find(piece[i]) != nowhere) return i;
    if (quotes.find(piece[i]) != nowhere) i = closing_quote(piece, i);
  }
  return nowhere;
}

/// A line without its comment. As in an INI file, a line that starts with `;` is one too.
inline std::string_view without_comment(std::string_view line) {
  if (trimmed(line).starts_with(';')) return {};
  const std::size_t end = find_unquoted(line, "#`");
  if (end != nowhere && line[end] == '`')
    throw InputError(text("a backtick is not a quote, in: ", line, "; use \" or '"));
  return trimmed(line.substr(0, end));
}

/// The contents of a quoted string, or a bare word as it is.
inline std::string unquoted(std::string_view word) {
  const std::size_t start = word.find_first_of(quotes);
  if (start == nowhere) return std::string{word};
  if (start != 0 || closing_quote(word, 0) + 1 != word.size()) {
    throw InputError(text("a string has other text beside it, in: ", word,
                          "; put the whole value in one pair of quotes"));
  }
  std::string contents;
  for (std::size_t i = 1; i + 1 < word.size(); ++i) {
    if (word[0] == '"' && word[i] == '\\') ++i;
    contents += word[i];
  }
  return contents;
}

inline std::string quoted(std::string_view contents) {
  std::string word = "\"";
  for (const char letter : contents) {
    if (letter == '"' || letter == '\\') word += '\\';
    word += letter;
  }
  return word + '"';
}

/// The unquoted words between `separators`. One more separator may follow the last.
inline std::vector<std::string> split(std::string_view list, std::string_view separators) {
  std::vector<std::string> words;
  for (list = trimmed(list); !list.empty();) {
    const std::size_t end = find_unquoted(list, separators);
    words.push_back(unquoted(trimmed(list.substr(0, end))));
    list = end == nowhere ? std::string_view{} : trimmed(list.substr(end + 1));
  }
  return words;
}

/// The words of a value. A list may go without its brackets, and then without its commas too.
inline std::vector<std::string> words_of(std::string_view value) {
  if (value.empty()) return {""};
  if (is_bracketed(value)) return split(without_ends(value), ",");
  return split(value, find_unquoted(value, ",") == nowhere ? blanks : ",");
}

/// The one spelling of a key or a table's name: `solver.most_iterations` is
/// `solver-most-iterations`.
inline std::string name_of(std::string_view key) {
  std::string name;
  for (const std::string& part : split(key, ".")) name += name.empty() ? part : "-" + part;
  std::ranges::replace(name, '_', '-');
  std::ranges::replace(name, '.', '-');
  return name;
}

/// What the header `[table]` or `[[table]]` puts before the keys below it. As in an INI file,
/// `[default]` returns to the top level.
inline std::string prefix_of(std::string_view header) {
  while (is_bracketed(header)) header = without_ends(header);
  const std::string name = name_of(header);
  const auto same = [](char letter, char small) { return (letter | ' ') == small; };
  return std::ranges::equal(name, std::string_view{"default"}, same) ? "" : name + "-";
}

}  // namespace couplet::detail::toml
