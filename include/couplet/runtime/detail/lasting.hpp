#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

namespace couplet::detail {

/// A reference to what a part has returned. The concepts allow a part to return by value, and then
/// the reference is to a copy in `store`.
template <std::copyable T, std::convertible_to<const T&> Returned>
const T& lasting(Returned&& returned, [[maybe_unused]] T& store) {
  if constexpr (std::is_lvalue_reference_v<Returned> &&
                std::same_as<std::remove_cvref_t<Returned>, T>) {
    return returned;
  } else {
    return store = std::forward<Returned>(returned);
  }
}

}  // namespace couplet::detail
