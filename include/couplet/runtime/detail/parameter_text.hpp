#pragma once

// Between a field of a parameter struct and the words that a user types for it. Only the last step,
// into the field's own type, is a template.

#include <algorithm>
#include <charconv>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <numbers>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet::detail {

using Words = std::vector<std::string>;

inline constexpr double radians_per_degree = std::numbers::pi / 180.0;

/// An angle is kept in radians, and typed in degrees.
inline bool in_degrees(const ParameterInfo& info) { return info.unit == "rad"; }

inline std::string joined(const Words& words, std::string_view separator) {
  std::string out;
  for (const std::string& word : words) out += text(&word == words.data() ? "" : separator, word);
  return out;
}

/// The type of a field's single values: itself, or what its optional or its vector holds.
template <class Field>
struct ItemOf {
  using type = Field;
  static constexpr bool is_list = false;
};
template <class Item>
struct ItemOf<std::optional<Item>> : ItemOf<Item> {};
template <class Item>
struct ItemOf<std::vector<Item>> {
  using type = Item;
  static constexpr bool is_list = true;
};

template <class Field>
concept TypedField = std::is_arithmetic_v<typename ItemOf<Field>::type> ||
                     std::same_as<typename ItemOf<Field>::type, std::string>;

/// One value that was read from a word. The field's type tells which member holds it.
struct Item {
  double real = 0.0;
  std::int64_t whole = 0;  ///< a switch is 0 or 1
  std::string string{};
};

/// Reads all of `word`, the same in every locale.
template <class Number>
  requires std::is_arithmetic_v<Number>
std::errc read_whole_word(std::string_view word, Number& value) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  const bool has_rest = error == std::errc{} && stop != word.data() + word.size();
  return has_rest ? std::errc::invalid_argument : error;
}

inline std::string real_word(const ParameterInfo& info, double value) {
  if (!in_degrees(info)) return exact_text(value);
  // Six digits hide the round-off of the conversion, if they are all that the angle has.
  const std::string brief = text(value / radians_per_degree);
  double read = 0.0;
  read_whole_word(brief, read);
  const bool suffices = std::abs(read * radians_per_degree - value) <= 1e-15 * std::abs(value);
  return suffices ? brief : exact_text(value / radians_per_degree);
}

template <TypedField Field>
void append_words(const ParameterInfo& info, const Field& field, Words& words) {
  if constexpr (requires { field.has_value(); }) {
    if (field) append_words(info, *field, words);
  } else if constexpr (ItemOf<Field>::is_list) {
    for (const typename Field::value_type& item : field) append_words(info, item, words);
  } else if constexpr (std::same_as<Field, bool>) {
    words.emplace_back(field ? "true" : "false");
  } else if constexpr (std::floating_point<Field>) {
    words.push_back(real_word(info, static_cast<double>(field)));
  } else {
    words.push_back(text(field));
  }
}

template <TypedField Field>
Field field_from(const std::vector<Item>& items) {
  if constexpr (requires(Field field) { field.has_value(); }) {
    return field_from<typename Field::value_type>(items);
  } else if constexpr (ItemOf<Field>::is_list) {
    Field list;
    list.reserve(items.size());
    for (const Item& item : items) list.push_back(field_from<typename Field::value_type>({item}));
    return list;
  } else if constexpr (std::floating_point<Field>) {
    return static_cast<Field>(items[0].real);
  } else if constexpr (std::integral<Field>) {
    return static_cast<Field>(items[0].whole);
  } else {
    return items[0].string;
  }
}

/// Where a field is, and what its type can hold.
struct FieldAddress {
  void* field = nullptr;
  void (*store)(void* field, const std::vector<Item>& items) = nullptr;
  Rule range = rule::any;
};

template <TypedField Field>
FieldAddress address_of(Field& field) {
  FieldAddress address{&field, [](void* target, const std::vector<Item>& items) {
                         *static_cast<Field*>(target) = field_from<Field>(items);
                       }};
  using Limits = std::numeric_limits<typename ItemOf<Field>::type>;
  if constexpr (Limits::is_specialized) {
    address.range =
        rule::between(static_cast<double>(Limits::lowest()), static_cast<double>(Limits::max()));
  }
  return address;
}

}  // namespace couplet::detail
