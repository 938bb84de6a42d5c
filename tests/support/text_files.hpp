#pragma once

#include <fstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "support/scratch_folder.hpp"

namespace couplet::test {

/// `text` with every `from` changed to `to`. There must be one.
inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  std::size_t at = text.find(from);
  if (at == std::string::npos) throw std::logic_error("the sample has no " + std::string(from));
  for (; at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

/// The same lines as editors, spreadsheets and other systems save them.
inline std::vector<std::string> resaved(const std::string& text) {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : text) utf16 += {letter, '\0'};
  return {replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"),
          "\xEF\xBB\xBF" + text,
          utf16,
          replaced(text, " ", "\t"),
          replaced(text, " ", ","),
          replaced(text, " ", ", "),
          replaced(text, " ", ";"),
          replaced(text, "\n", " \n\n  "),
          replaced(text, "\n", " % remark\n# remark\n! remark\n// remark\n"),
          "Written for a test\n\n" + text,
          text.substr(0, text.size() - 1)};
}

/// A file called "sample" with these contents, until the next call. All calls share one folder,
/// since making thousands takes seconds on a busy disk.
inline std::filesystem::path sample_file(const std::string& contents) {
  static const ScratchFolder folder;
  std::filesystem::remove(folder / "sample");
  std::ofstream(folder / "sample", std::ios::binary) << contents;
  return folder / "sample";
}

}  // namespace couplet::test
