#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/io/detail/text_decoding.hpp"

// A CGNS file is a tree of nodes, each with a name, a label that says what it is, and an array. The
// nodes that describe the grid are copied out of the file as a list of records, and all else works
// on that copy, with no help from CGNS's library.

namespace couplet::detail::cgns {

/// What comes before a node's array in the list. A node's children follow it, one level deeper.
struct Record {
  /// The labels of the last record. That of a failure has its cause and fix as its array.
  static constexpr std::string_view success = "End";
  static constexpr std::string_view failure = "Failure";

  std::uint64_t bytes = 0;
  std::array<char, 32> name{};
  std::array<char, 32> label{};
  std::array<char, 4> type{};  ///< as in the file: "C1", "I4", "R8" and so on
  std::uint32_t depth = 0;     ///< 1 for a child of the root, and 0 in the last record

  static std::string packed(int depth, std::string_view name, std::string_view label,
                            std::string_view type, std::size_t bytes) {
    Record record{.bytes = bytes, .depth = static_cast<std::uint32_t>(depth)};
    name.copy(record.name.data(), record.name.size());
    label.copy(record.label.data(), record.label.size());
    type.copy(record.type.data(), record.type.size());
    return {reinterpret_cast<const char*>(&record), sizeof record};
  }
};

/// The bytes of one value of a CGNS data type, or 0 if we have no use for that type.
inline std::size_t width_of(std::string_view type) {
  if (type == "C1") return 1;
  if (type == "I4" || type == "U4" || type == "R4") return 4;
  return type == "I8" || type == "U8" || type == "R8" ? 8 : 0;
}

/// Text without the blanks or zeros that pad it to a fixed length.
inline std::string_view unpadded(std::string_view words) {
  return trimmed(words.substr(0, words.find('\0')));
}

/// Text from the file, made fit for a message.
inline std::string printable(std::string_view words) {
  std::string out(words.substr(0, 200));
  std::ranges::replace_if(out, is_control, '?');
  return out;
}

struct Node {
  std::string name{};  ///< the root's is that of the file
  std::string label{};
  std::string type{};
  std::string_view data{};
  std::size_t index = 0;  ///< in its tree
  const Node* parent = nullptr;
  std::vector<const Node*> children{};

  const Node* named(std::string_view child) const {
    const auto found = std::ranges::find(children, child, &Node::name);
    return found == children.end() ? nullptr : *found;
  }

  const Node& required(std::string_view child) const {
    if (const Node* found = named(child)) return *found;
    fail_damaged("it has no ", child);
  }

  const Node* first(std::string_view kind) const {
    const auto found = std::ranges::find(children, kind, &Node::label);
    return found == children.end() ? nullptr : *found;
  }

  std::vector<const Node*> all(std::string_view kind) const {
    std::vector<const Node*> found;
    for (const Node* child : children) {
      if (child->label == kind) found.push_back(child);
    }
    return found;
  }

  /// The text of its first child of that `kind`, if there is one.
  std::string_view word(std::string_view kind, std::string_view otherwise = "") const {
    const Node* child = first(kind);
    return child == nullptr ? otherwise : unpadded(child->data);
  }

  /// The number of values in its array.
  std::int64_t size() const {
    return width_of(type) == 0 ? 0 : static_cast<std::int64_t>(data.size() / width_of(type));
  }

  std::int64_t integer(std::int64_t k) const {
    if (type == "I4") return value<std::int32_t>(k);
    if (type == "I8" || type == "U8") return value<std::int64_t>(k);
    if (type == "U4") return value<std::uint32_t>(k);
    fail_damaged("it holds no integers");
  }

  double real(std::int64_t k) const {
    if (type == "R8") return value<double>(k);
    if (type == "R4") return value<float>(k);
    fail_damaged("it holds no real numbers");
  }

  bool has_nonzero_real() const {
    for (std::int64_t k = 0; k < size(); ++k) {
      if (real(k) != 0.0) return true;
    }
    return false;
  }

  /// As `/Base/Zone/ZoneBC/wall`.
  std::string path() const {
    std::string out;
    for (const Node* node = this; node->parent != nullptr; node = node->parent)
      out.insert(0, '/' + printable(node->name));
    return out.empty() ? "/" : out;
  }

  template <Printable... Pieces>
  [[noreturn]] void fail(const Pieces&... pieces) const {
    const Node* root = this;
    while (root->parent != nullptr) root = root->parent;
    throw InputError(text(root->name, ": ", path(), ": ", pieces...));
  }

  template <Printable... Pieces>
  [[noreturn]] void fail_damaged(const Pieces&... pieces) const {
    fail(pieces..., "; the file is damaged or breaks the CGNS standard: export it again");
  }

 private:
  template <std::regular Value>
  Value value(std::int64_t k) const {
    if (k < 0 || static_cast<std::size_t>(k) >= data.size() / sizeof(Value))
      fail_damaged("it has only ", size(), " values, and more are needed");
    Value result{};
    std::memcpy(&result, data.data() + k * sizeof(Value), sizeof(Value));
    return result;
  }
};

/// The nodes of a list of records, whose arrays they point into.
class Tree {
 public:
  /// Throws an `InputError` unless the list ends in success.
  Tree(const std::string& file, std::string_view records) {
    std::vector<Node*> ancestors{&nodes_.emplace_back(Node{.name = file})};
    const auto words = [](const auto& field) {
      return std::string(unpadded({field.data(), field.size()}));
    };
    for (Record record; records.size() >= sizeof record;) {
      std::memcpy(&record, records.data(), sizeof record);
      records.remove_prefix(sizeof record);
      if (record.bytes > records.size() || record.depth > ancestors.size()) break;
      const std::string_view data = records.substr(0, record.bytes);
      records.remove_prefix(data.size());
      if (record.depth == 0) {
        if (words(record.label) == Record::success) return;
        if (words(record.label) != Record::failure) break;
        throw InputError(text(file, ": ", data));
      }
      ancestors.resize(record.depth);
      Node& node =
          nodes_.emplace_back(Node{words(record.name), words(record.label), words(record.type),
                                   data, nodes_.size(), ancestors.back()});
      ancestors.back()->children.push_back(&node);
      ancestors.push_back(&node);
    }
    nodes_.back().fail("CGNS's library crashed or hung on what follows this node; the file is ",
                       "damaged: export or copy it again");
  }
  Tree(const Tree&) = delete;
  Tree& operator=(const Tree&) = delete;
  ~Tree() = default;

  const Node& root() const { return nodes_.front(); }
  const Node& operator[](std::size_t index) const { return nodes_[index]; }

 private:
  std::deque<Node> nodes_;
};

/// A node, and the number of one of its elements or vertices, as one number for `GridDraft`.
inline std::size_t position_of(const Node& node, std::int64_t item = 0) {
  return (node.index << 32U) | static_cast<std::uint32_t>(item);
}

/// Tells a `GridDraft` where in the tree each item is from, as a `LineReader` does with lines.
class Cursor {
 public:
  explicit Cursor(const Tree& tree) : tree_(&tree) {}

  void move_to(std::size_t position) { position_ = position; }
  std::size_t position() const { return position_; }

  void require_at_most(std::size_t count, std::string_view what, int limit) const {
    if (count <= static_cast<std::size_t>(limit)) return;
    fail("the file has more ", what, " than the limit of ", limit, "; export fewer");
  }

  template <Printable... Pieces>
  [[noreturn]] void fail(const Pieces&... pieces) const {
    fail_at(position_, text(pieces...));
  }

  [[noreturn]] void fail_at(std::size_t position, std::string_view message) const {
    const Node& node = (*tree_)[position >> 32U];
    const auto item = static_cast<std::uint32_t>(position);
    if (item == 0) node.fail(message);
    node.fail(node.label == "GridCoordinates_t" ? "vertex " : "element ", item, ": ", message);
  }

 private:
  const Tree* tree_;
  std::size_t position_ = 0;
};

}  // namespace couplet::detail::cgns
