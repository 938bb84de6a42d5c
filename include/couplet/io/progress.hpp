#pragma once

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <string>

#include "couplet/core/communicator.hpp"
#include "couplet/core/error.hpp"
#include "couplet/io/observed.hpp"

namespace couplet {

/// An observer that shows how far a run has come: on a terminal as a bar with the time left, and
/// elsewhere as a line for each tenth of the run.
class Progress {
 public:
  enum class Style { bar, lines };

  /// Reports on standard error.
  Progress() : Progress(std::cerr, ::isatty(STDERR_FILENO) != 0 ? Style::bar : Style::lines) {}

  Progress(std::ostream& out, Style style) : out_(&out), style_(style) { line_.reserve(160); }

  template <Clocked System, detail::Ending Run>
  void begin(const System& system, const Run& run) {
    start_ = system.time();
    end_ = run.end;
    began_ = shown_ = Clock::now();
    tenths_ = 0;
  }

  template <Clocked System>
  void operator()(const System& system) {
    const int tenths = percent_at(system.time()) / 10;
    const bool due = style_ == Style::bar ? Clock::now() - shown_ > redraw : tenths > tenths_;
    tenths_ = tenths;
    if (due && communicator_of(system).is_first()) show(system.time(), system.steps());
  }

  template <Clocked System>
  void finish(const System& system) {
    if (style_ == Style::lines || !communicator_of(system).is_first()) return;
    show(system.time(), system.steps());
    *out_ << '\n';
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds redraw{100};
  static constexpr int bar_width = 25;

  double fraction_at(double time) const {
    return end_ > start_ ? std::clamp((time - start_) / (end_ - start_), 0.0, 1.0) : 1.0;
  }

  int percent_at(double time) const { return static_cast<int>(100.0 * fraction_at(time) + 1e-9); }

  template <detail::Printable... Pieces>
  void add(const Pieces&... pieces) {
    (detail::append_text(line_, pieces), ...);
  }

  void show(double time, std::int64_t steps) {
    shown_ = Clock::now();
    const int percent = percent_at(time);
    line_.clear();
    if (style_ == Style::bar) {
      const int filled = percent * bar_width / 100;
      line_.append("\r[").append(filled, '#').append(bar_width - filled, '.').append("] ");
    }
    add(percent, "%  t = ", time, " s  step ", steps);
    if (percent > 0 && percent < 100) {
      const double spent = std::chrono::duration<double>(shown_ - began_).count();
      const auto left = std::llround(spent * (1.0 / fraction_at(time) - 1.0));
      if (left >= 60) add("  ", left / 60, " min ", left % 60, " s left");
      if (left > 0 && left < 60) add("  ", left, " s left");
    }
    // The escape sequence erases what a longer line left behind.
    add(style_ == Style::bar ? "\033[K" : "\n");
    *out_ << line_ << std::flush;
  }

  std::ostream* out_;
  Style style_;
  std::string line_;
  double start_ = 0.0;
  double end_ = 0.0;
  int tenths_ = 0;
  Clock::time_point began_;
  Clock::time_point shown_;
};

}  // namespace couplet
