#pragma once

#include <concepts>
#include <memory>
#include <utility>

namespace couplet::detail {

/// A value that is kept on the heap. Moving it moves a pointer, so the moves of a large object's
/// members are never compiled.
template <std::destructible T>
class Boxed {
 public:
  template <std::copy_constructible... Arguments>
  explicit Boxed(std::in_place_t /*tag*/, const Arguments&... arguments)
      : value_(std::make_unique<T>(arguments...)) {}

  Boxed(const Boxed& other) : value_(std::make_unique<T>(*other)) {}
  Boxed(Boxed&&) noexcept = default;
  Boxed& operator=(const Boxed& other) {
    if (this != &other) value_ = std::make_unique<T>(*other);
    return *this;
  }
  Boxed& operator=(Boxed&&) noexcept = default;
  [[gnu::noinline]] ~Boxed() { value_.reset(); }

  T& operator*() { return *value_; }
  const T& operator*() const { return *value_; }
  T* operator->() { return value_.get(); }
  const T* operator->() const { return value_.get(); }

 private:
  std::unique_ptr<T> value_;
};

}  // namespace couplet::detail
