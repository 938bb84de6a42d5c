#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "couplet/concepts/archive.hpp"
#include "couplet/core/error.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {
namespace detail {

/// CRC-64/XZ. It detects every error that is confined to 64 consecutive bits.
inline std::uint64_t checksum(std::string_view bytes) {
  static constexpr auto table = [] {
    std::array<std::uint64_t, 256> entries{};
    for (std::uint64_t byte = 0; byte < entries.size(); ++byte) {
      std::uint64_t rest = byte;
      for (int bit = 0; bit < 8; ++bit) rest = (rest >> 1) ^ ((rest & 1) * 0xC96C5795D7870F42);
      entries[byte] = rest;
    }
    return entries;
  }();
  std::uint64_t sum = ~std::uint64_t{0};
  for (const char byte : bytes)
    sum = table[(sum ^ static_cast<unsigned char>(byte)) & 255] ^ (sum >> 8);
  return ~sum;
}

/// The first 32 bytes of a checkpoint. The bytes of an `Archive` follow.
struct CheckpointHeader {
  std::array<char, 8> signature{'C', 'O', 'U', 'P', 'L', 'E', 'T', '\n'};
  std::uint64_t version = 1;
  std::uint64_t size = 0;
  std::uint64_t checksum = 0;
};

/// Throws an `InputError` that holds the bare reason.
inline Archive read_archive(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t file_size = std::filesystem::file_size(path, error);
  if (error) throw InputError(text(error.message(), "; give the name of a checkpoint file"));
  if (file_size == 0) throw InputError("it is empty; give the name of a checkpoint file");
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError("it cannot be opened; check its permissions");

  const CheckpointHeader expected;
  CheckpointHeader header;
  file.read(reinterpret_cast<char*>(&header), sizeof(header));
  if (header.signature != expected.signature) throw InputError("it is not a Couplet checkpoint");
  if (!file) throw InputError(text("it is truncated: its header ends after ", file_size, " bytes"));
  if (header.version != expected.version) {
    throw InputError(text("its format version is ", header.version, ", and this library reads ",
                          expected.version, "; use the library that wrote it"));
  }
  if (const std::uintmax_t held = file_size - sizeof(header); held != header.size) {
    throw InputError(text("it is ", held < header.size ? "truncated" : "altered", ": it holds ",
                          held, " bytes of data, and its header says ", header.size));
  }
  std::string bytes(header.size, '\0');
  file.read(bytes.data(), std::ssize(bytes));
  if (!file || checksum(bytes) != header.checksum) {
    throw InputError("it is altered or damaged: its checksum does not match");
  }
  return Archive(std::move(bytes));
}

}  // namespace detail

/// Writes the physical state of `object`, usually a `CoupledSystem`. The file is at all times the
/// old checkpoint or the new one. The object's caches are reset, so it carries on exactly as one
/// that loads the file would.
template <Checkpointing Object>
void save_checkpoint(const std::filesystem::path& path, Object& object) {
  Archive archive;
  detail::ArchiveAccess::join_ranks(archive);
  object.checkpoint(archive);
  detail::ArchiveAccess::ranks(archive).on_first([&] {
    const detail::CheckpointHeader header{.size = archive.bytes().size(),
                                          .checksum = detail::checksum(archive.bytes())};
    const std::string start(reinterpret_cast<const char*>(&header), sizeof(header));
    replace_file(path, start + archive.bytes(), true);
  });
  if constexpr (Caching<Object>) object.reset_caches();
}

/// Loads into an object that was built like the one saved. A file that does not fit is refused with
/// an `InputError`, and the object keeps its state.
template <Checkpointing Object>
void load_checkpoint(const std::filesystem::path& path, Object& object) {
  try {
    Archive backup;
    object.checkpoint(backup);
    const Communicator ranks = detail::ArchiveAccess::ranks(backup);
    Archive archive;
    ranks.together([&] { archive = detail::read_archive(path); });
    detail::ArchiveAccess::join_ranks(archive);
    try {
      ranks.together([&] {
        object.checkpoint(archive);
        if (!archive.exhausted()) throw InputError("it holds more parts than this system has");
      });
    } catch (...) {
      backup.begin_loading();
      object.checkpoint(backup);
      throw;
    }
  } catch (const Error& error) {
    // A part may also fail as it rebuilds what follows from the loaded state.
    throw InputError(detail::text("cannot resume from ", path.string(), ": ", error.what()));
  }
  if constexpr (Caching<Object>) object.reset_caches();
}

/// The `edition` of the finite-volume flow in a checkpoint, or 1 if it names none. A fluid adopts
/// that as it loads, so only a program that chooses its grid by the edition needs to ask.
inline int checkpoint_edition(const std::filesystem::path& path) {
  try {
    Archive archive = detail::read_archive(path);
    int edition = 1;
    if (detail::ArchiveAccess::seek(archive, "edition")) archive.field("edition", edition);
    return edition;
  } catch (const Error& error) {
    throw InputError(detail::text("cannot resume from ", path.string(), ": ", error.what()));
  }
}

struct CheckpointsParams {
  COUPLET_PARAMETERS(CheckpointsParams,
    (int, every, 100, rule::positive, "steps", "interval between checkpoints"))
};

/// An observer that replaces one checkpoint whenever the count of steps is a multiple of `every`.
class Checkpoints {
 public:
  using Params = CheckpointsParams;

  explicit Checkpoints(std::filesystem::path path, const Params& params = {})
      : path_(std::move(path)), params_(checked("Checkpoints", params)) {}

  template <Checkpointing System>
  void operator()(System& system) const {
    if (system.steps() % params_.every == 0) save_checkpoint(path_, system);
  }

 private:
  std::filesystem::path path_;
  Params params_;
};

}  // namespace couplet
