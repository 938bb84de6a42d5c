#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/vector.hpp"

namespace couplet {

/// One row of a history: named numbers in order. Refilled with the same names, it allocates
/// nothing.
class Record {
 public:
  void clear() { values_.clear(); }

  void add(std::string_view name, double value) {
    if (names_.size() == values_.size()) names_.emplace_back();
    names_[values_.size()] = name;
    values_.push_back(value);
  }

  std::size_t size() const { return values_.size(); }
  const std::string& name(std::size_t column) const { return names_[column]; }
  double value(std::size_t column) const { return values_[column]; }

 private:
  std::vector<std::string> names_;
  std::vector<double> values_;
};

/// A part that adds columns for its committed state to a history.
template <class Part>
concept Reporting = requires(const Part& part, Record& record) { part.report(record); };

/// A quantity over a grid, in SI units and the grid's own numbering.
struct Field {
  enum class Location { nodes, cells };

  std::string name{};
  int components = 1;
  Location location = Location::nodes;
  Vector values{};
};

/// A field in a fluid's own memory, order and units. It is valid until the fluid next changes.
struct FieldView {
  int components = 1;
  Field::Location location = Field::Location::nodes;
  std::span<const int> origins{};  ///< the grid's node or cell of each item
  const double* data = nullptr;
  Index stride = 1;  ///< from one item to the next
  double scale = 1.0;
  double offset = 0.0;

  Index size() const { return std::ssize(origins); }
  /// In SI units.
  double operator()(Index item, int component = 0) const {
    return offset + scale * data[stride * item + component];
  }
};

}  // namespace couplet
