#pragma once

#include <algorithm>
#include <concepts>
#include <numeric>
#include <utility>
#include <vector>

#include "couplet/analysis/travelling_waves.hpp"
#include "couplet/numerics/detail/dense_factors.hpp"
#include "couplet/numerics/detail/eigenvalues.hpp"
#include "couplet/structure/blade_row.hpp"

namespace couplet {

/// `moment(frequency, phase)` is the complex moment per unit span and per radian on a blade of a
/// travelling wave, as `PassageLoads` gives it.
template <class L>
concept WaveLoads = requires(L loads, double value) {
  { loads.moment(value, value) } -> std::convertible_to<Complex>;
};

namespace detail {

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
template <WaveLoads Loads>
class WaveFamily {
 public:
  WaveFamily(const BladeRow& row, Loads& loads, std::vector<Index> waves)
      : loads_(loads),
        waves_(std::move(waves)),
        blades_(row.count()),
        frequency_(row.params().frequency),
        stiffness_(row.params().stiffness / row.params().span),
        tables_(waves_.size()),
        springs_(in_waves(row.stiffness() / stiffness_)),
        dampers_(in_waves(row.damping().diagonal() * (frequency_ / stiffness_))) {}

  /// The mode of the `rank`-th lowest frequency, by the p-k method from `guess` rad/s. Where that
  /// swings to and fro, as beside an acoustic resonance, bisection takes over.
  Wave mode(Index rank, double guess) {
    double trial = guess / frequency_;
    double low = -Rule::unbounded;
    double high = Rule::unbounded;
    Vector shares = Vector::Zero(size());
    for (int iteration = 0; iteration < 60; ++iteration) {
      const bool sampled = sample(trial, shares);
      const Complex root = solve(rank, shares);
      if (iteration > 0 && !sampled && min(abs(root.imag() - trial), high - low) < nearness) {
        Index largest = 0;
        shares.maxCoeff(&largest);
        if (root.real() > max(fast_growth, 2.0 * tables_[largest].span())) {
          tables_[largest].widen(root.real());
          return mode(rank, guess);
        }
        return {wave_phase(waves_[largest], blades_), frequency_ * root.real(),
                frequency_ * root.imag(), shares[largest]};
      }
      if (iteration >= 4) (root.imag() > trial ? low : high) = trial;
      trial = std::isfinite(high - low) ? 0.5 * (low + high) : root.imag();
    }
    throw SolverError(text("the frequency of the row's mode near ", frequency_ * trial,
                           " rad/s and a phase angle of ", wave_phase(waves_[0], blades_),
                           " rad does not settle; march the row instead"));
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
      table.add(at, loads_.moment(at * frequency_, wave_phase(waves_[k], blades_)) / stiffness_);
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
    ComplexMatrix companion = ComplexMatrix::Zero(2 * size(), 2 * size());
    companion.topRightCorner(size(), size()).setIdentity();
    companion.bottomRows(size()) << -springs, -dampers;
    std::vector<Complex> roots = eigenvalues(companion);
    // Of two real roots, the tilt takes the one that grows.
    std::ranges::sort(roots, {}, [](Complex p) { return p.imag() + 0.2 * p.real(); });
    const Complex root = roots[size() + rank];

    ComplexMatrix pencil = springs + root * dampers;
    pencil.diagonal().array() += root * root + 1e-9;
    DenseFactors<Complex> factors;
    ComplexVector vector = ComplexVector::LinSpaced(size(), 1.0, Complex(0.5, 1.0));
    for (int pass = 0; pass < 2 && factors.compute(pencil); ++pass) factors.solve(vector);
    shares = vector.cwiseAbs() / vector.norm();
    return root;
  }

  Loads& loads_;
  std::vector<Index> waves_;
  Index blades_;
  double frequency_;
  double stiffness_;
  std::vector<MomentTable> tables_;
  ComplexMatrix springs_;
  ComplexMatrix dampers_;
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

}  // namespace detail

/// The aeroelastic modes of a row of `blades`, with the loads of each taken at its own frequency.
/// The least damped comes first. Each has the phase angle of its largest wave.
template <WaveLoads Loads>
std::vector<Wave> row_modes(Loads& loads, int blades, const BladeRowParams& params) {
  BladeRow row(params);
  if constexpr (requires { loads.pitch_axis(); }) {
    if (abs(loads.pitch_axis() - params.pitch_axis) > 1e-9) {
      throw InputError(detail::text("row_modes: pitch_axis must be that of the loads, ",
                                    loads.pitch_axis(), ", but is ", params.pitch_axis,
                                    "; give both the same"));
    }
  }
  row.size_for(blades);
  // Mistuning couples two waves only if it has a component at the difference of their angles.
  const ComplexVector pattern = detail::wave_components(row.stiffness());
  Index families = blades;
  for (Index k = 1; k < blades; ++k) {
    if (abs(pattern[k]) > 1e-12 * abs(pattern[0])) families = std::gcd(families, k);
  }
  std::vector<Wave> modes;
  for (Index first = 0; first < families; ++first) {
    std::vector<Index> waves;
    for (Index k = first; k < blades; k += families) waves.push_back(k);
    const Index count = std::ssize(waves);
    detail::WaveFamily family(row, loads, std::move(waves));
    for (Index rank = 0; rank < count; ++rank) {
      // The same mode of the family before is near, or else the one below it in this family.
      const double guess = first > 0  ? modes[(first - 1) * count + rank].frequency
                           : rank > 0 ? modes.back().frequency
                                      : params.frequency;
      modes.push_back(family.mode(rank, guess));
    }
  }
  detail::mirror_negative_frequencies(modes);
  std::ranges::stable_sort(modes, std::ranges::greater{}, &Wave::growth_rate);
  return modes;
}

}  // namespace couplet
