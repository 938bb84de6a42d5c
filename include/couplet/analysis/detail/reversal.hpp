#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"

namespace couplet::detail {

/// A march that can be checkpointed, and of whose steps something must be kept to undo them.
template <class R>
concept Recordable = Checkpointing<R> && requires(R run) {
  run.advance();
  run.reset_caches();
  { run.record().bytes() } -> std::convertible_to<std::size_t>;
};

/// Visits the records of a march from its last step to its start, within a budget of memory.
///
/// If all the records fit, the march is made once. Otherwise it is cut into as few parts as then
/// fit beside their checkpoints, and made twice. Below that, it is halved again and again.
template <Recordable Run>
class Reversal {
 public:
  using Record = decltype(std::declval<Run>().record());

  Reversal(Run& run, double budget) : run_(run), budget_(budget) {}

  /// The most bytes of records and checkpoints that were held at once.
  double peak() const { return peak_; }

  template <std::invocable<const Record&> Visit>
  void reverse(std::int64_t steps, const Visit& visit) {
    // A multistep scheme's checkpoint has its full size only after a step.
    const Record start = run_.record();
    run_.advance();
    const Record first = run_.record();
    record_size_ = static_cast<double>(first.bytes());
    if ((steps + 1.0) * record_size_ <= budget_) {
      replay(steps - 1, 2.0 * record_size_, visit);
    } else {
      Archive from = save();
      if (const double least = least_budget(steps); least > budget_) {
        throw InputError(text("the adjoint of ", steps, " steps needs at least ",
                              1.001 * least / 1e6, " MB, but has ", budget_ / 1e6,
                              " MB; raise most_megabytes"));
      }
      divide(from, steps - 1, 2.0 * record_size_ + checkpoint_size_, visit);
    }
    visit(first);
    visit(start);
  }

 private:
  Archive save() {
    Archive archive;
    run_.checkpoint(archive);
    checkpoint_size_ = std::max(checkpoint_size_, static_cast<double>(archive.bytes().size()));
    return Archive(archive.bytes());
  }

  /// Marches `steps` on, and visits them backwards. `held` bytes are in use already.
  template <std::invocable<const Record&> Visit>
  void replay(std::int64_t steps, double held, const Visit& visit) {
    std::vector<Record> records;
    records.reserve(steps);
    for (std::int64_t i = 0; i < steps; ++i) {
      run_.advance();
      records.push_back(run_.record());
    }
    peak_ = std::max(peak_, held + steps * record_size_);
    for (; !records.empty(); records.pop_back()) visit(records.back());
  }

  template <std::invocable<const Record&> Visit>
  void divide(Archive& from, std::int64_t steps, double held, const Visit& visit) {
    from.begin_loading();
    run_.checkpoint(from);
    run_.reset_caches();
    const std::int64_t parts = fewest_parts(steps, budget_ - held);
    if (parts == 1) return replay(steps, held, visit);
    const auto length = [&](std::int64_t part) {
      return steps * (part + 1) / parts - steps * part / parts;
    };
    std::vector<Archive> starts;
    for (std::int64_t part = 0; part + 1 < parts; ++part) {
      for (std::int64_t i = 0; i < length(part); ++i) run_.advance();
      starts.push_back(save());
    }
    for (std::int64_t part = parts - 1; part > 0; --part, starts.pop_back()) {
      divide(starts.back(), length(part), held + part * checkpoint_size_, visit);
    }
    divide(from, length(0), held, visit);
  }

  /// Enough for halving down to single steps, or for some cut into equal parts.
  double least_budget(std::int64_t steps) const {
    const double depth = std::bit_width(static_cast<std::uint64_t>(steps));
    double least = std::min((depth + 1.0) * checkpoint_size_ + 3.0 * record_size_,
                            (steps + 1.0) * record_size_);
    for (std::int64_t parts = 2; parts <= depth; ++parts) {
      const std::int64_t longest = (steps + parts - 2) / parts;
      least = std::min(least, parts * checkpoint_size_ + (longest + 2.0) * record_size_);
    }
    return least;
  }

  std::int64_t fewest_parts(std::int64_t steps, double room) const {
    for (std::int64_t parts = 1; parts <= steps; ++parts) {
      const std::int64_t longest = (steps + parts - 1) / parts;
      if ((parts - 1.0) * checkpoint_size_ + longest * record_size_ <= room) return parts;
    }
    return std::min<std::int64_t>(2, steps);
  }

  Run& run_;
  double budget_;
  double record_size_ = 0.0;
  double checkpoint_size_ = 0.0;
  double peak_ = 0.0;
};

}  // namespace couplet::detail
