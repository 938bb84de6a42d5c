#pragma once

#include <cxxabi.h>

#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>
#include <typeinfo>

#include "couplet/core/error.hpp"

namespace couplet::detail {

inline std::string demangled_name(const std::type_info& type) {
  const std::unique_ptr<char, void (*)(void*)> name(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free);
  return name ? name.get() : type.name();
}

/// The spelling of a type without its namespaces and blanks.
inline std::string shortened(std::string_view rest) {
  constexpr std::string_view anonymous = "(anonymous namespace)::";
  std::string name;
  while (!rest.empty()) {
    if (rest.starts_with(anonymous)) {
      rest.remove_prefix(anonymous.size());
    } else if (rest.starts_with("::") && !name.ends_with('>')) {
      name.erase(name.find_last_of("<(,") + 1);
      rest.remove_prefix(2);
    } else {
      if (rest.front() != ' ') name += rest.front();
      rest.remove_prefix(1);
    }
  }
  return name;
}

/// A part's `name`, followed by the template arguments of its `type`. Checkpoints hold the name, so
/// it cannot itself tell `Iterated<Aitken>` from `Iterated<IqnIls>`.
inline std::string type_label(std::string_view name, const std::type_info& type) {
  const std::string spelling = demangled_name(type);
  const std::size_t open = spelling.find('<');
  // The movers are aliases of an internal template, whose arguments a user never writes.
  if (open == std::string::npos || spelling.starts_with("couplet::detail::"))
    return std::string(name);
  const std::string arguments = shortened(spelling.substr(open));
  // A part may go by the name of its one argument, as `Staggered<Prediction2>` does.
  if (arguments == text('<', name, '>')) return std::string(name);
  return text(name.substr(0, name.find('<')), arguments);
}

}  // namespace couplet::detail
