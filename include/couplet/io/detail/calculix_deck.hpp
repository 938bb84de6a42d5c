#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/io/detail/line_reader.hpp"

namespace couplet::detail {

/// What a CalculiX deck says of one node.
struct DeckNode {
  /// The bits 1, 2 and 4 say that `*BOUNDARY` holds the first, second and third direction.
  static constexpr unsigned all_held = 7;
  static constexpr unsigned local_axes = 8;  ///< from `*TRANSFORM`

  std::optional<std::array<double, 3>> point{};
  unsigned marks = 0;
  /// Whether it is on a solid, shell, beam or plane element. Others may stand for a rotation or
  /// for the ground.
  bool material = false;
  /// Whether CalculiX puts several nodes across the thickness in its place.
  bool expanded = false;
  bool plane = false;

  /// Whether it cannot move along this global axis.
  bool is_held(int axis) const {
    if (plane && axis == 2) return true;
    if ((marks & local_axes) != 0) return (marks & all_held) == all_held;
    return (marks & (1U << axis)) != 0;
  }
};

struct Deck {
  std::map<std::int64_t, DeckNode> nodes;
  std::optional<int> modes_asked;  ///< by the step that stores the matrices
  bool reduced_integration = false;
};

/// Reads the nodes of a CalculiX deck, and their supports in the step that stores the matrices.
/// As in CalculiX, blanks and case mean nothing, and a set may be used before it is defined.
class DeckReader {
 public:
  explicit DeckReader(std::filesystem::path path) : path_(std::move(path)) {}

  Deck read() && {
    read_file(path_, 0);
    for (const auto& [members, marks] : supports_) mark(members, marks);
    for (const std::string& set : transformed_) mark({.sets = {set}}, DeckNode::local_axes);
    if (stores_local_axes_ && !transformed_.empty()) {
      throw InputError(text(path_.string(), ": the matrices are stored in the local axes of ",
                            "*TRANSFORM; remove GLOBAL=NO from *FREQUENCY, and solve again"));
    }
    for (const auto& [number, node] : deck_.nodes) {
      if (node.point) continue;
      throw InputError(text(path_.string(), ": node ", number, " of an element has no ",
                            "coordinates; give the whole deck that CalculiX solved"));
    }
    return std::move(deck_);
  }

 private:
  enum class Card : std::uint8_t { other, node, element, set, generated_set, boundary, frequency };

  struct Range {
    std::int64_t first = 0;
    std::int64_t last = 0;
    std::int64_t stride = 1;
  };

  /// Sets are kept as they are written, since a few lines can name very many nodes.
  struct Members {
    std::vector<Range> ranges{};
    std::vector<std::string> sets{};
    unsigned marks = 0;  ///< that its nodes have been given
  };

  struct ElementType {
    int nodes = 0;  ///< or 0 if they are those of one line
    bool expanded = false;
    bool plane = false;
  };

  void read_file(const std::filesystem::path& path, int depth) {
    LineReader in(path);
    while (!finished_ && in.next_raw_line()) {
      split(in.line());
      if (fields_.empty() || fields_[0].starts_with("**")) continue;
      if (fields_[0] == "*include") {
        if (depth == file_limit::include_depth) {
          in.fail("files include one another more deeply than the limit of ", depth,
                  "; check that none includes itself");
        }
        read_file(included_file(in), depth + 1);
      } else if (fields_[0].starts_with('*')) {
        begin_card(in);
      } else {
        read_data(in);
      }
    }
  }

  /// Fills `fields_`, without the empty ones at the end.
  void split(std::string_view line) {
    line_ = lower_case(trimmed(line));
    std::erase_if(line_, [](char c) { return c == ' ' || c == '\t'; });
    fields_.clear();
    for (std::size_t first = 0; first < line_.size();) {
      const std::size_t end = std::min(line_.find(',', first), line_.size());
      fields_.push_back(std::string_view(line_).substr(first, end - first));
      first = end + 1;
    }
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  }

  /// CalculiX looks for it from the job's folder, whichever file includes it.
  std::filesystem::path included_file(const LineReader& in) const {
    std::string name(trimmed(in.line().substr(in.line().find('=') + 1)));
    std::erase(name, '"');
    if (name.ends_with(',')) name.pop_back();
    std::filesystem::path path = path_.parent_path() / in.checked_name(name);
    std::error_code ignored;
    if (!is_regular_file(path, ignored)) {
      in.fail("the included file ", LineReader::quoted(name),
              " is missing; put it where CalculiX found it");
    }
    return path;
  }

  /// The value of a keyword's parameter, whose `name` ends in `=` if it has one.
  std::optional<std::string> parameter(std::string_view name) const {
    for (const std::string_view field : fields_) {
      if (field.starts_with(name)) return std::string(field.substr(name.size()));
    }
    return std::nullopt;
  }

  void begin_card(const LineReader& in) {
    if (nodes_to_come_ > 0) fail_expected(in, "the rest of an element's nodes", in.line());
    const std::string_view keyword = fields_[0];
    const std::optional<std::string> set = parameter("nset=");
    card_ = Card::other;
    set_ = nullptr;
    if (keyword == "*node") {
      card_ = Card::node;
      if (set) set_ = &sets_[*set];
    } else if (keyword == "*nset" && set) {
      card_ = parameter("generate") ? Card::generated_set : Card::set;
      set_ = &sets_[*set];
    } else if (keyword == "*element") {
      const std::string type = parameter("type=").value_or("");
      deck_.reduced_integration = deck_.reduced_integration || type.ends_with('r');
      element_type_ = material_element(type);
      if (element_type_) card_ = Card::element;
    } else if (keyword == "*boundary") {
      card_ = Card::boundary;
      // Only a step's first card can remove the earlier supports.
      if (parameter("op=") == "new" && !step_has_boundary_) supports_.clear();
      step_has_boundary_ = true;
    } else if (keyword == "*transform" && set) {
      transformed_.push_back(*set);
    } else if (keyword == "*frequency" && parameter("solver=") == "matrixstorage") {
      card_ = Card::frequency;
      stores_matrices_ = true;
      stores_local_axes_ = parameter("global=") == "no";
    } else if (keyword == "*step") {
      step_has_boundary_ = false;
    } else if (keyword == "*endstep") {
      finished_ = stores_matrices_;  // CalculiX stops there.
    }
  }

  /// Nothing for a spring, a dashpot, a point mass, a coupling, a ring or a fluid.
  static std::optional<ElementType> material_element(std::string_view type) {
    for (const std::string_view family : {"c3d", "s", "m3d", "cps", "cpe"}) {
      if (!type.starts_with(family)) continue;
      const std::string_view rest = type.substr(family.size());
      const auto nodes = parse_exactly<int>(rest.substr(0, rest.find_first_not_of("0123456789")));
      if (nodes) return ElementType{*nodes, family != "c3d", family.starts_with("cp")};
    }
    if (type.starts_with('b') || type.starts_with('t')) return ElementType{.expanded = true};
    if (type.starts_with('u')) return ElementType{};
    return std::nullopt;
  }

  void read_data(const LineReader& in) {
    switch (card_) {
      case Card::node:
        return read_node(in);
      case Card::element:
        return read_element(in);
      case Card::set:
        for (const std::string_view field : fields_) add_member(*set_, field);
        return;
      case Card::generated_set:
        return set_->ranges.push_back({positive(in, 0, "a node's number"),
                                       positive(in, 1, "a node's number"),
                                       fields_.size() > 2 ? positive(in, 2, "a stride") : 1});
      case Card::boundary:
        return read_support(in);
      case Card::frequency:
        if (const auto count = parse_exactly<int>(fields_[0]); count && *count > 0)
          deck_.modes_asked = std::min(*count, file_limit::modes);
        return;
      case Card::other:
        return;
    }
  }

  void read_node(const LineReader& in) {
    const std::int64_t number = positive(in, 0, "a node's number");
    std::array<double, 3> point{};
    for (std::size_t k = 1; k < std::min<std::size_t>(fields_.size(), 4); ++k) {
      if (fields_[k].empty()) continue;
      // CalculiX built the matrices from the first 20 characters.
      const auto value = parse_real(fields_[k].substr(0, 20));
      if (!value || !(std::abs(*value) <= file_limit::coordinate))
        fail_expected(in, "a coordinate", fields_[k]);
      point[k - 1] = *value;
    }
    node_numbered(in, number).point = point;
    if (set_ != nullptr) set_->ranges.push_back({number, number});
  }

  /// An element's nodes may go on over several lines. The first begins with its own number.
  void read_element(const LineReader& in) {
    std::size_t k = 0;
    if (nodes_to_come_ == 0) {
      positive(in, k++, "an element's number");
      nodes_to_come_ = element_type_->nodes > 0 ? element_type_->nodes : fields_.size() - 1;
    }
    for (; k < fields_.size() && nodes_to_come_ > 0; ++k, --nodes_to_come_) {
      DeckNode& node = node_numbered(in, positive(in, k, "a node's number"));
      node.material = true;
      node.expanded = node.expanded || element_type_->expanded;
      node.plane = node.plane || element_type_->plane;
    }
  }

  /// A node or a set, the first direction that is held, and the last if that is another.
  void read_support(const LineReader& in) {
    const std::int64_t first = integer(in, 1, "a direction");
    const bool several = fields_.size() > 2 && !fields_[2].empty();
    const std::int64_t last = several ? integer(in, 2, "a direction") : first;
    auto& [members, marks] = supports_.emplace_back();
    add_member(members, fields_[0]);
    for (int axis = 0; axis < 3; ++axis) {
      if (first <= axis + 1 && axis + 1 <= last) marks |= 1U << axis;
    }
  }

  static void add_member(Members& members, std::string_view field) {
    if (const auto number = parse_exactly<std::int64_t>(field)) {
      members.ranges.push_back({*number, *number});
    } else if (!field.empty()) {
      members.sets.emplace_back(field);
    }
  }

  /// Gives `marks` to these nodes. No set is visited twice for one mark.
  void mark(const Members& members, unsigned marks) {
    for (std::vector<const Members*> waiting{&members}; !waiting.empty();) {
      const Members& next = *waiting.back();
      waiting.pop_back();
      for (const auto& [first, last, stride] : next.ranges) {
        auto node = deck_.nodes.lower_bound(first);
        for (; node != deck_.nodes.end() && node->first <= last; ++node) {
          if ((node->first - first) % stride == 0) node->second.marks |= marks;
        }
      }
      for (const std::string& name : next.sets) {
        Members& set = sets_[name];
        if ((set.marks & marks) == marks) continue;
        set.marks |= marks;
        waiting.push_back(&set);
      }
    }
  }

  DeckNode& node_numbered(const LineReader& in, std::int64_t number) {
    DeckNode& node = deck_.nodes[number];
    in.require_at_most(deck_.nodes.size(), "nodes", file_limit::nodes);
    return node;
  }

  std::int64_t integer(const LineReader& in, std::size_t k, std::string_view what) const {
    std::string_view field = k < fields_.size() ? fields_[k] : "";
    if (field.starts_with('+')) field.remove_prefix(1);
    if (const auto value = parse_exactly<std::int64_t>(field)) return *value;
    fail_expected(in, what, field);
  }

  std::int64_t positive(const LineReader& in, std::size_t k, std::string_view what) const {
    const std::int64_t value = integer(in, k, what);
    if (value < 1) fail_expected(in, what, fields_[k]);
    return value;
  }

  [[noreturn]] static void fail_expected(const LineReader& in, std::string_view what,
                                         std::string_view found) {
    in.fail("expected ", what, ", but found ", LineReader::quoted(found),
            "; give the deck as CalculiX solved it");
  }

  std::filesystem::path path_;
  std::string line_;
  std::vector<std::string_view> fields_;

  // The card that is being read. An included file may go on with it.
  Card card_ = Card::other;
  Members* set_ = nullptr;
  std::optional<ElementType> element_type_;
  std::size_t nodes_to_come_ = 0;
  bool step_has_boundary_ = false;
  bool finished_ = false;

  Deck deck_;
  std::map<std::string, Members> sets_;
  std::vector<std::pair<Members, unsigned>> supports_;
  std::vector<std::string> transformed_;
  bool stores_matrices_ = false;
  bool stores_local_axes_ = false;
};

}  // namespace couplet::detail
