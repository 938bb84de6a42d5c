#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "couplet/concepts/parts.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/coupling/accelerator.hpp"
#include "couplet/coupling/detail/load_history.hpp"
#include "couplet/coupling/detail/load_scale.hpp"

namespace couplet {

/// The iteration ends when the load's residual meets any one of the three tolerances.
struct IterationParams {
  COUPLET_PARAMETERS(IterationParams,
    (std::optional<double>, tolerance, std::nullopt, rule::between(0.0, 1.0), "",
     "coupling residual allowed, over the load's recent range; each scheme has a default"),
    (double, load_tolerance, 0.0, rule::between(0.0, 1.0), "",
     "coupling residual allowed, over the load itself"),
    (double, absolute_tolerance, 0.0, rule::non_negative, "N", "coupling residual allowed"),
    (int, most_iterations, 100, rule::positive, "", "largest number of coupling iterations in a step or stage"),
    (bool, accept_unconverged, false, rule::any, "", "choice to go on when the iterations run out"),
    (int, guess_degree, 5, rule::between(0, detail::LoadHistory::highest_degree), "",
     "highest degree of the polynomial that gives the first load"))
};

namespace detail {

/// The fixed-point iteration on the load, the base of every scheme that iterates.
///
/// The fluid's own iteration is merged with this one: the wall moves as soon as the residual stands
/// out from the drift of the fluid's load, before the fluid has converged. If such moves do not
/// halve the residual, the fluid is converged for each wall. Only converged trials teach the
/// accelerator.
template <Accelerator A>
class LoadIteration {
 public:
  using Params = IterationParams;

  /// The fluid's trials so far.
  std::int64_t iterations() const { return iterations_; }
  /// The steps or stages that `accept_unconverged` has let pass.
  std::int64_t unconverged() const { return unconverged_; }

  void commit() { history_.add(time_, output_); }

  void reset_caches() {
    history_.clear();
    accelerator_.reset_caches();
  }

  void checkpoint(Archive& archive) {
    archive.field("iterations", iterations_);
    archive.field("unconverged", unconverged_);
  }

 protected:
  LoadIteration(std::string_view owner, double default_tolerance, const IterationParams& params,
                A accelerator)
      : params_(checked(owner, params)),
        tolerance_(params.tolerance.value_or(default_tolerance)),
        accelerator_(std::move(accelerator)),
        history_(params.guess_degree) {}

  /// Solves for the load that belongs to `time`, with the wall at the end of `step`.
  ///
  /// `push(load)` runs the structure. `flow(load)` improves the fluid's trial, gives its load, and
  /// returns whether the fluid has converged. A load may be `copies` of the structure's, stacked.
  /// The structure's last trial takes the fluid's last load, so no impulse is lost.
  template <Fluid F, Structure S, MeshMover M, std::invocable<const Vector&> Push,
            std::predicate<Vector&> Flow>
  void solve(Parts<F, S, M>& parts, const Step& step, double time, const Push& push,
             const Flow& flow, int copies = 1) {
    if (history_.empty()) {
      scale_.measure(parts);
      const Index size = parts.committed.load.size();
      for (Vector* values : {&levers_, &load_, &output_, &residual_}) values->resize(copies * size);
      for (Index i = 0; i < levers_.size(); ++i) {
        levers_[i] = scale_.levers()[i % size];
        output_[i] = parts.committed.load[i % size] / levers_[i];
      }
      history_.add(step.start, output_);
    }
    begin(
        time, requires { requires S::prescribed; });
    try {
      do {
        if (moved_) {
          for (Index i = 0; i < load_.size(); ++i) load_[i] = input_[i] * levers_[i];
          push(load_);
          parts.follow_structure(step);
        }
        fluid_converged_ = flow(load_);
        gross_ = scale_.gross(parts.trial.force);
      } while (!assess());
    } catch (const SolverError& error) {
      if (growing()) throw SolverError(divergence(error.what()));
      if (trials_ == 0) throw;
      throw SolverError(text(error.what(), " (after ", trials_, " coupling trials)"));
    }
    if (!converged_) check_failure();
    push(load_);
  }

 private:
  static constexpr double round_off = 8.0 * std::numeric_limits<double>::epsilon();
  /// Below this part of the gross force, a residual that has stopped falling is noise.
  static constexpr double noise = 1e-11;
  static constexpr double divergent_growth = 1e8;
  static constexpr double fast_contraction = 0.5;
  /// A residual stands out if it is this many times the load's change in the last trial.
  static constexpr double prominence = 3.0;

  void begin(double time, bool one_way) {
    time_ = time;
    one_way_ = one_way;
    history_.guess(time, input_);
    accelerator_.next_problem();
    trials_ = 0;
    size_ = first_size_ = 0.0;
    last_size_ = Rule::unbounded;
    moved_ = merged_ = true;
    has_secant_ = false;
  }

  /// Judges the latest trial and prepares the next. Returns whether it was the last.
  bool assess() {
    ++iterations_;
    double squared_drift = 0.0;
    for (Index i = 0; i < load_.size(); ++i) {
      const double output = load_[i] / levers_[i];
      squared_drift += square(output - std::exchange(output_[i], output));
      residual_[i] = output - input_[i];
    }
    const double drift = sqrt(squared_drift);
    size_ = length(residual_);
    allowed_ =
        std::max({tolerance_ * history_.range(output_), params_.load_tolerance * length(output_),
                  params_.absolute_tolerance, round_off * gross_});
    if (++trials_ == 1) first_size_ = std::max(size_, allowed_);
    const bool close =
        one_way_ || size_ <= allowed_ || (size_ >= last_size_ && size_ <= noise * gross_);
    converged_ = close && fluid_converged_;
    if (fluid_converged_ && has_secant_) {
      for (Index i = 0; i < residual_.size(); ++i)
        last_residual_[i] = residual_[i] - last_residual_[i];
      accelerator_.learn(change_, last_residual_);
    }
    if (converged_ || diverged() || trials_ == params_.most_iterations) return true;

    const bool due = !close && (fluid_converged_ || (!moved_ && size_ > prominence * drift));
    if (due && size_ > fast_contraction * last_size_) merged_ = false;
    moved_ = due && (fluid_converged_ || merged_);
    if (!moved_) return false;
    accelerator_.correct(residual_, change_);
    add_multiple(input_, 1.0, change_);
    has_secant_ = fluid_converged_;
    last_residual_ = residual_;
    last_size_ = size_;
    return false;
  }

  bool growing() const { return !one_way_ && size_ > 2.0 * first_size_; }
  bool diverged() const { return !one_way_ && !(size_ <= divergent_growth * first_size_); }

  void check_failure() {
    if (!diverged() && params_.accept_unconverged) {
      ++unconverged_;
    } else if (diverged() || growing()) {
      throw SolverError(divergence({}));
    } else {
      throw SolverError(text("the coupling iteration has not converged in ", trials_,
                             " trials (residual ", size_, " N, allowed ", allowed_, " N",
                             fluid_converged_ ? "" : ", and the fluid has not converged",
                             "): raise most_iterations or the tolerance, or use IqnIls"));
    }
  }

  std::string divergence(std::string_view consequence) const {
    return text("the coupling iteration diverges (its residual grew from ", first_size_, " to ",
                size_, " N in ", trials_, " trials", consequence.empty() ? "" : ", and then ",
                consequence, "): lower the relaxation, or use IqnIls");
  }

  IterationParams params_;
  double tolerance_;
  A accelerator_;
  LoadHistory history_;
  LoadScale scale_;
  std::int64_t iterations_ = 0;
  std::int64_t unconverged_ = 0;

  // The solve in progress. All vectors but `load_` are divided by the levers.
  Vector levers_, load_, input_, output_, residual_, last_residual_, change_;
  double time_ = 0.0;
  double gross_ = 0.0;
  double allowed_ = 0.0;
  double size_ = 0.0;
  double first_size_ = 0.0;
  double last_size_ = 0.0;
  int trials_ = 0;
  bool one_way_ = false;  ///< the structure ignores its load, so only the fluid has to converge
  bool moved_ = true;
  bool merged_ = true;
  bool has_secant_ = false;
  bool fluid_converged_ = false;
  bool converged_ = false;
};

}  // namespace detail
}  // namespace couplet
