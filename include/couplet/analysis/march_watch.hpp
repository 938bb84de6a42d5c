#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "couplet/analysis/judge_march.hpp"
#include "couplet/coupled_system.hpp"

namespace couplet {

struct VerdictMarchParams {
  COUPLET_PARAMETERS(VerdictMarchParams,
      (std::optional<double>, step, {}, rule::positive, "s", "time step to obey, if not one that resolves the modes"),
      (std::optional<double>, end, {}, rule::non_negative, "s", "end to obey, if not when the verdict is decided"),
      (std::optional<double>, first_step, {}, rule::positive, "s", "open step to try first, if not a 32nd of the shortest natural period"),
      (std::optional<double>, first_end, {}, rule::positive, "s", "open end to try first, if not 6 of the longest natural periods"),
      (double, most_shortening, 16.0, rule::at_least(1.0), "", "largest factor by which an open step shrinks"),
      (double, most_extension, 16.0, rule::at_least(1.0), "", "largest factor by which an open end grows"),
      (JudgeParams, judge, {}, rule::any, "", "judgement of the history"))
};

/// Records a march, judges it, and says how it goes on: the planning half of `march_to_verdict`.
///
/// An open end doubles until the verdict is decided. An open step that is in doubt is divided by a
/// whole number, and the march starts again, since the long step may have damped a mode away. Both
/// follow from the record and the step alone, so a march that resumes from a checkpoint decides as
/// the whole one does.
class MarchWatch {
 public:
  enum class Next : std::uint8_t { finish, go_on, start_again };
  using Judge = std::function<Judgement(const MarchRecord&, const JudgeParams&)>;

  MarchWatch(const VerdictMarchParams& params, Judge judge)
      : params_(checked("march_to_verdict", params)), judge_(std::move(judge)) {
    std::vector<double> natural = params.judge.natural_frequencies;
    std::erase(natural, 0.0);
    std::ranges::sort(natural);
    const auto period = [&](std::string_view what, Index mode) {
      if (!natural.empty())
        return 2.0 * std::numbers::pi /
               natural[std::clamp<Index>(mode, 0, std::ssize(natural) - 1)];
      throw InputError(
          detail::text("march_to_verdict: an open ", what, " follows the natural ",
                       "frequencies, but none is known; give judge.natural_frequencies, ", what,
                       " or first_", what));
    };
    const auto step = params.step ? params.step : params.first_step;
    const auto end = params.first_end ? params.first_end : params.end;
    step_ = first_step_ = step ? *step : period("step", params.judge.leading_modes - 1) / 32.0;
    first_end_ = end ? *end : step_ * std::ceil(6.0 * period("end", 0) / step_);
  }

  /// The run that comes next.
  RunParams run() const {
    if (params_.end) return {.step = step_, .end = *params_.end};
    double end = first_end_;
    while (end < (1.0 - slack) * time() || end <= judged_at_ * (1.0 + slack)) end *= 2.0;
    return {.step = step_, .end = std::max(end, time())};
  }

  /// Takes the state of a run. Returns false to end a long one whose step is already in doubt.
  bool observe(double time, const Vector& signals, std::optional<double> energy_defect) {
    const bool passes_first_end =
        this->time() < (1.0 - slack) * first_end_ && time >= (1.0 - slack) * first_end_;
    has_stepped_ = has_stepped_ || (!record_.times.empty() && time > this->time());
    record_.add(time, signals);
    record_.energy_defect = energy_defect;
    if (!passes_first_end || params_.end.value_or(0.0) < 2.0 * first_end_ || !can_shorten())
      return true;
    return !judge_(record_, params_.judge).needs(Remedy::shorter_step);
  }

  /// Judges the run that has just ended, by `failure` if that is not empty.
  Next review(std::string failure = {}) {
    const bool stopped = time() < (1.0 - slack) * run().end;
    record_.failure = std::move(failure);
    judgement_ = judge_(record_, params_.judge);
    judged_at_ = time();
    // A checkpoint that is already at the end that was asked for is only reported on.
    const bool only_reports = params_.end && !has_stepped_ && record_.failure.empty();
    if (judgement_.needs(Remedy::shorter_step) && can_shorten() && !only_reports) {
      const double parts = std::ceil(first_step_ / judgement_.wanted_step - slack);
      step_ = first_step_ / std::min(parts, std::floor(params_.most_shortening));
      record_ = {};
      judged_at_ = -1.0;
      return Next::start_again;
    }
    const bool can_extend = !params_.end && !stopped &&
                            2.0 * time() < (1.0 + slack) * params_.most_extension * first_end_;
    const bool may_settle = judgement_.levels_off && time() < 3.0 * first_end_;
    return (judgement_.needs(Remedy::longer_run) || may_settle) && can_extend ? Next::go_on
                                                                              : Next::finish;
  }

  const MarchRecord& record() const { return record_; }
  /// That of the last review.
  const Judgement& judgement() const { return judgement_; }

  /// A file that holds only the record, as older ones do, keeps its step.
  void checkpoint(Archive& archive) {
    record_.checkpoint(archive);
    if (archive.loading()) keeps_step_ = !archive.holds("march_step");
    if (keeps_step_) return;
    double step = step_;
    archive.field("march_step", step);
    if (!(step > 0.0) || !std::isfinite(step)) throw InputError("its step is not above 0");
    if (!params_.step) step_ = step;
  }

 private:
  static constexpr double slack = 1e-9;

  double time() const { return record_.times.empty() ? 0.0 : record_.times.back(); }

  /// A run that fails is tried again only twice, as its step is then seldom the cause.
  bool can_shorten() const {
    const double most = std::min(std::floor(params_.most_shortening),
                                 record_.failure.empty() ? Rule::unbounded : 4.0);
    return !params_.step && !keeps_step_ && first_step_ / step_ < (1.0 - slack) * most;
  }

  VerdictMarchParams params_;
  Judge judge_;
  MarchRecord record_;
  Judgement judgement_;
  double first_step_ = 0.0;
  double first_end_ = 0.0;
  double step_ = 0.0;
  double judged_at_ = -1.0;
  bool keeps_step_ = false;
  bool has_stepped_ = false;
};

}  // namespace couplet
