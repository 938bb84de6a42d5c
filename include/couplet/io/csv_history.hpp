#pragma once

#include <charconv>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <utility>

#include "couplet/concepts/record.hpp"
#include "couplet/core/communicator.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/observed.hpp"
#include "couplet/io/output_file.hpp"

namespace couplet {

/// The columns that a system reports itself: time, structure, fluid and ledger.
struct SystemColumns {
  template <Reporting System>
  void operator()(const System& system, Record& record) const {
    system.report(record);
  }
};

namespace detail {

/// How many bytes of the history at `path` hold its header and its whole rows before `time`.
inline std::uintmax_t history_bytes_before(const std::filesystem::path& path,
                                           const std::string& header, double time) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return 0;
  std::ifstream file(path, std::ios::binary);
  std::string line(header.size(), '\0');
  file.read(line.data(), static_cast<std::streamsize>(line.size()));
  if (file.gcount() == 0) return 0;
  if (line != header) {
    throw OutputError(text("cannot continue the history ", path.string(),
                           ": its columns are not this run's; remove it or choose another file"));
  }
  std::uintmax_t bytes = header.size();
  while (std::getline(file, line) && !file.eof()) {
    double row_time = time;
    std::from_chars(line.data(), line.data() + line.size(), row_time);
    if (!(row_time < time)) break;
    bytes += line.size() + 1;
  }
  return bytes;
}

}  // namespace detail

/// An observer that writes one CSV row for each committed state, and flushes it at once.
///
/// `columns(system, record)` fills a row, with the time first. If the system has already taken
/// steps, as after loading a checkpoint, the file's earlier rows stay and its later ones go.
template <std::move_constructible Columns = SystemColumns>
class CsvHistory {
 public:
  explicit CsvHistory(std::filesystem::path path, Columns columns = {})
      : path_(std::move(path)), columns_(std::move(columns)) {}

  template <Clocked System>
    requires std::invocable<Columns&, const System&, Record&>
  void operator()(const System& system) {
    record_.clear();
    columns_(system, record_);
    communicator_of(system).on_first([&] { write(system.steps() > 0, system.time()); });
  }

  /// A network's disk may report only now that it is full.
  template <Clocked System>
  void finish(const System& system) {
    communicator_of(system).on_first([&] {
      if (auto file = std::exchange(file_, std::nullopt)) file->close();
    });
  }

 private:
  void write(bool continuing, double time) {
    if (!file_ || time <= written_time_) open(continuing, time);
    if (record_.size() != width_) {
      throw OutputError(detail::text("the history ", path_.string(), " has ", width_,
                                     " columns, but the row at t = ", time, " s has ",
                                     record_.size(), "; report the same columns at every step"));
    }
    row_.clear();
    for (std::size_t column = 0; column < width_; ++column) {
      detail::append_exact(row_, record_.value(column));
      row_ += separator_after(column);
    }
    file_->write(row_);
    written_time_ = time;
  }
  char separator_after(std::size_t column) const { return column + 1 < width_ ? ',' : '\n'; }

  void open(bool continuing, double time) {
    constexpr std::size_t longest_number = 25;
    width_ = record_.size();
    row_.reserve(width_ * longest_number);
    std::string header;
    for (std::size_t column = 0; column < width_; ++column) {
      header += detail::csv_cell(record_.name(column)) + separator_after(column);
    }
    const std::uintmax_t kept = continuing ? detail::history_bytes_before(path_, header, time) : 0;
    file_.emplace(path_, kept);
    if (kept == 0) file_->write(header);
  }

  std::filesystem::path path_;
  Columns columns_;
  std::optional<detail::OutputFile> file_;
  Record record_;
  std::string row_;
  std::size_t width_ = 0;
  double written_time_ = 0.0;
};

}  // namespace couplet
