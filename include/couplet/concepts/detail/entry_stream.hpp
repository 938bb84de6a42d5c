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
  void rewind() {
    cursor_ = 0;
    path_.clear();
  }

  /// The scopes that are open, as `outer.inner.`, for a message.
  const std::string& path() const { return path_; }
  void enter(std::string_view scope) { path_.append(scope).push_back('.'); }
  void leave(std::string_view scope) { path_.resize(path_.size() - scope.size() - 1); }

  void append(std::string_view name, char kind, std::string_view data) {
    append_block(name);
    bytes_.push_back(kind);
    append_block(data);
  }

  /// Whether the next entry has this name, and is of another kind than `excluded`.
  bool next_is(std::string_view name, char excluded) {
    if (exhausted()) return false;
    const std::size_t start = cursor_;
    const bool found = take_block() == name && take(1).front() != excluded;
    cursor_ = start;
    return found;
  }

  /// Goes on to the first entry of this name, at any depth. Returns false if there is none.
  bool seek(std::string_view name) {
    while (!exhausted() && !next_is(name, '}')) {
      take_block();
      take(1);
      take_block();
    }
    return !exhausted();
  }

  /// The data of the next entry, which must have this name and kind.
  std::string_view read(std::string_view name, char kind) {
    const std::string_view saved_name = take_block();
    if (saved_name != name || take(1).front() != kind) {
      throw InputError(text("it holds ", path_, saved_name.substr(0, 64), " where this system has ",
                            path_, name, ", so it comes from other parts or policies"));
    }
    const std::string_view data = take_block();
    if (kind == 'v' && data.size() % sizeof(double) != 0) refuse_damaged();
    return data;
  }

  [[noreturn]] void refuse_damaged() const {
    throw InputError(text("its entry at byte ", cursor_, " is incomplete"));
  }

 private:
  void append_block(std::string_view block) {
    const std::uint64_t size = block.size();
    bytes_.append(bytes_of(&size, 1)).append(block);
  }

  std::string_view take_block() {
    std::uint64_t size = 0;
    std::memcpy(&size, take(sizeof(size)).data(), sizeof(size));
    return take(size);
  }

  std::string_view take(std::uint64_t size) {
    if (size > bytes_.size() - cursor_) refuse_damaged();
    return std::string_view(bytes_).substr(std::exchange(cursor_, cursor_ + size), size);
  }

  std::string bytes_;
  std::string path_;
  std::size_t cursor_ = 0;
};

}  // namespace couplet::detail
