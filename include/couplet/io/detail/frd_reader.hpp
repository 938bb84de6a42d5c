#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <numbers>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "couplet/io/detail/frd_steps.hpp"
#include "couplet/io/detail/line_reader.hpp"
#include "couplet/structure/modes.hpp"

namespace couplet::detail {

/// Reads the nodes of a CalculiX result file, and the modal displacements of each of its steps.
/// Fields have fixed widths, and a minus sign may leave no blank between two.
class FrdReader {
 public:
  explicit FrdReader(const std::filesystem::path& path) : in_(path) {}

  Modes read(std::optional<int> step) {
    Preamble preamble;
    for (in_.require_line("its nodes"); in_.field(0) != "9999";
         in_.require_line("its last record, 9999")) {
      const std::string_view key = in_.field(0);
      if (key == "2C") {
        read_nodes();
      } else if (key.starts_with("1P")) {
        read_parameter(key, preamble);
      } else if (key.starts_with("100C")) {
        read_result(std::exchange(preamble, {}));
      }
    }
    return chosen_step(in_, steps_, step).modes();
  }

 private:
  /// What the `1P` records before a result say of it. Old versions leave some out.
  struct Preamble {
    std::optional<std::int64_t> step{};
    std::optional<std::int64_t> increment{};
    std::optional<std::int64_t> mode{};
    std::optional<double> stiffness{};
    double mass = 1.0;
    bool cyclic = false;
  };

  struct Row {
    std::int64_t node = 0;
    std::array<double, 3> values{};
  };

  void read_parameter(std::string_view key, Preamble& preamble) const {
    // The first number of 1PSTEP only counts the results.
    if (key == "1PSTEP" && in_.size() > 3) {
      preamble.increment = in_.integer(2, "an increment's number");
      preamble.step = in_.integer(3, "a step's number");
    }
    if (key == "1PMODE") preamble.mode = in_.integer(1, "a mode's number");
    if (key == "1PHID") preamble.cyclic = in_.integer(1, "a nodal diameter") >= 0;
    if (key == "1PGK" && in_.size() > 1) preamble.stiffness = parse_real(in_.field(1));
    if (key == "1PGM") {
      preamble.mass = in_.real(1, "a generalised mass");
      if (preamble.mass <= 0.0)
        in_.fail_expected("a positive generalised mass", text(preamble.mass));
    }
  }

  /// The last field of a block's header is 0 or 1 for text.
  void require_text() const {
    if (in_.integer(in_.size() - 1, "the block's format") <= 1) return;
    in_.fail("the file is binary; ask CalculiX for text, with *NODE FILE and *EL FILE in place of ",
             "*NODE OUTPUT and *ELEMENT OUTPUT");
  }

  /// The next row of a block, or nothing at its end. A row has three numbers, which up to three
  /// rotations may follow. `columns` is their count: the block's first row sets it, if it is 0.
  std::optional<Row> next_row(std::ptrdiff_t& columns) {
    do {
      in_.require_line("the end of a block");
    } while (in_.field(0) == "-5");
    if (in_.field(0) == "-3") return std::nullopt;
    const std::string_view line = trimmed(in_.line());
    if (!line.starts_with("-1")) in_.fail_expected("a node's row", LineReader::quoted(line));
    const auto is_decimal_sign = [](char c) { return c == '.' || c == ','; };
    const std::ptrdiff_t found = std::ranges::count_if(line, is_decimal_sign);
    if (columns == 0) columns = std::clamp<std::ptrdiff_t>(found, 3, 6);
    if (found != columns) in_.fail_expected(text(columns, " numbers"), LineReader::quoted(line));
    // From the right, since a full field may have neither a blank nor a sign before it.
    Row row;
    std::string_view rest = line.substr(2);
    for (std::ptrdiff_t k = columns - 1; k >= 0; --k) {
      const auto point = std::find_if(rest.rbegin(), rest.rend(), is_decimal_sign);
      const std::ptrdiff_t digit = rest.rend() - point - 2;
      if (digit < 0) in_.fail_expected(text(columns, " numbers"), LineReader::quoted(line));
      const auto first = static_cast<std::size_t>(digit - (digit > 0 && rest[digit - 1] == '-'));
      const auto value = parse_real(trimmed(rest.substr(first)));
      if (!value || !std::isfinite(*value))
        in_.fail_expected("a number", LineReader::quoted(rest.substr(first)));
      if (k < 3) row.values[k] = *value;
      rest = rest.substr(0, first);
    }
    const auto node = parse_exactly<std::int64_t>(trimmed(rest));
    if (!node) in_.fail_expected("a node's number", LineReader::quoted(trimmed(rest)));
    row.node = *node;
    return row;
  }

  void read_nodes() {
    require_text();
    const int count =
        in_.checked_count(in_.integer(1, "the number of nodes"), "nodes", file_limit::nodes);
    int found = 0;
    for (std::ptrdiff_t columns = 3; const auto row = next_row(columns); ++found) {
      if (!nodes_.emplace(row->node, row->values).second)
        in_.fail("node ", row->node, " comes twice; export the results again");
    }
    if (found != count) in_.fail_expected(text(count, " nodes"), text(found));
  }

  void read_result(const Preamble& preamble) {
    // The time, or the frequency in Hz, has the twelve columns after the key and the set's name.
    const std::string_view header = in_.line().substr(in_.line().find("100C"));
    const std::string_view columns = header.size() > 22 ? header.substr(10, 12) : "";
    const double value = parse_real(trimmed(columns)).value_or(-1.0);
    // Static, dynamic, buckling and complex results, and sensitivities, have no such mark.
    if (header.find("MODAL") == std::string_view::npos) {
      other_kinds_seen_ = interrupted_ = true;
      // A harmonic or complex result has the increment 0, and a frequency for its value.
      if (value > 0.0 && preamble.increment != 0) times_.insert(value);
      return;
    }
    require_text();
    if (value < 0.0 || !std::isfinite(stiffness_of(preamble, value)))
      in_.fail_expected("a frequency", LineReader::quoted(header));
    const std::size_t position = in_.position();
    in_.require_line("the name of a result");
    if (in_.field(0) != "-4")
      in_.fail_expected("the name of a result", LineReader::quoted(in_.line()));
    const std::string_view result = in_.field(1, "the name of a result");
    if (result == "DISPI" && !steps_.empty()) steps_.back().cyclic = true;
    if (result != "DISP") return;

    in_.require_at_most(++mode_count_, "modes", file_limit::modes);
    if (starts_a_step(preamble, value)) add_step(preamble, value, position);
    previous_ = preamble;
    interrupted_ = false;
    FrdStep& step = steps_.back();
    step.cyclic = step.cyclic || preamble.cyclic;
    read_shape(step);
    step.hertz.push_back(value);
    step.masses.push_back(preamble.mass);
    step.stiffnesses.push_back(stiffness_of(preamble, value));
  }

  /// Below 1 Hz a frequency has only six digits, and the generalised stiffness has more.
  static double stiffness_of(const Preamble& preamble, double hertz) {
    const double stiffness = preamble.mass * square(2.0 * std::numbers::pi * hertz);
    const double stated = preamble.stiffness.value_or(stiffness);
    return hertz < 1.0 && std::abs(stated - stiffness) < 2e-5 * stiffness ? stated : stiffness;
  }

  /// Within one step the modes' numbers rise, and so do their frequencies.
  bool starts_a_step(const Preamble& preamble, double hertz) const {
    if (steps_.empty() || interrupted_ || preamble.step != previous_.step) return true;
    if (preamble.mode && previous_.mode) return *preamble.mode <= *previous_.mode;
    return hertz < steps_.back().hertz.back();
  }

  /// In a file that gives no steps' numbers, the modal steps are counted.
  void add_step(const Preamble& preamble, double hertz, std::size_t position) {
    const std::int64_t modal_steps = std::ssize(steps_) + 1;
    const std::int64_t number = preamble.step.value_or(modal_steps);
    steps_.push_back({.number = number,
                      .position = position,
                      .after_other_kinds = other_kinds_seen_ || number > modal_steps,
                      .starts_at_known_time = times_.contains(hertz)});
  }

  void read_shape(FrdStep& step) {
    std::size_t count = 0;
    for (std::ptrdiff_t columns = 0; const auto row = next_row(columns); ++count) {
      if (step.hertz.empty()) add_point(step, row->node);
      if (count >= step.nodes.size() || step.nodes[count] != row->node) fail_other_nodes(step);
      step.shapes.insert(step.shapes.end(), row->values.begin(), row->values.end());
    }
    if (count != step.nodes.size() || count == 0) fail_other_nodes(step);
  }

  void add_point(FrdStep& step, std::int64_t node) const {
    const auto found = nodes_.find(node);
    if (found == nodes_.end())
      in_.fail("node ", node, " has a displacement but no coordinates; export the results again");
    step.nodes.push_back(node);
    step.points.insert(step.points.end(), found->second.begin(), found->second.end());
  }

  [[noreturn]] void fail_other_nodes(const FrdStep& step) const {
    in_.fail("every mode of a step must list the same nodes, and at least one, but mode ",
             step.hertz.size() + 1, " of step ", step.number,
             " does not; export the results again");
  }

  LineReader in_;
  std::map<std::int64_t, std::array<double, 3>> nodes_;
  std::vector<FrdStep> steps_;
  std::size_t mode_count_ = 0;
  Preamble previous_;       ///< of the latest mode
  std::set<double> times_;  ///< of the static and dynamic results so far
  bool other_kinds_seen_ = false;
  bool interrupted_ = false;  ///< whether a result that is not modal has followed the latest mode
};

/// The modes of one `*FREQUENCY` step of CalculiX, in the deck's units.
inline Modes read_frd(const std::filesystem::path& path, std::optional<int> step = {}) {
  return FrdReader(path).read(step);
}

}  // namespace couplet::detail
