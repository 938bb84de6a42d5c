#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "couplet/analysis/detail/march_judge.hpp"
#include "couplet/analysis/detail/samples.hpp"
#include "couplet/analysis/judge_march.hpp"
#include "couplet/core/detail/compiled.hpp"

namespace couplet {

COUPLET_INLINE Judgement judge_march(const MarchRecord& record, const JudgeParams& params) {
  checked("judge_march", params);
  const Index count = record.signal_count();
  if (count * std::ssize(record.times) != std::ssize(record.values)) {
    throw InputError(detail::text("judge_march: each time needs the same signals, but there are ",
                                  record.values.size(), " values for ", record.times.size(),
                                  " times; record them together"));
  }
  for (Index k = 0; k < count; ++k)
    detail::check_history("judge_march", record.times, record.signal(k));
  const auto undecided = [&](std::string reason, Remedy remedy) {
    const double step = record.times.size() < 2 ? 0.0 : record.times[1] - record.times[0];
    return Judgement{.verdict = {.doubts = {{std::move(reason), remedy}}},
                     .wanted_step = 0.25 * step};
  };
  const detail::Traces traces(record, params.free_from, 1);
  if (traces.samples() >= detail::MarchJudge::fewest_samples) {
    if (traces.reach() > 0.0) return detail::MarchJudge(record, params).judge();
    return undecided("nothing set the structure moving", Remedy::other_disturbance);
  }
  if (!record.failure.empty())
    return undecided("the run failed before it showed any growth", Remedy::shorter_step);
  const bool long_enough = traces.samples() > 1 && !params.natural_frequencies.empty() &&
                           detail::StepErrors(record, params, 0.0).slowest_periods() >= 1.5;
  return undecided(detail::text("the run is too short to judge, with ",
                                std::max<Index>(0, traces.samples() - 1), " steps of free motion"),
                   long_enough ? Remedy::shorter_step : Remedy::longer_run);
}

}  // namespace couplet
