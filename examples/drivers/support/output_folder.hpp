#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/options.hpp"

namespace examples {

/// The folder of `--out`, which one run holds at a time and which has the files of one run only.
///
/// Its `options.toml` tells whose it is: the program, the options, and the files that the run
/// wrote. Nothing in the folder changes before `begin`.
class OutputFolder {
 public:
  /// Creates and locks the folder. Throws an `InputError` if another run holds it. The lock ends
  /// with the process, however that ends.
  explicit OutputFolder(std::filesystem::path path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  /// Removes the folder again if this run created it and wrote nothing.
  ~OutputFolder();

  /// The driver that wrote the folder's record, or nothing if none of ours did.
  const std::string& program() const { return program_; }

  /// What the folder holds, in words, if that is anything but the case which `options` describe.
  std::optional<std::string> other_case(const Options& options) const;

  /// Whether the history can go on from `time`: it has a row at that time, or no rows at all.
  bool history_reaches(double time) const;

  /// Removes the earlier run's files, and records `options`. A run that `continues` the earlier one
  /// keeps its history and its frames.
  void begin(std::string options, bool continues);

  /// Records that this run writes `file`, so that the next one can remove it.
  void note(std::string_view file);

 private:
  void read_record();
  bool holds(std::string_view file) const;
  void remove_with_frames(const std::filesystem::path& file) const;
  void write_record() const;

  std::filesystem::path path_;
  std::vector<std::filesystem::path> created_;  ///< the folder and its parents, innermost first
  int lock_ = -1;
  std::string program_;             ///< that wrote the record, if one of ours did
  std::vector<std::string> files_;  ///< the earlier run's before `begin`, and then this one's
  std::string options_;
};

}  // namespace examples
