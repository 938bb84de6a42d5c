#pragma once

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <fstream>
#include <string>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/vtu_series.hpp"

namespace couplet {

COUPLET_INLINE std::filesystem::path VtuSeries::frame_path(std::int64_t step) const {
  std::string number = detail::text(step);
  number.insert(0, digits - std::min(digits, number.size()), '0');
  return index_.parent_path() / text(index_.stem().string(), '_', number, ".vtu");
}

COUPLET_INLINE void VtuSeries::list_frame(const std::string& file, double time, std::int64_t step,
                                          const Communicator& ranks) {
  const bool starts_over = frames_.empty() || frames_.back().time >= time;
  if (frames_.empty() && step > 0 && ranks.is_first()) read_index();
  std::erase_if(frames_, [&](const Frame& frame) { return frame.time >= time; });
  frames_.push_back({time, detail::text(entry_start, detail::exact_text(time), "\" file=\"",
                                        detail::xml_attribute(file), "\"/>")});
  ranks.on_first([&] {
    write_index();
    if (starts_over) remove_frames_after(step);
  });
}

COUPLET_INLINE void VtuSeries::read_index() {
  std::ifstream file(index_);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with(entry_start)) continue;
    double time = 0.0;
    std::from_chars(line.data() + entry_start.size(), line.data() + line.size(), time);
    frames_.push_back({time, line});
  }
}

COUPLET_INLINE void VtuSeries::write_index() const {
  std::string out =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const Frame& frame : frames_) out += frame.entry + '\n';
  detail::replace_file(index_, out + "</Collection>\n</VTKFile>\n");
}

COUPLET_INLINE void VtuSeries::remove_frames_after(std::int64_t step) const {
  const std::string start = index_.stem().string() + '_';
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator{
           index_.has_parent_path() ? index_.parent_path() : ".", ignored}) {
    const std::filesystem::path& path = file.path();
    const std::string name = path.stem().string();
    if (path.extension() != ".vtu" && path.extension() != ".pvtu") continue;
    if (!name.starts_with(start) || !file.is_regular_file(ignored)) continue;
    if (is_stale(name.substr(start.size()), step)) std::filesystem::remove(path, ignored);
  }
}

COUPLET_INLINE bool VtuSeries::is_stale(const std::string& numbers, std::int64_t step) const {
  const std::string number = numbers.substr(0, numbers.find('_'));
  const std::string rank = numbers.substr(std::min(numbers.size(), number.size() + 1));
  if (number.size() < digits || rank.size() >= digits) return false;
  if ((number + rank).find_first_not_of("0123456789") != std::string::npos) return false;
  std::int64_t frame_step = 0;
  std::from_chars(number.data(), number.data() + number.size(), frame_step);
  return frame_step > step && std::ranges::none_of(frames_, [&](const Frame& frame) {
           return frame.entry.find('_' + number + '.') != std::string::npos;
         });
}

}  // namespace couplet
