#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/parameters.hpp"

namespace couplet {

struct RealField {
  std::string name;  ///< that of a nested field is `outer.inner`
  double* value;
  Rule rule;
};

/// The fields of `params` that hold a real number, under the names that a sensitivity takes.
template <Parameters Params>
std::vector<RealField> real_fields(Params& params, const std::string& prefix = "") {
  std::vector<RealField> fields;
  for_each_parameter(params, [&]<class Field>(const ParameterInfo& info, Field& field) {
    const std::string name = prefix + std::string(info.name);
    if constexpr (Parameters<Field>) {
      for (const RealField& inner : real_fields(field, name + ".")) fields.push_back(inner);
    } else if constexpr (std::same_as<Field, double>) {
      fields.push_back({name, &field, info.rule});
    } else if constexpr (std::same_as<Field, std::optional<double>>) {
      if (field) fields.push_back({name, &*field, info.rule});
    }
  });
  return fields;
}

namespace detail {

template <Parameters Params>
RealField real_field(Params& params, std::string_view name) {
  std::string names;
  for (const RealField& field : real_fields(params)) {
    if (field.name == name) return field;
    names += " " + field.name;
  }
  throw InputError(text("there is no parameter '", name, "'; use one of:", names));
}

}  // namespace detail
}  // namespace couplet
