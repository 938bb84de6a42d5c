#pragma once

#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "couplet/core/error.hpp"

namespace couplet {

/// The values that a parameter may take. No rule admits NaN or an infinity.
struct Rule {
  static constexpr double unbounded = std::numeric_limits<double>::infinity();
  double low = -unbounded;
  double high = unbounded;
  bool low_included = false;
  bool high_included = false;

  constexpr bool admits(double value) const {
    return (low_included ? value >= low : value > low) &&
           (high_included ? value <= high : value < high);
  }

  /// The rule in words, to follow "must be".
  [[gnu::noinline]] std::string describe() const {
    const std::string lower = detail::text(low_included ? "at least " : "above ", low);
    const std::string upper = detail::text(high_included ? "at most " : "below ", high);
    if (std::isinf(low)) return std::isinf(high) ? "finite" : "finite and " + upper;
    return std::isinf(high) ? "finite and " + lower : lower + " and " + upper;
  }
};

namespace rule {
constexpr Rule above(double low) { return {.low = low}; }
constexpr Rule at_least(double low) { return {.low = low, .low_included = true}; }
constexpr Rule between(double low, double high) { return {low, high, true, true}; }
constexpr Rule inside(double low, double high) { return {low, high, false, false}; }
inline constexpr Rule any{};
inline constexpr Rule positive = above(0.0);
inline constexpr Rule non_negative = at_least(0.0);
}  // namespace rule

/// What is known about one field of a parameter struct.
struct ParameterInfo {
  std::string_view name;
  Rule rule;
  std::string_view unit;
  std::string_view meaning;
};

/// An aggregate whose fields were declared with `COUPLET_PARAMETERS`.
template <class T>
concept Parameters = requires { std::remove_cvref_t<T>::field_visitor(); };

namespace detail {
/// For a policy that has nothing to set.
struct NoParams {
  static constexpr auto field_visitor() {
    return [](const auto& /*params*/, const auto& /*visit*/) {};
  }
};
}  // namespace detail

/// Calls `visit(info, value)` for each field in order. Nested structs are passed whole.
template <Parameters Params, std::copy_constructible Visitor>
constexpr void for_each_parameter(Params& params, const Visitor& visit) {
  std::remove_const_t<Params>::field_visitor()(params, visit);
}

namespace detail {

[[gnu::noinline]] inline void check_number(std::string_view owner, const ParameterInfo& info,
                                           double value) {
  if (info.rule.admits(value)) return;
  throw InputError(text(owner, ": ", info.name, " must be ", info.rule.describe(), ", but is ",
                        value, "; set it to a value in that range (it is the ", info.meaning,
                        info.unit.empty() ? "" : ", in ", info.unit, ")"));
}

template <std::copyable Value>
void check_parameter(std::string_view owner, const ParameterInfo& info, const Value& value) {
  if constexpr (Parameters<Value>) {
    for_each_parameter(value, [&](const ParameterInfo& inner, const auto& field) {
      check_parameter(owner, inner, field);
    });
  } else if constexpr (requires { value.has_value(); }) {
    if (value.has_value()) check_parameter(owner, info, *value);
  } else if constexpr (requires { value.begin(); } &&
                       !std::convertible_to<Value, std::string_view>) {
    for (const auto& entry : value) check_parameter(owner, info, entry);
  } else if constexpr (std::is_arithmetic_v<Value> && !std::same_as<Value, bool>) {
    check_number(owner, info, static_cast<double>(value));
  }
}

}  // namespace detail

/// Returns `params` if every field obeys its rule. Otherwise throws an `InputError` that names
/// `owner`, the field, the rule and the value.
template <Parameters Params>
Params checked(std::string_view owner, Params params) {
  detail::check_parameter(owner, {}, params);
  return params;
}

}  // namespace couplet

/// Declares the fields of the aggregate `Self`, each once, as
/// `(type, name, default, rule, "unit", "meaning")`. The meaning is a noun phrase with no article.
/// A field may be a number, a `bool`, a string, an optional or a vector of those, or another
/// parameter struct. Put a default that contains a comma in parentheses.
#define COUPLET_PARAMETERS(Self, ...)                                         \
  COUPLET_DETAIL_EACH(COUPLET_DETAIL_MEMBER, __VA_ARGS__)                     \
  static constexpr auto field_visitor() {                                     \
    return [](std::convertible_to<Self> auto& reflected, const auto& visit) { \
      COUPLET_DETAIL_EACH(COUPLET_DETAIL_FIELD, __VA_ARGS__)                  \
    };                                                                        \
  }

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names
#define COUPLET_DETAIL_MEMBER(type, name, initial, rule, unit, meaning) type name = initial;
#define COUPLET_DETAIL_FIELD(type, name, initial, rule, unit, meaning) \
  visit(::couplet::ParameterInfo{#name, rule, unit, meaning}, reflected.name);
// NOLINTEND(bugprone-macro-parentheses)

// Applies `macro` to each parenthesised argument. Each rescan unrolls one more, up to 40.
#define COUPLET_DETAIL_EACH(macro, ...) \
  COUPLET_DETAIL_RESCAN(COUPLET_DETAIL_NEXT(macro, __VA_ARGS__, ))
#define COUPLET_DETAIL_NEXT(macro, first, ...) \
  macro first __VA_OPT__(COUPLET_DETAIL_AGAIN COUPLET_DETAIL_CALL(macro, __VA_ARGS__))
#define COUPLET_DETAIL_AGAIN() COUPLET_DETAIL_NEXT
#define COUPLET_DETAIL_CALL ()
#define COUPLET_DETAIL_RESCAN(...) \
  COUPLET_DETAIL_RESCAN9(COUPLET_DETAIL_RESCAN9(COUPLET_DETAIL_RESCAN9(__VA_ARGS__)))
#define COUPLET_DETAIL_RESCAN9(...) \
  COUPLET_DETAIL_RESCAN3(COUPLET_DETAIL_RESCAN3(COUPLET_DETAIL_RESCAN3(__VA_ARGS__)))
#define COUPLET_DETAIL_RESCAN3(...) \
  COUPLET_DETAIL_RESCAN1(COUPLET_DETAIL_RESCAN1(COUPLET_DETAIL_RESCAN1(__VA_ARGS__)))
#define COUPLET_DETAIL_RESCAN1(...) __VA_ARGS__
