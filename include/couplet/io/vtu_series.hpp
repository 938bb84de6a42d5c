#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/io/detail/escape.hpp"
#include "couplet/io/observed.hpp"
#include "couplet/io/vtu.hpp"

namespace couplet {

struct VtuSeriesParams {
  COUPLET_PARAMETERS(VtuSeriesParams, (double, interval, 0.0, rule::non_negative, "s",
                                       "time between frames; zero writes every step"))
};

/// An observer that writes the fluid's fields as frames, and the PVD index that ParaView opens.
///
/// For the index `run/fields.pvd`, the frame of step 120 is `run/fields_000120.vtu`. There is one
/// at the start, one for the first step to reach each multiple of the interval, and one at the end
/// of the run, even if it failed. A resumed run keeps the index's earlier frames. The files of
/// later frames, which an earlier run left, are removed.
class VtuSeries {
 public:
  using Params = VtuSeriesParams;

  explicit VtuSeries(std::filesystem::path index, Params params = {})
      : index_(std::move(index)), params_(checked("VtuSeries", params)) {}

  template <Clocked System>
  void operator()(const System& system) {
    if (frames_.empty() || system.time() < frames_.back().time || is_due(system.time())) {
      finish(system);
    }
  }

  template <Clocked System>
  void finish(const System& system) {
    if (!frames_.empty() && frames_.back().time == system.time()) return;
    add_frame(system.fluid(), system.time(), system.steps());
  }

  /// Writes the only frame of a steady flow.
  template <FluidWithFields F>
  void write(const F& fluid) {
    add_frame(fluid, 0.0, 0);
  }

  /// Adds a frame outside a run. The `step` names its file.
  template <FluidWithFields F>
  void write(const F& fluid, double time, std::int64_t step) {
    detail::check_parameter("VtuSeries", {"time", rule::any, "s", "time of the frame"}, time);
    detail::check_parameter("VtuSeries", {"step", rule::non_negative, "", "number of the frame"},
                            step);
    add_frame(fluid, time, step);
  }

 private:
  template <FluidWithFields F>
  void add_frame(const F& fluid, double time, std::int64_t step) {
    std::string number = detail::text(step);
    number.insert(0, digits - std::min(digits, number.size()), '0');
    const std::string name = text(index_.stem().string(), '_', number, ".vtu");
    const std::string file = write_vtu(index_.parent_path() / name, fluid).filename().string();
    const Communicator ranks = communicator_of(fluid);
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

  struct Frame {
    double time = 0.0;
    std::string entry;
  };

  static constexpr std::size_t digits = 6;  ///< at least, in the number of a frame
  static constexpr std::string_view entry_start = "<DataSet timestep=\"";

  bool is_due(double time) const {
    // A step that falls short of a multiple only by round-off has reached it.
    const auto slot = [&](double at) { return std::floor(at / params_.interval + 1e-9); };
    return params_.interval == 0.0 || slot(time) > slot(frames_.back().time);
  }

  void read_index() {
    std::ifstream file(index_);
    for (std::string line; std::getline(file, line);) {
      if (!line.starts_with(entry_start)) continue;
      double time = 0.0;
      std::from_chars(line.data() + entry_start.size(), line.data() + line.size(), time);
      frames_.push_back({time, line});
    }
  }

  void write_index() const {
    std::string out =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
    for (const Frame& frame : frames_) out += frame.entry + '\n';
    detail::replace_file(index_, out + "</Collection>\n</VTKFile>\n");
  }

  /// Removes the files, a rank's pieces too, of the frames after `step` that the index lacks.
  void remove_frames_after(std::int64_t step) const {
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

  /// `numbers` is what follows the index's name in a file's: `000120`, or `000120_3` for a piece.
  bool is_stale(const std::string& numbers, std::int64_t step) const {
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

  std::filesystem::path index_;
  Params params_;
  std::vector<Frame> frames_;
};

}  // namespace couplet
