#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <numbers>
#include <string>
#include <vector>

#include "couplet/io/detail/line_reader.hpp"
#include "couplet/structure/modes.hpp"

namespace couplet {
namespace detail {

/// Reads the nodes of a CalculiX result file, and the displacements of its frequency steps. Fields
/// have fixed widths, and a minus sign may leave no blank between two.
class FrdReader {
 public:
  explicit FrdReader(const std::filesystem::path& path) : in_(path) {}

  Modes read() {
    double generalised_mass = 1.0;
    for (in_.require_line("its nodes"); in_.field(0) != "9999";
         in_.require_line("its last record, 9999")) {
      const std::string_view key = in_.field(0);
      if (key == "2C") read_nodes();
      if (key == "1PGM") generalised_mass = read_mass();
      if (key.starts_with("100C")) read_result(generalised_mass);
    }
    if (masses_.empty()) {
      in_.fail("the file holds no mode shapes; give the deck a *FREQUENCY step with *NODE FILE ",
               "and U");
    }
    const auto vector = [](const std::vector<double>& values) {
      return Eigen::Map<const Vector>(values.data(), std::ssize(values));
    };
    return {3, vector(points_), vector(shapes_).reshaped(std::ssize(points_), std::ssize(masses_)),
            vector(masses_), vector(stiffnesses_)};
  }

 private:
  struct Row {
    std::int64_t node = 0;
    std::array<double, 3> values{};
  };

  double read_mass() const {
    const double mass = in_.real(1, "a generalised mass");
    if (mass <= 0.0) in_.fail_expected("a positive generalised mass", text(mass));
    return mass;
  }

  /// The last field of a block's header is 0 or 1 for text.
  void require_text() const {
    if (in_.integer(in_.size() - 1, "the block's format") <= 1) return;
    in_.fail("the file is binary; ask CalculiX for text, with *NODE FILE in place of *NODE OUTPUT");
  }

  /// The next row of a block, or nothing at its end.
  std::optional<Row> next_row() {
    do {
      in_.require_line("the end of a block");
    } while (in_.field(0) == "-5");
    if (in_.field(0) == "-3") return std::nullopt;
    const std::string_view line = trimmed(in_.line());
    if (!line.starts_with("-1")) in_.fail_expected("a node's row", LineReader::quoted(line));
    // From the right, since a full field may have neither a blank nor a sign before it.
    Row row;
    std::string_view rest = line.substr(2);
    for (int k = 2; k >= 0; --k) {
      const std::size_t point = rest.find_last_of('.');
      if (point == rest.npos || point == 0)
        in_.fail_expected("three numbers", LineReader::quoted(line));
      const std::size_t first = point - (point > 1 && rest[point - 2] == '-' ? 2 : 1);
      const auto value = parse_real(trimmed(rest.substr(first)));
      if (!value || !std::isfinite(*value))
        in_.fail_expected("a number", LineReader::quoted(rest.substr(first)));
      row.values[k] = *value;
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
    for (; const auto row = next_row(); ++found) {
      if (!nodes_.emplace(row->node, row->values).second)
        in_.fail("node ", row->node, " comes twice; export the results again");
    }
    if (found != count) in_.fail_expected(text(count, " nodes"), text(found));
  }

  void read_result(double mass) {
    if (in_.line().find("MODAL") == std::string_view::npos) return;
    require_text();
    // The frequency, in Hz, has the twelve columns after the key and the set's name.
    const std::string_view header = in_.line().substr(in_.line().find("100C"));
    const auto hertz =
        header.size() > 22 ? parse_real(trimmed(header.substr(10, 12))) : std::nullopt;
    const double stiffness = mass * square(2.0 * std::numbers::pi * hertz.value_or(0.0));
    if (!hertz || *hertz < 0.0 || !std::isfinite(stiffness))
      in_.fail_expected("a frequency", LineReader::quoted(header));
    in_.require_line("the name of a result");
    const std::string_view result = in_.field(1, "the name of a result");
    if (result == "DISPI") {
      in_.fail("the modes are complex, as with cyclic symmetry; solve the whole structure");
    }
    if (result != "DISP") return;
    in_.require_at_most(masses_.size() + 1, "modes", file_limit::modes);
    std::size_t count = 0;
    for (; const auto row = next_row(); ++count) {
      if (masses_.empty()) add_point(row->node);
      if (count >= order_.size() || order_[count] != row->node) fail_other_nodes();
      shapes_.insert(shapes_.end(), row->values.begin(), row->values.end());
    }
    if (count != order_.size() || count == 0) fail_other_nodes();
    masses_.push_back(mass);
    stiffnesses_.push_back(stiffness);
  }

  void add_point(std::int64_t node) {
    const auto found = nodes_.find(node);
    if (found == nodes_.end())
      in_.fail("node ", node, " has a displacement but no coordinates; export the results again");
    order_.push_back(node);
    points_.insert(points_.end(), found->second.begin(), found->second.end());
  }

  [[noreturn]] void fail_other_nodes() const {
    in_.fail("every mode must list the same nodes, but mode ", masses_.size() + 1,
             " does not; write one node set in all steps");
  }

  LineReader in_;
  std::map<std::int64_t, std::array<double, 3>> nodes_;
  std::vector<std::int64_t> order_;  ///< the nodes that have displacements
  std::vector<double> points_;
  std::vector<double> shapes_;
  std::vector<double> masses_;
  std::vector<double> stiffnesses_;
};

/// The modes of CalculiX's `*FREQUENCY` steps, in the deck's units. They have unit modal masses.
inline Modes read_frd(const std::filesystem::path& path) { return FrdReader(path).read(); }

}  // namespace detail

}  // namespace couplet
