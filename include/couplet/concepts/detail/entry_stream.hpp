#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "couplet/core/error.hpp"

namespace couplet::detail {

template <class Value>
  requires std::is_arithmetic_v<Value>
std::string_view bytes_of(const Value* data, std::ptrdiff_t count) {
  return {reinterpret_cast<const char*>(data), static_cast<std::size_t>(count) * sizeof(Value)};
}

/// The bytes of an `Archive`. Checkpoints hold them, so their layout must not change.
///
/// An entry is its name, a letter for its kind, and its data. Name and data each follow their
/// length in bytes. All numbers are little-endian and 64 bits wide. Reading never allocates, and
/// refuses an entry that runs past the end.
class EntryStream {
  static_assert(std::endian::native == std::endian::little);

 public:
  EntryStream() = default;
  explicit EntryStream(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& bytes() const { return bytes_; }
  bool exhausted() const { return cursor_ == bytes_.size(); }

  /// It keeps its memory.
  void clear() { bytes_.clear(); }
  void rewind() { cursor_ = 0; }

  void append(std::string_view name, char kind, std::string_view data) {
    append_block(name);
    bytes_.push_back(kind);
    append_block(data);
  }

  /// Whether the next entry has this name, and is of another kind than `excluded`.
  bool next_is(std::string_view name, char excluded) {
    if (exhausted()) return false;
    const std::size_t start = cursor_;
    const bool found = take_block() == name && take_kind() != excluded;
    cursor_ = start;
    return found;
  }

  /// An entry's name, or its data.
  std::string_view take_block() {
    std::uint64_t size = 0;
    std::memcpy(&size, take(sizeof(size)).data(), sizeof(size));
    return take(size);
  }
  char take_kind() { return take(1).front(); }

  [[noreturn]] void refuse_damaged() const {
    throw InputError(text("its entry at byte ", cursor_, " is incomplete"));
  }

 private:
  void append_block(std::string_view block) {
    const std::uint64_t size = block.size();
    bytes_.append(bytes_of(&size, 1)).append(block);
  }

  std::string_view take(std::uint64_t size) {
    if (size > bytes_.size() - cursor_) refuse_damaged();
    return std::string_view(bytes_).substr(std::exchange(cursor_, cursor_ + size), size);
  }

  std::string bytes_;
  std::size_t cursor_ = 0;
};

}  // namespace couplet::detail
