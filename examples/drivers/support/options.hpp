#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "couplet/core/parameters.hpp"

namespace examples {

/// How the fields of one parameter struct are offered.
struct Offer {
  std::string group = "Case";               ///< the heading in `--help`
  std::string prefix{};                     ///< put before each name: "grid" gives `--grid-NAME`
  std::vector<std::string_view> without{};  ///< fields that the program sets itself
  bool recorded = true;                     ///< whether `Options::toml()` lists them
};

/// A command line whose options are the fields of reflected parameter structs.
///
/// A field `mass_ratio` becomes `--mass-ratio`, a field `angle` in "rad" becomes `--angle-deg`, and
/// a field `tolerance` of a nested struct `newton` becomes `--newton-tolerance`. Its value when
/// offered is the default.
class Options {
 public:
  using Target =
      std::variant<bool*, int*, std::int64_t*, double*, std::string*, std::optional<int>*,
                   std::optional<double>*, std::vector<double>*, std::vector<std::string>*>;

  struct Option {
    std::string name{};
    couplet::ParameterInfo info{};
    Target target{};
    std::string group{};
    bool recorded = true;
    std::vector<std::string> choices{};
    std::vector<std::string> words{};  ///< the value as the user would type it; a list has several
    bool given = false;
    bool changed = false;  ///< from the default, which a file written by `toml()` gives too
  };

  Options(std::string program, std::string summary);

  /// `params` must outlive `parse`, which writes to it.
  template <couplet::Parameters Params>
  void offer(Params& params, const Offer& how = {}) {
    couplet::for_each_parameter(params, [&](const couplet::ParameterInfo& info, auto& field) {
      if (std::ranges::count(how.without, info.name) > 0) return;
      std::string name = how.prefix.empty() ? "" : how.prefix + "-";
      name += info.name;
      if constexpr (couplet::Parameters<decltype(field)>) {
        offer(field, {.group = how.group, .prefix = name, .recorded = how.recorded});
      } else {
        add({name, info, &field, how.group, how.recorded});
      }
    });
  }

  /// Limits the text option `name` to `choices`, which `--help` then lists.
  void restrict(std::string_view name, std::vector<std::string> choices);

  /// Reads the arguments that follow the program's name, then `--config FILE` for the options that
  /// they do not give. Returns the text of `--help` if that was asked for. Throws `InputError`.
  std::optional<std::string> parse(std::span<const char* const> arguments);

  /// Whether the user set the option `name`, written as on the command line but without dashes.
  bool given(std::string_view name) const;

  /// Throws an `InputError` if the user changed an option that would have no effect, `because`.
  /// `which` is an option's name, a prefix that ends in a dash, or a group.
  void refuse_changed(std::string_view which, std::string_view because) const;

  /// The options in use, as a file for `--config`.
  std::string toml() const;

  const std::string& program() const { return program_; }

 private:
  void add(Option option);
  std::size_t index_of(std::string_view name) const;

  std::string program_;
  std::string summary_;
  std::vector<Option> options_;
};

}  // namespace examples
