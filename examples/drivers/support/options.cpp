// The only file that includes CLI11, which is slow to compile.

#include "support/options.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <iomanip>
#include <numbers>
#include <set>
#include <sstream>
#include <stdexcept>

#include "couplet/io/output_file.hpp"

namespace examples {
namespace {

using couplet::InputError;
using couplet::text;
using Option = Options::Option;
using Words = std::vector<std::string>;

constexpr double degree = std::numbers::pi / 180.0;
constexpr char string_mark = '\1';

template <class T>
concept Optional = requires(T value) { value.has_value(); };

template <class T>
concept List = std::same_as<T, std::vector<typename T::value_type>>;

template <class... T>
bool holds(const Option& option) {
  return (std::holds_alternative<T*>(option.target) || ...);
}

bool is_list(const Option& option) { return holds<std::vector<double>, Words>(option); }
bool is_text(const Option& option) { return holds<std::string, Words>(option); }
bool in_degrees(const Option& option) { return option.info.unit == "rad"; }

std::string joined(const Words& words, std::string_view separator) {
  std::string out;
  for (const std::string& word : words) out += text(&word == words.data() ? "" : separator, word);
  return out;
}

/// The rule in the option's own unit.
couplet::Rule rule_of(const Option& option) {
  couplet::Rule rule = option.info.rule;
  if (in_degrees(option)) {
    rule.low /= degree;
    rule.high /= degree;
  }
  return rule;
}

template <std::copyable Value>
void show(const Option& option, const Value& value, Words& words) {
  if constexpr (Optional<Value>) {
    if (value) show(option, *value, words);
  } else if constexpr (List<Value>) {
    for (const auto& entry : value) show(option, entry, words);
  } else if constexpr (std::same_as<Value, bool>) {
    words.emplace_back(value ? "true" : "false");
  } else if constexpr (std::same_as<Value, double>) {
    words.push_back(in_degrees(option) ? text(value / degree) : couplet::exact_text(value));
    // Six digits hide the round-off of the conversion, if they are all that the angle has.
    double read = 0.0;
    std::from_chars(words.back().data(), words.back().data() + words.back().size(), read);
    if (in_degrees(option) && std::abs(read * degree - value) > 1e-15 * std::abs(value)) {
      words.back() = couplet::exact_text(value / degree);
    }
  } else {
    words.push_back(text(value));
  }
}

[[noreturn]] void refuse(const Option& option, std::string_view rule, std::string_view word) {
  throw InputError(text("--", option.name, " must be ", rule, ", but is \"", word, "\" (it is the ",
                        option.info.meaning, "); see --help"));
}

template <std::copyable Value>
Value read_word(const Option& option, const std::string& word) {
  if constexpr (std::same_as<Value, std::string>) {
    if (option.choices.empty() || std::ranges::count(option.choices, word) > 0) return word;
    refuse(option, "one of " + joined(option.choices, ", "), word);
  } else if constexpr (std::same_as<Value, bool>) {
    if (word != "true" && word != "false") refuse(option, "true or false", word);
    return word == "true";
  } else {
    Value value{};
    const char* const end = word.data() + word.size();
    const bool plus = word.starts_with('+') && !word.starts_with("+-");
    const auto [stop, error] = std::from_chars(word.data() + (plus ? 1 : 0), end, value);
    if (error == std::errc::result_out_of_range) refuse(option, "of ordinary size", word);
    if (error != std::errc{} || stop != end) {
      refuse(option, std::integral<Value> ? "a whole number" : "a number", word);
    }
    if constexpr (std::floating_point<Value>) value *= in_degrees(option) ? degree : 1.0;
    if (!option.info.rule.admits(static_cast<double>(value))) {
      refuse(option, rule_of(option).describe(), word);
    }
    return value;
  }
}

template <std::copyable Value>
void read(const Option& option, Value& value) {
  if constexpr (List<Value>) {
    value.clear();
    for (const std::string& word : option.words) {
      value.push_back(read_word<typename Value::value_type>(option, word));
    }
  } else if constexpr (Optional<Value>) {
    value = read_word<typename Value::value_type>(option, option.words.back());
  } else {
    value = read_word<Value>(option, option.words.back());
  }
}

std::string description(const Option& option) {
  std::string out{option.info.meaning};
  if (!option.info.unit.empty())
    out += text(" [", in_degrees(option) ? "deg" : option.info.unit, "]");
  if (!option.choices.empty()) out += ": " + joined(option.choices, ", ");
  const std::string value = joined(option.words, ",");
  return out + text(" (default: ", value.empty() ? "none" : value, ")");
}

CLI::Option* declare(CLI::App& app, const Option& option) {
  if (holds<bool>(option)) return app.add_flag("--" + option.name);
  CLI::Option* const declared = app.add_option("--" + option.name);
  if (is_list(option)) {
    return declared->type_name("LIST")->delimiter(',')->expected(1, -1)->allow_extra_args();
  }
  if (is_text(option)) return declared->type_name("TEXT");
  return declared->type_name(holds<double, std::optional<double>>(option) ? "NUMBER" : "INTEGER");
}

/// Copies `input`, but moves each quoted string to `strings` and leaves its index between marks.
/// CLI11 2.1 would end a string at a `#`, and ignore its escapes.
std::string without_strings(std::istream& input, Words& strings) {
  std::string out;
  for (std::string line; std::getline(input, line); out += '\n') {
    if (out.empty() && line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    if (line.ends_with('\r')) line.pop_back();
    if (std::ranges::any_of(line, [](unsigned char c) { return c < ' ' && c != '\t'; }))
      throw InputError("--config: the file holds a control character; save it as UTF-8 text");
    for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i) {
      const char letter = line[i];
      // CLI11 would take it for a quote, and drop the character after its partner.
      if (letter == '`')
        throw InputError(text("--config: a backtick is not a quote, in: ", line, "; use \" or '"));
      if (letter != '"' && letter != '\'') {
        out += letter;
        continue;
      }
      out += text(string_mark, strings.size(), string_mark);
      std::string& string = strings.emplace_back();
      for (++i; i < line.size() && line[i] != letter; ++i) {
        if (letter == '"' && line[i] == '\\') {
          ++i;
          if (line.find_first_of("\"\\", i) != i) break;
        }
        string += line[i];
      }
      if (line[i] != letter) {
        throw InputError(text("--config: cannot read the string in: ", line,
                              "; close its quotes, and escape only \\\" and \\\\"));
      }
    }
  }
  return out;
}

/// TOML whose keys may have `_` for `-`, and whose tables are the prefixes of nested structs.
class Toml : public CLI::ConfigTOML {
 public:
  explicit Toml(const std::vector<Option>& options) : options_(&options) {}

  std::vector<CLI::ConfigItem> from_config(std::istream& input) const override {
    Words strings;
    std::istringstream plain(without_strings(input, strings));
    const auto restored = [&](const std::string& word) {
      const std::size_t mark = word.find(string_mark);
      if (mark == std::string::npos) return word;
      std::size_t index = 0;
      std::from_chars(word.data() + mark + 1, word.data() + word.size(), index);
      if (word == text(string_mark, index, string_mark)) return strings.at(index);
      throw InputError(
          text("--config: the string \"", strings.at(index),
               "\" has other text beside it; put the whole value in one pair of quotes"));
    };
    std::vector<CLI::ConfigItem> items = CLI::ConfigTOML::from_config(plain);
    std::erase_if(items, [](const auto& item) { return item.name == "++" || item.name == "--"; });
    std::set<std::string> seen;
    for (CLI::ConfigItem& item : items) {
      std::ranges::transform(item.inputs, item.inputs.begin(), restored);
      item.name = restored(item.name);
      const std::string key = item.fullname();
      item.parents.clear();
      item.name = key;
      std::ranges::replace_if(
          item.name, [](char c) { return c == '_' || c == '.'; }, '-');
      if (std::ranges::count(*options_, item.name, &Option::name) == 0) {
        throw InputError(text("--config: unknown key \"", key, "\"; --help lists the keys"));
      }
      if (!seen.insert(item.name).second)
        throw InputError(text("--config: the key \"", key, "\" comes twice; keep one"));
    }
    return items;
  }

 private:
  const std::vector<Option>* options_;
};

}  // namespace

Options::Options(std::string program, std::string summary)
    : program_(std::move(program)), summary_(std::move(summary)) {}

void Options::add(Option option) {
  std::ranges::replace(option.name, '_', '-');
  if (in_degrees(option)) option.name += "-deg";
  if (std::ranges::count(options_, option.name, &Option::name) > 0) {
    throw std::logic_error(text("--", option.name, " is offered twice; give one a prefix"));
  }
  std::visit([&](const auto* value) { show(option, *value, option.words); }, option.target);
  options_.push_back(std::move(option));
}

std::size_t Options::index_of(std::string_view name) const {
  const auto found = std::ranges::find(options_, name, &Option::name);
  if (found == options_.end()) throw std::logic_error(text("--", name, " was not offered"));
  return found - options_.begin();
}

void Options::restrict(std::string_view name, std::vector<std::string> choices) {
  options_[index_of(name)].choices = std::move(choices);
}

bool Options::given(std::string_view name) const { return options_[index_of(name)].given; }

void Options::refuse_changed(std::string_view which, std::string_view because) const {
  for (const Option& option : options_) {
    const bool meant = option.name == which || option.group == which ||
                       (which.ends_with('-') && option.name.starts_with(which));
    if (!meant || !option.changed) continue;
    throw InputError(text("--", option.name, " would have no effect, because ", because,
                          "; leave out one or the other"));
  }
}

std::optional<std::string> Options::parse(std::span<const char* const> arguments) {
  CLI::App app{summary_, program_};
  app.get_formatter()->column_width(34);
  app.set_config("--config", "", "TOML file of options; the command line overrides it");
  app.config_formatter(std::make_shared<Toml>(options_));
  for (const Option& option : options_) {
    declare(app, option)->description(description(option))->group(option.group);
  }
  try {
    app.parse(Words(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::ParseError& error) {
    throw InputError(text(error.what(), "; see --help"));
  }
  for (Option& option : options_) {
    const Words& words = app.get_option("--" + option.name)->results();
    option.given = !words.empty();
    if (words.size() > 1 && !is_list(option)) refuse(option, "one value", joined(words, ", "));
    // A default that is read back from `toml()` keeps its last bit, in degrees too.
    if (!option.given || words == option.words) continue;
    option.changed = true;
    option.words = words;
    std::visit([&](auto* value) { read(option, *value); }, option.target);
  }
  return std::nullopt;
}

std::string Options::toml() const {
  std::string out = text("# Repeat this run with: ", program_, " --config THIS_FILE\n");
  for (const Option& option : options_) {
    if (!option.recorded || joined(option.words, "").empty()) continue;
    Words words = option.words;
    if (is_text(option)) {
      for (std::string& word : words) {
        std::ostringstream escaped;
        escaped << std::quoted(word);
        word = escaped.str();
      }
    }
    const std::string value = joined(words, ", ");
    out += text(option.name, " = ", is_list(option) ? "[" + value + "]" : value, "\n");
  }
  return out;
}

}  // namespace examples
