#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/runtime/detail/parameter_text.hpp"
#include "couplet/runtime/parameter_file.hpp"

namespace couplet {

/// One field of a parameter struct, as a user names and types it.
struct NamedParameter {
  enum class Kind : std::uint8_t { flag, integer, real, text };

  std::string name{};
  ParameterInfo info{};
  Kind kind = Kind::real;
  bool is_list = false;
  std::vector<std::string> choices{};  ///< the texts allowed; any, if there are none
  std::vector<std::string> words{};    ///< the value; a list has several, an empty optional none
  bool given = false;                  ///< whether the user set it
  bool changed = false;                ///< whether to something other than its default

  /// The unit in which it is typed.
  std::string_view unit() const { return detail::in_degrees(info) ? "deg" : info.unit; }

  /// The value `typed` in TOML. Every spelling of a number gives the same text.
  std::string toml_value(std::vector<std::string> typed) const {
    for (std::string& word : typed) {
      double real = 0.0;
      std::int64_t whole = 0;
      if (kind == Kind::text) {
        word = detail::toml::quoted(word);
      } else if (kind == Kind::integer && detail::read_whole_word(word, whole) == std::errc{}) {
        word = text(whole);
      } else if (kind == Kind::real && detail::read_whole_word(word, real) == std::errc{}) {
        word = exact_text(real);
      }
    }
    const std::string value = detail::joined(typed, ", ");
    return is_list ? "[" + value + "]" : value;
  }

  /// The line of a file that gives the present value.
  std::string toml_line() const { return text(name, " = ", toml_value(words), "\n"); }
};

/// The fields of several parameter structs under one set of names, to be filled from a file or one
/// by one.
///
/// A field `mass_ratio` is named `mass-ratio`. A field `angle` in "rad" is named `angle-deg`, and
/// is typed in degrees. A field `tolerance` of a nested struct `solver` is `solver-tolerance`,
/// which a file may also give as `tolerance` in the table `[solver]`.
class ParameterSet {
 public:
  /// Whether errors speak of the keys of a file, or of `--options` and `--help`.
  enum class Wording : std::uint8_t { keys, options };

  explicit ParameterSet(Wording wording = Wording::keys) : wording_(wording) {}

  /// Adds the fields of `params`, but for those in `without`, as the table `table`. Their present
  /// values are the defaults. `params` must outlive every `read` and `set`, which write to it.
  template <Parameters Params>
  void add(Params& params, std::string_view table = "",
           const std::vector<std::string_view>& without = {}) {
    for_each_parameter(params, [&](const ParameterInfo& info, auto& field) {
      if (std::ranges::count(without, info.name) == 0) add_field(field, info, table);
    });
  }

  /// Limits the text `name` to `choices`.
  void restrict(std::string_view name, std::vector<std::string> choices) {
    parameters_[index_of(name)].choices = std::move(choices);
  }

  /// Sets the fields that the TOML file at `path` names. An unknown or repeated key, or a value
  /// that breaks its rule, is an `InputError` that names the file and the line, and no field
  /// changes.
  void read(const std::filesystem::path& path) { read(read_parameter_file(path)); }

  void read(const ParameterFile& file) {
    std::vector<int> lines(parameters_.size(), 0);
    for (const ParameterFile::Entry& entry : file.entries) {
      if (find(entry.name) == nullptr) file.refuse(entry.line, unknown_key(entry));
      const std::size_t index = index_of(entry.name);
      if (const int first = std::exchange(lines[index], entry.line); first > 0) {
        file.refuse(entry.line, text("the key \"", entry.key, "\" comes twice, first on line ",
                                     first, "; keep one"));
      }
      try {
        if (entry.words != parameters_[index].words) items_of(index, entry.words);
      } catch (const InputError& error) {
        file.refuse(entry.line, error.what());
      }
    }
    for (const ParameterFile::Entry& entry : file.entries) set(entry.name, entry.words);
  }

  /// Sets one field from the words that a user typed. Throws an `InputError` if they do not fit.
  void set(std::string_view name, const std::vector<std::string>& words) {
    const std::size_t index = index_of(name);
    NamedParameter& parameter = parameters_[index];
    // A default that is read back from `toml()` keeps its last bit, in degrees too.
    if (words != parameter.words) {
      addresses_[index].store(addresses_[index].field, items_of(index, words));
      parameter.words = words;
      parameter.changed = true;
    }
    parameter.given = true;
  }

  /// Gives a field another default. A field that the user has set keeps its value.
  void set_default(std::string_view name, const std::vector<std::string>& words) {
    NamedParameter& parameter = parameters_[index_of(name)];
    if (parameter.given) {
      parameter.changed = parameter.toml_value(parameter.words) != parameter.toml_value(words);
      return;
    }
    set(name, words);
    parameter.given = parameter.changed = false;
  }

  /// The values as they were added and then set, as a file for `read`. It has no line for an empty
  /// optional.
  std::string toml() const {
    std::string out;
    for (const NamedParameter& parameter : parameters_) {
      if (parameter.is_list || !parameter.words.empty()) out += parameter.toml_line();
    }
    return out;
  }

  /// All of them, in the order in which they were added.
  const std::vector<NamedParameter>& parameters() const { return parameters_; }

  /// The parameter called `name`, which must exist.
  const NamedParameter& operator[](std::string_view name) const {
    return parameters_[index_of(name)];
  }

  /// The same, or null if there is none.
  const NamedParameter* find(std::string_view name) const {
    for (const NamedParameter& parameter : parameters_) {
      if (parameter.name == name) return &parameter;
    }
    return nullptr;
  }

 private:
  using Kind = NamedParameter::Kind;

  template <Parameters Nested>
  void add_field(Nested& nested, const ParameterInfo& info, std::string_view table) {
    add(nested, full_name(table, info.name));
  }

  template <detail::TypedField Field>
  void add_field(Field& field, const ParameterInfo& info, std::string_view table) {
    using Item = typename detail::ItemOf<Field>::type;
    constexpr Kind kind = std::same_as<Item, bool>    ? Kind::flag
                          : std::integral<Item>       ? Kind::integer
                          : std::floating_point<Item> ? Kind::real
                                                      : Kind::text;
    NamedParameter& added = append(table, info, detail::address_of(field));
    added.kind = kind;
    added.is_list = detail::ItemOf<Field>::is_list;
    detail::append_words(info, field, added.words);
  }

  static std::string full_name(std::string_view table, std::string_view field) {
    return detail::toml::name_of(text(table, table.empty() ? "" : ".", field));
  }

  NamedParameter& append(std::string_view table, const ParameterInfo& info,
                         const detail::FieldAddress& address) {
    const std::string name = full_name(table, info.name) + (detail::in_degrees(info) ? "-deg" : "");
    if (find(name) != nullptr)
      throw std::logic_error(text(name, " is added twice; give one of its structs a table"));
    addresses_.push_back(address);
    return parameters_.emplace_back(NamedParameter{.name = name, .info = info});
  }

  std::size_t index_of(std::string_view name) const {
    const NamedParameter* const found = find(name);
    if (found == nullptr) throw std::logic_error(text("no parameter is called ", name));
    return found - parameters_.data();
  }

  std::string unknown_key(const ParameterFile::Entry& entry) const {
    std::string reason = text("unknown key \"", entry.key, "\"");
    if (entry.name != detail::toml::name_of(entry.key))
      reason += text(", which under its table is ", entry.name);
    if (find(entry.name + "-deg") != nullptr)
      return text(reason, "; give the angle in degrees, as ", entry.key, "-deg");
    if (wording_ == Wording::options) return reason + "; --help lists the keys";
    detail::Words names;
    for (const NamedParameter& parameter : parameters_) names.push_back(parameter.name);
    return text(reason, "; the keys are ", detail::joined(names, ", "));
  }

  [[noreturn]] void refuse(const NamedParameter& parameter, std::string_view rule,
                           std::string_view word) const {
    const bool options = wording_ == Wording::options;
    throw InputError(text(options ? "--" : "", parameter.name, " must be ", rule, ", but is \"",
                          word, "\" (it is the ", parameter.info.meaning, "); ",
                          options ? "see --help" : "correct it, or leave it out"));
  }

  std::vector<detail::Item> items_of(std::size_t index, const detail::Words& words) const {
    const NamedParameter& parameter = parameters_[index];
    if (!parameter.is_list && words.size() != 1)
      refuse(parameter, "one value", detail::joined(words, ", "));
    std::vector<detail::Item> items;
    for (const std::string& word : words) {
      if (parameter.kind == Kind::text) {
        if (!parameter.choices.empty() && std::ranges::count(parameter.choices, word) == 0)
          refuse(parameter, "one of " + detail::joined(parameter.choices, ", "), word);
        items.push_back({.string = word});
      } else if (parameter.kind == Kind::flag) {
        if (word != "true" && word != "false") refuse(parameter, "true or false", word);
        items.push_back({.whole = word == "true" ? 1 : 0});
      } else {
        items.push_back(number_of(parameter, addresses_[index].range, word));
      }
    }
    return items;
  }

  /// The number in `word`, which must obey the parameter's rule and be in the `range` of its type.
  detail::Item number_of(const NamedParameter& parameter, const Rule& range,
                         std::string_view word) const {
    const bool whole = parameter.kind == Kind::integer;
    detail::Item item;
    const std::errc error = whole ? detail::read_whole_word(word, item.whole)
                                  : detail::read_whole_word(word, item.real);
    if (error == std::errc::invalid_argument)
      refuse(parameter, whole ? "a whole number" : "a number", word);
    if (error != std::errc{}) refuse(parameter, "of ordinary size", word);

    const double unit = detail::in_degrees(parameter.info) ? detail::radians_per_degree : 1.0;
    item.real = whole ? static_cast<double>(item.whole) : item.real * unit;
    if (Rule rule = parameter.info.rule; !rule.admits(item.real)) {
      rule.low /= unit;
      rule.high /= unit;
      refuse(parameter, rule.describe(), word);
    }
    if (!range.admits(item.real)) refuse(parameter, "of ordinary size", word);
    return item;
  }

  Wording wording_;
  std::vector<NamedParameter> parameters_;
  std::vector<detail::FieldAddress> addresses_;
};

/// Returns `defaults`, with the fields that the TOML file at `path` names set from it. A
/// `ParameterSet` fills several structs from one file.
template <Parameters Params>
Params read_parameters(const std::filesystem::path& path, Params defaults = {}) {
  ParameterSet set;
  set.add(defaults);
  set.read(path);
  return defaults;
}

/// The text of a file from which `read_parameters` gives `params`.
template <Parameters Params>
std::string parameters_toml(Params params) {
  ParameterSet set;
  set.add(params);
  return set.toml();
}

}  // namespace couplet
