// The only file that includes CLI11, which is slow to compile.

#include "support/options.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <sstream>
#include <utility>

namespace examples {
namespace {

using couplet::InputError;
using couplet::NamedParameter;
using couplet::ParameterFile;
using couplet::text;
using Kind = NamedParameter::Kind;
using Words = std::vector<std::string>;

std::string description(const NamedParameter& option) {
  std::string out{option.info.meaning};
  if (!option.unit().empty()) out += text(" [", option.unit(), "]");
  for (const std::string& choice : option.choices)
    out += text(&choice == option.choices.data() ? ": " : ", ", choice);
  std::string value;
  for (const std::string& word : option.words) value += text(value.empty() ? "" : ",", word);
  return out + text(" (default: ", value.empty() ? "none" : value, ")");
}

CLI::Option* declare(CLI::App& app, const NamedParameter& option) {
  if (option.kind == Kind::flag && !option.is_list) return app.add_flag("--" + option.name);
  CLI::Option* const declared = app.add_option("--" + option.name);
  if (option.is_list) {
    return declared->type_name("LIST")->delimiter(',')->expected(1, -1)->allow_extra_args();
  }
  if (option.kind == Kind::text) return declared->type_name("TEXT");
  return declared->type_name(option.kind == Kind::real ? "NUMBER" : "INTEGER");
}

bool is_blank(const Words& words) { return std::ranges::all_of(words, &std::string::empty); }

std::string without_brackets(const std::string& word) {
  std::string_view rest = word;
  while (rest.starts_with('[') && rest.ends_with(']')) rest = rest.substr(1, rest.size() - 2);
  return std::string{rest};
}

/// On a command line one word may hold a whole list, as `a,b` or `[a,b]`.
Words list_items(const Words& words) {
  Words items;
  for (const std::string& word : words) {
    if (word.empty()) items.emplace_back();
    std::istringstream pieces{without_brackets(word)};
    for (std::string piece; std::getline(pieces, piece, ',');) {
      if (std::string item = without_brackets(piece); !item.empty()) items.push_back(item);
    }
  }
  return items;
}

/// Makes each line of `file` mean what its words would on the command line: a list may be given in
/// parts, a switch needs no value, and an option with no words is not given.
ParameterFile as_arguments(ParameterFile file, const couplet::ParameterSet& options) {
  std::vector<ParameterFile::Entry> entries = std::exchange(file.entries, {});
  for (ParameterFile::Entry& entry : entries) {
    if (const NamedParameter* const option = options.find(entry.name)) {
      if (option->is_list) entry.words = list_items(entry.words);
      if (entry.words.empty()) continue;
      const bool has_no_value = entry.words == Words{""} || entry.words == Words{"{}"};
      if (option->kind == Kind::flag && has_no_value) entry.words = {"true"};
      if (option->is_list && !file.entries.empty() && file.entries.back().name == entry.name) {
        Words& list = file.entries.back().words;
        list.insert(list.end(), entry.words.begin(), entry.words.end());
        continue;
      }
    }
    file.entries.push_back(std::move(entry));
  }
  return file;
}

}  // namespace

Options::Options(std::string program, std::string summary)
    : program_(std::move(program)), summary_(std::move(summary)) {}

void Options::restrict(std::string_view name, std::vector<std::string> choices) {
  set_.restrict(name, std::move(choices));
}

bool Options::given(std::string_view name) const { return set_[name].given; }

void Options::refuse_changed(std::string_view which, std::string_view because) const {
  for (std::size_t i = 0; i < offers_.size(); ++i) {
    const NamedParameter& option = set_.parameters()[i];
    const bool meant = option.name == which || offers_[i].group == which ||
                       (which.ends_with('-') && option.name.starts_with(which));
    if (!meant || !option.changed) continue;
    throw InputError(text("--", option.name, " would have no effect, because ", because,
                          "; leave out one or the other"));
  }
}

std::optional<std::string> Options::parse(std::span<const char* const> arguments) {
  CLI::App app{summary_, program_};
  app.get_formatter()->column_width(34);
  const CLI::Option* const config =
      app.add_option("--config")
          ->description("TOML file of options; the command line overrides it");
  for (std::size_t i = 0; i < offers_.size(); ++i) {
    const NamedParameter& option = set_.parameters()[i];
    declare(app, option)->description(description(option))->group(offers_[i].group);
  }
  try {
    app.parse(Words(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::ParseError& error) {
    throw InputError(text(error.what(), "; see --help"));
  }

  for (const NamedParameter& option : set_.parameters()) {
    const Words& words = app.get_option("--" + option.name)->results();
    if (!words.empty()) set_.set(option.name, words);
  }
  if (config->count() > 1) throw InputError("--config is given twice; join the files into one");
  if (!is_blank(config->results())) {
    ParameterFile file = as_arguments(couplet::read_parameter_file(config->results()[0]), set_);
    std::erase_if(file.entries, [&](const ParameterFile::Entry& entry) {
      return set_.find(entry.name) != nullptr && given(entry.name);
    });
    set_.read(file);
  }
  return std::nullopt;
}

std::string Options::toml() const {
  std::string out = text(record_comment, program_, " --config THIS_FILE\n");
  for (std::size_t i = 0; i < offers_.size(); ++i) {
    const NamedParameter& option = set_.parameters()[i];
    if (offers_[i].recorded && !is_blank(option.words)) out += option.toml_line();
  }
  return out;
}

std::vector<Options::Difference> Options::differences(ParameterFile record) const {
  record = as_arguments(std::move(record), set_);
  std::vector<Difference> found;
  for (std::size_t i = 0; i < offers_.size(); ++i) {
    const NamedParameter& option = set_.parameters()[i];
    const auto entry = std::ranges::find(record.entries, option.name, &ParameterFile::Entry::name);
    const bool is_listed = entry != record.entries.end();
    if (!offers_[i].recorded || (!is_listed && !option.changed)) continue;
    const auto shown = [&](const Words& words) {
      return is_blank(words) ? "not given" : option.toml_value(words);
    };
    Difference pair{option.name, shown(is_listed ? entry->words : Words{}), shown(option.words)};
    if (pair.recorded != pair.present) found.push_back(std::move(pair));
  }
  return found;
}

}  // namespace examples
