#pragma once

#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>

#include "couplet/core/error.hpp"

namespace couplet::detail {

/// Appends the shortest text that reads back as `value`, the same in every locale.
inline void append_exact(std::string& out, double value) {
  std::array<char, 32> buffer{};
  out.append(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
}

inline std::string exact_text(double value) {
  std::string out;
  append_exact(out, value);
  return out;
}

[[noreturn]] inline void refuse_output(const std::filesystem::path& path, std::error_code reason) {
  throw OutputError(text("cannot write ", path.string(), ": ", reason.message(),
                         "; choose a writable folder on a disk with free space"));
}

/// A file that grows by whole pieces. Each piece reaches the operating system before `write`
/// returns, so it outlives the process; one that does not fit is taken back.
class OutputFile {
 public:
  /// Creates the file and its folder if need be, and keeps only its first `kept` bytes.
  explicit OutputFile(std::filesystem::path path, std::uintmax_t kept = 0)
      : path_(std::move(path)), size_(kept) {
    std::error_code error;
    if (path_.has_parent_path()) std::filesystem::create_directories(path_.parent_path(), error);
    if (kept > 0) std::filesystem::resize_file(path_, kept, error);
    if (error) refuse_output(path_, error);
    file_.reset(std::fopen(path_.c_str(), kept > 0 ? "ab" : "wb"));
    if (!file_) refuse_output(path_, last_error());
    std::setvbuf(file_.get(), nullptr, _IONBF, 0);
  }

  void write(std::string_view piece) {
    if (std::fwrite(piece.data(), 1, piece.size(), file_.get()) != piece.size()) {
      const std::error_code reason = last_error();
      std::error_code ignored;
      std::filesystem::resize_file(path_, size_, ignored);
      std::fseek(file_.get(), 0, SEEK_END);
      refuse_output(path_, reason);
    }
    size_ += piece.size();
  }

  /// Waits until the contents are on the disk itself.
  void sync() {
    if (::fsync(::fileno(file_.get())) != 0) refuse_output(path_, last_error());
  }

  /// A network's disk may say only now that it is full.
  void close() {
    if (std::fclose(file_.release()) != 0) refuse_output(path_, last_error());
  }

 private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  static std::error_code last_error() { return {errno, std::generic_category()}; }

  std::filesystem::path path_;
  std::uintmax_t size_;
  std::unique_ptr<std::FILE, Close> file_;
};

/// Writes `contents` beside `path` and then renames it, so that `path` is always whole: the old
/// file or the new one. With `durable` that also holds after a power cut.
inline void replace_file(const std::filesystem::path& path, std::string_view contents,
                         bool durable = false) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) {
    throw OutputError(text("cannot write ", path.string(),
                           ": it is a folder or a device; give the name of a regular file"));
  }
  std::filesystem::path partial = path;
  partial += ".partial";
  try {
    OutputFile file(partial);
    file.write(contents);
    if (durable) file.sync();
    file.close();
    std::filesystem::rename(partial, path, error);
    if (error) refuse_output(path, error);
  } catch (const OutputError&) {
    std::filesystem::remove(partial, error);
    throw;
  }
}

}  // namespace couplet::detail

namespace couplet {

// For a program's own tables, under the same rules as the library's files.
using detail::exact_text;
using detail::replace_file;

}  // namespace couplet
