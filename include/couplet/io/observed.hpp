#pragma once

#include <concepts>
#include <cstdint>

namespace couplet {

/// All that the writing observers ask of a system, beyond what they write.
template <class System>
concept Clocked = requires(const System& system) {
  { system.time() } -> std::convertible_to<double>;
  { system.steps() } -> std::convertible_to<std::int64_t>;
};

namespace detail {

/// The settings of a run, as an observer's `begin` receives them.
template <class Run>
concept Ending = requires(const Run& run) {
  { run.end } -> std::convertible_to<double>;
};

}  // namespace detail

}  // namespace couplet
