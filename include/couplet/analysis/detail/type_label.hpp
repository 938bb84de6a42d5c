#pragma once

#include <cxxabi.h>

#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>
#include <typeinfo>

#include "couplet/core/error.hpp"

namespace couplet::detail {

/// The type as it is written in a program, with all its template arguments and no namespaces.
inline std::string unqualified_name(const std::type_info& type) {
  const std::unique_ptr<char, void (*)(void*)> demangled(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free);
  std::string_view rest = demangled ? demangled.get() : type.name();
  std::string name;
  while (!rest.empty()) {
    constexpr std::string_view anonymous = "(anonymous namespace)::";
    if (rest.starts_with(anonymous)) {
      rest.remove_prefix(anonymous.size());
    } else if (rest.starts_with("::") && !name.ends_with('>')) {
      name.erase(name.find_last_of("<( ") + 1);
      rest.remove_prefix(2);
    } else {
      if (!rest.starts_with(" >")) name += rest.front();
      rest.remove_prefix(1);
    }
  }
  return name;
}

/// A part's `name`, followed by the template arguments of its `type`. Checkpoints hold the name, so
/// it cannot itself tell `Iterated<Aitken>` from `Iterated<IqnIls>`.
inline std::string type_label(std::string_view name, const std::type_info& type) {
  const std::string spelling = unqualified_name(type);
  const std::size_t open = spelling.find('<');
  if (open == std::string::npos) return std::string(name);
  const std::string arguments = spelling.substr(open);
  // A part may go by the name of its one argument, as `Staggered<Prediction2>` does.
  if (arguments == text('<', name, '>')) return std::string(name);
  return text(name.substr(0, name.find('<')), arguments);
}

}  // namespace couplet::detail
