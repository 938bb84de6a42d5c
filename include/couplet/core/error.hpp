#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <stdexcept>
#include <string>
#include <string_view>

namespace couplet {

/// The base of everything that the library throws.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A parameter, a file or a combination of parts that cannot be used.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A computation that failed on valid input. The last committed state is intact.
class SolverError : public Error {
 public:
  using Error::Error;
};

/// Output that could not be written whole.
class OutputError : public Error {
 public:
  using Error::Error;
};

namespace detail {

[[gnu::noinline]] inline void append_text(std::string& out, std::string_view words) {
  out += words;
}

[[gnu::noinline]] inline void append_text(std::string& out, double value) {
  std::array<char, 32> buffer{};
  const auto result = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                    std::chars_format::general, 6);
  out.append(buffer.data(), result.ptr);
}

template <std::integral Integer>
[[gnu::noinline]] void append_text(std::string& out, Integer value) {
  if constexpr (std::same_as<Integer, char>) {
    out += value;
  } else {
    out += std::to_string(value);
  }
}

template <class T>
concept Printable = requires(std::string& out, const T& value) { append_text(out, value); };

template <Printable... Pieces>
std::string text(const Pieces&... pieces) {
  std::string out;
  (append_text(out, pieces), ...);
  return out;
}

}  // namespace detail

/// `text(pieces...)` joins words and numbers, the same in every locale. Reals get six digits.
using detail::text;

}  // namespace couplet
