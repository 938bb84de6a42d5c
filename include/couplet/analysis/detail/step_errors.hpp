#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <optional>
#include <vector>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/analysis/judgement.hpp"
#include "couplet/analysis/march_record.hpp"

namespace couplet::detail {

inline double three_digits(double value) {
  if (!std::isnormal(value)) return value;
  const double unit = std::pow(10.0, std::floor(std::log10(std::abs(value))) - 2.0);
  return unit * std::round(value / unit);
}

struct StepDoubt {
  Doubt doubt{};
  double wanted_step = 0.0;  ///< if the remedy is a shorter one
};

/// What the time step may have done to a march, as far as one run shows it.
class StepErrors {
 public:
  /// `fastest_seen` is the highest frequency that stands out in the history.
  StepErrors(const MarchRecord& record, const JudgeParams& params, double fastest_seen)
      : natural_(params.natural_frequencies),
        duration_(record.times.back() - max(record.times.front(), params.free_from)),
        samples_(std::ssize(record.times)),
        defect_(record.energy_defect.value_or(0.0)) {
    for (Index i = 1; i < samples_; ++i) step_ = max(step_, record.times[i] - record.times[i - 1]);
    std::erase(natural_, 0.0);
    std::ranges::sort(natural_);
    const Index leading = std::min<Index>(params.leading_modes, std::ssize(natural_));
    fastest_ = max(unwarped(fastest_seen), leading > 0 ? natural_[leading - 1] : 0.0);
  }

  double step() const { return step_; }

  /// The periods of the slowest natural mode that the run covers.
  double slowest_periods() const {
    return natural_.empty() ? Rule::unbounded : natural_.front() * duration_ / turn;
  }

  /// The time that a structure at rest may take for its first swing.
  double first_swing() const {
    if (natural_.empty()) return 0.0;
    return min(0.5 * turn / natural_[0],
               natural_.size() > 1 ? 1.5 * turn / natural_[1] : Rule::unbounded);
  }

  double fastest_periods() const { return fastest_ * duration_ / turn; }

  /// How far the flow has moved the exponent of `mode` from the nearest natural frequency. Errors
  /// of step and grid are shares of that, since they are errors in the flow's load.
  double flow_shift(const Mode& mode) const {
    const std::complex<double> exponent(mode.growth_rate, unwarped(mode.frequency));
    double shift = abs(exponent);
    if (natural_.empty()) return max(abs(mode.growth_rate), 0.25 * shift);
    for (const double natural : natural_)
      shift = min(shift, abs(exponent - std::complex<double>(0.0, natural)));
    return shift;
  }

  /// A long history is thinned to a dozen samples in the fastest period before it is fitted.
  Index stride() const {
    constexpr double enough_samples = 2000.0;
    return static_cast<Index>(
        max(1.0, min(samples_ / enough_samples, steps_per_period(fastest_) / 12.0)));
  }

  /// There is one if a mode has so few steps in a period that its growth could be hidden.
  std::optional<StepDoubt> doubt_of_resolution() const { return unless_resolved(fastest_, 16.0); }

  /// There is one if the step's error, with that of the fit, could change the growth rate's sign.
  std::optional<StepDoubt> doubt_of_sign(const Mode& mode, double fit_error) const {
    if (auto doubt = unless_resolved(unwarped(mode.frequency), 10.0)) return doubt;
    const double rate = abs(mode.growth_rate);
    const double by_ledger = defect_ * rate / -std::expm1(-2.0 * rate * duration_);
    const double error = max(truncation_error(mode), by_ledger);
    if (rate > error + fit_error) return std::nullopt;
    const std::string growth = text("the growth rate at ", three_digits(mode.frequency),
                                    " rad/s is ", three_digits(mode.growth_rate), " /s, and ");
    if (fit_error > error) {
      return StepDoubt{{text(growth, "parts of the run differ in it by ", three_digits(fit_error)),
                        Remedy::longer_run}};
    }
    const double factor = std::clamp(sqrt(0.4 * rate / error), 0.25, 0.5);
    return StepDoubt{
        {text(growth, by_ledger < error ? "the step" : "the energy that the coupling made",
              " may change it by ", three_digits(error)),
         Remedy::shorter_step},
        factor * step_};
  }

  /// There is one if a large motion is not resolved, or if the coupling may have fed it.
  std::optional<StepDoubt> doubt_of_cycle(const Mode& mode) const {
    if (auto doubt = unless_resolved(unwarped(mode.frequency), 10.0)) return doubt;
    if (defect_ < max(0.5, 0.02 * mode.frequency * duration_ / turn)) return std::nullopt;
    return StepDoubt{
        {text("the coupling made or lost ", three_digits(defect_), " times the structure's energy"),
         Remedy::shorter_step},
        0.5 * step_};
  }

 private:
  static constexpr double turn = 2.0 * std::numbers::pi;

  double steps_per_period(double frequency) const { return turn / (frequency * step_); }

  /// The frequency that the trapezoidal rule shows as `seen`.
  double unwarped(double seen) const {
    return 2.0 / step_ * std::tan(min(1.4, 0.5 * seen * step_));
  }

  std::optional<StepDoubt> unless_resolved(double frequency, double least_steps) const {
    constexpr double wanted_steps = 22.0;
    const double steps = steps_per_period(frequency);
    if (steps >= least_steps) return std::nullopt;
    return StepDoubt{{text("the mode at ", three_digits(frequency), " rad/s has only ",
                           std::round(10.0 * steps) / 10.0, " steps in a period"),
                      Remedy::shorter_step},
                     step_ * steps / wanted_steps};
  }

  /// A second-order scheme errs in the flow's load by a share of about `(frequency step)^2 / 3`.
  double truncation_error(const Mode& mode) const {
    return 0.5 * flow_shift(mode) *
           square(std::hypot(mode.growth_rate, unwarped(mode.frequency)) * step_);
  }

  std::vector<double> natural_;  ///< above zero, and rising
  double duration_;
  Index samples_;
  double defect_;
  double step_ = 0.0;  ///< the longest
  double fastest_ = 0.0;
};

}  // namespace couplet::detail
