#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/error.hpp"

namespace couplet::test::fuzz {

/// A parser, and valid inputs to start from.
struct Target {
  std::string name;
  std::vector<std::string> seeds;
  /// Whether the parser accepts these bytes. It throws if the result or the refusal breaks a rule.
  std::function<bool(const std::string&)> accepts;
};

inline void require(bool holds, std::string_view rule) {
  if (!holds) throw std::logic_error(std::string(rule));
}

/// Words that a change of single bytes would seldom make.
inline constexpr std::array<std::string_view, 20> awkward_words{"nan",
                                                                "inf",
                                                                "1e308",
                                                                "-1e308",
                                                                "1e-320",
                                                                "-1",
                                                                "0",
                                                                "2147483647",
                                                                "4294967296",
                                                                "9223372036854775807",
                                                                "-9223372036854775808",
                                                                "\"",
                                                                "\n",
                                                                "\r",
                                                                ",",
                                                                "#",
                                                                "\xC2\xA0",
                                                                "\xFF\xFF\xFF\x7F",
                                                                "\xF0\x7F",
                                                                "1D+400"};

/// `bytes` after one change of the kinds that a fuzzer makes.
inline std::string mutated(std::string bytes, std::mt19937& random) {
  if (bytes.empty()) return bytes;
  const std::size_t at = random() % bytes.size();
  const std::size_t length = 1 + random() % 12;
  const std::string_view word = awkward_words[random() % awkward_words.size()];
  switch (random() % 6) {
    case 0:
      return bytes.replace(at, 1, 1, static_cast<char>(random()));
    case 1:
      return bytes.replace(at, 1, 1, static_cast<char>('0' + random() % 10));
    case 2:
      return bytes.erase(at, length);
    case 3:
      return bytes.insert(at, bytes.substr(random() % bytes.size(), length));
    case 4:
      return bytes.replace(at, word.size(), word);
    default:
      return bytes.replace(at, bytes.find_first_of(" ,\n", at) - at, word);
  }
}

/// Gives `target` its seeds, and `trials` changed copies of them. Returns how many it refused.
inline int refusals(const Target& target, int trials) {
  for (const std::string& seed : target.seeds)
    require(target.accepts(seed), "this seed is refused: " + seed);
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::string bytes = target.seeds[trial % target.seeds.size()];
    for (auto changes = 1 + random() % 3; changes > 0; --changes) bytes = mutated(bytes, random);
    if (!target.accepts(bytes)) ++refused;
  }
  return refused;
}

}  // namespace couplet::test::fuzz
