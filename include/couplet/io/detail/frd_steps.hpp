#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "couplet/io/detail/line_reader.hpp"
#include "couplet/structure/detail/rigid_motion.hpp"
#include "couplet/structure/modes.hpp"

// Decides which step of a CalculiX result file holds the natural modes that the user wants.

namespace couplet::detail {

/// The displacements that one step of a `.frd` marks as modal.
struct FrdStep {
  std::int64_t number = 0;
  std::size_t position = 0;  ///< of its first result in the file
  /// Whether a step of another kind came before, which may have passed time or left a preload.
  bool after_other_kinds = false;
  /// Whether its first frequency is also the time of an earlier result.
  bool starts_at_known_time = false;
  bool cyclic = false;
  std::vector<std::int64_t> nodes{};
  std::vector<double> points{};
  std::vector<double> shapes{};
  std::vector<double> hertz{};
  std::vector<double> masses{};
  std::vector<double> stiffnesses{};

  static Eigen::Map<const Vector> vector(const std::vector<double>& values) {
    return {values.data(), std::ssize(values)};
  }

  Eigen::Map<const Vector> shape(std::size_t mode) const {
    return {shapes.data() + mode * points.size(), std::ssize(points)};
  }

  Modes modes() const {
    return {3, vector(points), vector(shapes).reshaped(std::ssize(points), std::ssize(masses)),
            vector(masses), vector(stiffnesses)};
  }
};

/// CalculiX marks the responses of a `*GREEN` step as modal too. In place of their frequencies it
/// writes the total time so far, plus 0, 1, 2 and so on.
inline bool holds_green_functions(const FrdStep& step) {
  const double first = step.hertz.front();
  for (std::size_t k = 1; k < step.hertz.size(); ++k) {
    if (std::abs(step.hertz[k] - first - static_cast<double>(k)) > 1e-6 + 1e-9 * first)
      return false;
  }
  if (!step.after_other_kinds) return first == 0.0;
  if (step.hertz.size() > 1) return true;
  // A step lasts for one unit of time by default. A lone zero may be a buckled mode.
  const bool whole_steps = first == std::floor(first) && first < static_cast<double>(step.number);
  return first > 0.0 && (step.starts_at_known_time || whole_steps);
}

/// CalculiX writes a negative eigenvalue as a frequency of zero. Round-off does that to the modes
/// of a free body too, but those are rigid.
inline std::optional<std::size_t> buckled_mode(const FrdStep& step) {
  for (std::size_t k = 0; step.after_other_kinds && k < step.hertz.size(); ++k) {
    if (step.hertz[k] == 0.0 && !is_rigid(FrdStep::vector(step.points), step.shape(k))) return k;
  }
  return std::nullopt;
}

/// Whether two steps solved one problem. The sign of a shape is arbitrary.
inline bool have_same_modes(const FrdStep& a, const FrdStep& b) {
  if (a.nodes != b.nodes || a.masses != b.masses) return false;
  for (std::size_t k = 0; k < a.hertz.size(); ++k) {
    const double gap = std::min((a.shape(k) - b.shape(k)).norm(), (a.shape(k) + b.shape(k)).norm());
    if (std::abs(a.hertz[k] - b.hertz[k]) > 1e-7 * a.hertz[k] || gap > 1e-4 * a.shape(k).norm())
      return false;
  }
  return true;
}

inline std::string list_of_steps(const std::vector<const FrdStep*>& steps) {
  constexpr std::size_t most_listed = 20;
  std::string list;
  for (std::size_t k = 0; k < std::min(steps.size(), most_listed); ++k) {
    const std::size_t count = steps[k]->hertz.size();
    list += text(k > 0 ? ", " : "", "step ", steps[k]->number, " (", count,
                 count == 1 ? " mode at " : " modes from ", steps[k]->hertz.front(), " Hz)");
  }
  return steps.size() > most_listed ? text(list, " and ", steps.size() - most_listed, " more")
                                    : list;
}

/// Refuses a file, or the step of it that is `wanted`, for having no real natural modes. `usable`
/// are the steps that have some.
[[noreturn]] inline void fail_without_modes(const LineReader& in, const std::vector<FrdStep>& steps,
                                            const std::vector<const FrdStep*>& usable,
                                            std::optional<int> wanted) {
  const std::string other_step =
      usable.empty() ? "" : text("set ReadModesParams::step to one of ", list_of_steps(usable));
  const std::string new_step = "give the deck a *FREQUENCY step with *NODE FILE and U";
  for (const FrdStep& step : steps) {
    if (wanted && step.number != *wanted) continue;
    if (step.cyclic) {
      in.fail_at(step.position,
                 text("the modes of step ", step.number, " are complex, as with cyclic symmetry; ",
                      usable.empty() ? "solve the whole structure" : other_step));
    }
    in.fail_at(step.position,
               text("step ", step.number, " holds no mode shapes, but the responses of a *GREEN ",
                    "step; ", usable.empty() ? new_step : other_step));
  }
  if (!usable.empty()) in.fail("the file has no mode shapes in step ", *wanted, "; ", other_step);
  in.fail("the file holds no mode shapes; if the deck has SOLVER=MATRIXSTORAGE, give the job's ",
          ".sti in place of its .frd, and otherwise ", new_step);
}

/// The step that is `wanted`, or else the only one with real natural modes.
inline const FrdStep& chosen_step(const LineReader& in, const std::vector<FrdStep>& steps,
                                  std::optional<int> wanted) {
  std::vector<const FrdStep*> usable;
  std::vector<const FrdStep*> candidates;
  for (const FrdStep& step : steps) {
    if (step.cyclic || holds_green_functions(step)) continue;
    usable.push_back(&step);
    if (!wanted || step.number == *wanted) candidates.push_back(&step);
  }
  if (candidates.empty()) fail_without_modes(in, steps, usable, wanted);
  const FrdStep& chosen = *candidates.front();
  for (const FrdStep* other : candidates) {
    if (other == &chosen || have_same_modes(chosen, *other)) continue;
    in.fail_at(other->position,
               text("the file has different modes in ", list_of_steps(candidates), "; ",
                    other->number == chosen.number ? "solve each in a job of its own"
                                                   : "choose one with ReadModesParams::step"));
  }
  if (const auto mode = buckled_mode(chosen)) {
    in.fail_at(chosen.position,
               text("mode ", *mode + 1, " of step ", chosen.number, " deforms the structure at ",
                    "0 Hz, which is how CalculiX writes a negative stiffness (its .dat has the ",
                    "eigenvalue); lower the preload that has buckled the structure, or if the ",
                    "mode is that of a free hinge, give the hinge a soft spring"));
  }
  return chosen;
}

}  // namespace couplet::detail
