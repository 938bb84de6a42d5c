#pragma once

#include <algorithm>
#include <functional>
#include <numbers>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/matched_root.hpp"
#include "couplet/analysis/travelling_waves.hpp"
#include "couplet/structure/blade_row.hpp"

namespace couplet::detail {

/// The moments of one wave at the frequencies tried so far.
class MomentTable {
 public:
  /// The moment as `offset + slope p` in the exponent `p`.
  struct Line {
    Complex offset;
    Complex slope;
  };

  void add(double frequency, Complex moment) { samples_.emplace_back(frequency, moment); }

  /// The distance to the nearest sample, which `line` then uses.
  double approach(double frequency) {
    std::ranges::sort(samples_, {},
                      [&](const auto& sample) { return abs(sample.first - frequency); });
    return samples_.empty() ? Rule::unbounded : abs(samples_[0].first - frequency);
  }

  /// Whether `line` has a second sample.
  bool has_slope() const { return partner() != nullptr; }

  /// A line that is continued far from the axis must hold over a like stretch of it. So from now on
  /// the slope is taken over at least `span`.
  void widen(double span) { span_ = max(span_, span); }
  double span() const { return span_; }

  /// The moment is an analytic function of `p`, so its slope along the frequencies continues it to
  /// a motion that grows or decays.
  Line line() const {
    const Sample* const other = partner();
    if (other == nullptr) return {samples_[0].second, 0.0};
    const Complex slope =
        (other->second - samples_[0].second) / Complex(0.0, other->first - samples_[0].first);
    return {samples_[0].second - slope * Complex(0.0, samples_[0].first), slope};
  }

 private:
  using Sample = std::pair<double, Complex>;

  const Sample* partner() const {
    for (std::size_t k = 1; k < samples_.size(); ++k) {
      if (abs(samples_[k].first - samples_[0].first) >= span_) return &samples_[k];
    }
    return nullptr;
  }

  std::vector<Sample> samples_;
  double span_ = 0.0;
};

/// The waves of a row that its mistuning couples, and their modes. With `x` their sizes,
/// `(I p^2 + C p + K - Q(p)) x = 0`, where the fluid's `Q` is diagonal. Time is in units of the
/// tuned frequency, and moments of the tuned stiffness.
class WaveFamily {
 public:
  using Moment = std::function<Complex(double frequency, double phase)>;

  WaveFamily(const BladeRow& row, Moment moment, std::vector<Index> waves)
      : moment_(std::move(moment)),
        waves_(std::move(waves)),
        blades_(row.count()),
        frequency_(row.params().frequency),
        stiffness_(row.params().stiffness / row.params().span),
        tables_(waves_.size()),
        springs_(in_waves(row.stiffness() / stiffness_)),
        dampers_(in_waves(row.damping().diagonal() * (frequency_ / stiffness_))),
        quadratic_(Matrix::Identity(size(), size()), 1.0) {}

  /// The mode of the `rank`-th lowest frequency, sought from `guess` rad/s.
  Wave mode(Index rank, double guess) {
    Vector shares = Vector::Zero(size());
    const MatchedRoot match = match_frequency(guess / frequency_, [&](double trial, int iteration) {
      const bool sampled = sample(trial, shares);
      return TrialRoot{solve(rank, shares), iteration > 0 && !sampled ? nearness : 0.0};
    });
    const Complex root = match.value;
    if (!match.settled) {
      throw SolverError(text("the frequency of the row's mode near ", frequency_ * root.imag(),
                             " rad/s and a phase angle of ", wave_phase(waves_[0], blades_),
                             " rad does not settle; march the row instead"));
    }
    Index largest = 0;
    shares.maxCoeff(&largest);
    if (root.real() > max(fast_growth, 2.0 * tables_[largest].span())) {
      tables_[largest].widen(root.real());
      return mode(rank, guess);
    }
    return {wave_phase(waves_[largest], blades_), frequency_ * root.real(),
            frequency_ * root.imag(), shares[largest]};
  }

 private:
  static constexpr double nearness = 0.004;
  /// A mode this fast may be the work of a steep slope beside a resonance of the flow.
  static constexpr double fast_growth = 0.5;

  Index size() const { return std::ssize(waves_); }

  /// Computes the load of each wave that is a large enough share of the mode and has no sample near
  /// `frequency`, or has too few for a slope. Returns whether there was any.
  bool sample(double frequency, const Vector& shares) {
    bool sampled = false;
    for (Index k = 0; k < size(); ++k) {
      MomentTable& table = tables_[k];
      const double distance = table.approach(frequency);
      if (table.has_slope() && distance * shares[k] <= nearness) continue;
      const double at = frequency + (distance < nearness ? 2.0 * nearness + table.span() : 0.0);
      table.add(at, moment_(at * frequency_, wave_phase(waves_[k], blades_)) / stiffness_);
      table.approach(frequency);
      sampled = true;
    }
    return sampled;
  }

  ComplexMatrix in_waves(const Vector& of_blades) const {
    const ComplexVector components = wave_components(of_blades);
    ComplexMatrix matrix(size(), size());
    for (Index k = 0; k < matrix.size(); ++k) {
      matrix(k) = components[(waves_[k % size()] - waves_[k / size()] + blades_) % blades_];
    }
    return matrix;
  }

  /// The root for the tables as they stand, and the size of each wave in its mode.
  Complex solve(Index rank, Vector& shares) const {
    ComplexMatrix springs = springs_;
    ComplexMatrix dampers = dampers_;
    for (Index k = 0; k < size(); ++k) {
      springs(k, k) -= tables_[k].line().offset;
      dampers(k, k) -= tables_[k].line().slope;
    }
    std::vector<Complex> roots = quadratic_(dampers, springs);
    // Of two real roots, the tilt takes the one that grows.
    std::ranges::sort(roots, {}, [](Complex p) { return p.imag() + 0.2 * p.real(); });
    const Complex root = roots[size() + rank];

    ComplexMatrix singular = springs + root * dampers;
    singular.diagonal().array() += root * root;
    const ComplexVector vector = quadratic_.shape(singular);
    shares = vector.cwiseAbs() / vector.norm();
    return root;
  }

  Moment moment_;
  std::vector<Index> waves_;
  Index blades_;
  double frequency_;
  double stiffness_;
  std::vector<MomentTable> tables_;
  ComplexMatrix springs_;
  ComplexMatrix dampers_;
  QuadraticRoots quadratic_;
};

/// Near divergence a root may have a negative frequency. It is then the mirror image of a mode of
/// the opposite phase angle, which may be in the list already.
inline void mirror_negative_frequencies(std::vector<Wave>& modes) {
  const auto negative =
      std::ranges::stable_partition(modes, [](const Wave& mode) { return mode.frequency >= 0.0; });
  const std::vector<Wave> mirrored(negative.begin(), negative.end());
  modes.erase(negative.begin(), negative.end());
  for (Wave mode : mirrored) {
    mode.frequency = -mode.frequency;
    if (abs(mode.phase) < std::numbers::pi * (1.0 - 1e-9)) mode.phase = 0.0 - mode.phase;
    const Complex root(mode.growth_rate, mode.frequency);
    const auto same = [&](const Wave& other) {
      return abs(other.phase - mode.phase) < 1e-9 &&
             abs(Complex(other.growth_rate, other.frequency) - root) < 0.05 * abs(root);
    };
    if (std::ranges::none_of(modes, same)) modes.push_back(mode);
  }
}

}  // namespace couplet::detail
