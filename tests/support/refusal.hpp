#pragma once

#include <concepts>
#include <string>

#include "couplet/core/error.hpp"

namespace couplet::test {

/// The message of the `InputError` that `action` throws, or "accepted".
template <std::invocable Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace couplet::test
