#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <string_view>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/chord.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/structure/bodies.hpp"
#include "couplet/structure/typical_section.hpp"

namespace couplet {

/// The defaults are the second case of Leyland et al. (2000), table 2. A list has a value for each
/// blade in turn, and is repeated if it is shorter than the row.
struct BladeRowParams {
  using List = std::vector<double>;
  COUPLET_PARAMETERS(BladeRowParams,
    (double, frequency, 2.0 * std::numbers::pi * 92.3, rule::positive, "rad/s", "natural frequency of a tuned blade"),
    (double, stiffness, 61.48, rule::positive, "N m/rad", "torsional stiffness of a tuned blade"),
    (double, span, 0.04, rule::positive, "m", "span of a blade"),
    (double, pitch_axis, 0.5, rule::any, "chords", "pitch axis, aft of the leading edge"),
    (double, damping_ratio, 0.0, rule::non_negative, "", "fraction of critical damping"),
    (List, mistuning, {}, rule::inside(-1.0, 1.0), "",
     "relative change of each blade's frequency, by its stiffness; one value alternates in sign"),
    (double, preload, 0.0, rule::any, "N m", "nose-up moment that each spring bears when its blade is as meshed"),
    (List, initial_pitch, {}, rule::any, "rad", "pitch of each blade at the start, nose up"),
    (List, initial_pitch_rate, {}, rule::any, "rad/s", "pitch rate of each blade at the start"))
};

/// Rigid blades on torsional springs, which only the flow couples (Leyland et al. 2000, equation
/// 32). Each patch of the wall is a blade, and its pitch is a coordinate. Like the fluid's loads,
/// its matrices and energy are per unit span.
///
/// With the steady moment as its `preload`, the grid has the shape of the running row.
class BladeRow : public DenseModel {
 public:
  using Params = BladeRowParams;
  static constexpr std::string_view name = "BladeRow";

  explicit BladeRow(const Params& params = {})
      : params_(checked(name, params)), preload_(params.preload) {}

  void attach(const Wall& wall) {
    size_for(static_cast<int>(wall.patches.size()));
    shapes_.setZero(wall.points.size(), 2 * count());
    for (Index blade = 0; blade < count(); ++blade) {
      const WallPatch& patch = wall.patches[blade];
      const Chord chord = measure_chord(detail::wall_part(wall, patch));
      if (patch.faces.size() != 2 * patch.points.size()) {
        throw InputError(
            detail::text(name, ": each wall marker must be the closed outline of a blade, but '",
                         patch.name, "' is open; put the periodic sides between the blades"));
      }
      chord_ = chord.length;
      for (const int point : patch.points) {
        const Point<2> arm = item<2>(wall.points, point) - chord.at(params_.pitch_axis);
        for (int d = 0; d < 2; ++d) {
          shapes_(Index{2} * point + d, 2 * blade) = detail::clockwise(arm)[d];
          shapes_(Index{2} * point + d, 2 * blade + 1) = arm[d];
        }
      }
    }
  }

  /// The preload is often a steady flow's moment, which need not repeat exactly.
  void identify(Archive& archive) const {
    Params exact = params_;
    exact.preload = 0.0;
    archive.parameters(exact);
    archive.expect_or_adopt("preload", preload_, 1e-3 * abs(preload_) + 1e-6 * params_.stiffness);
  }

  /// Gives the row its blades without a wall, which is enough for its matrices.
  void size_for(int blades) {
    if (blades < 1) {
      throw InputError(detail::text(name, ": a row needs at least 1 blade, but has ", blades,
                                    "; list each blade's marker among the fluid's walls"));
    }
    resize(blades);
    stiffness_.resize(blades);
    const double tuned = params_.stiffness / params_.span;
    std::vector<double> pattern = params_.mistuning;
    if (pattern.size() == 1) pattern.push_back(-pattern[0]);
    for (int blade = 0; blade < blades; ++blade) {
      const double factor = 1.0 + of_blade("mistuning", pattern, blade, params_.mistuning.size());
      stiffness_[blade] = tuned * square(factor);
      mass_(blade, blade) = tuned / square(params_.frequency);
      damping_(blade, blade) = 2.0 * params_.damping_ratio * factor * tuned / params_.frequency;
      position_[blade] =
          of_blade("initial_pitch", params_.initial_pitch, blade, params_.initial_pitch.size());
      velocity_[blade] = of_blade("initial_pitch_rate", params_.initial_pitch_rate, blade,
                                  params_.initial_pitch_rate.size());
    }
  }

  const Params& params() const { return params_; }
  Index count() const { return position_.size(); }
  double chord() const { return chord_; }
  /// Of each blade's spring.
  const Vector& stiffness() const { return stiffness_; }

  std::vector<StateColumn> columns() const {
    std::vector<StateColumn> all;
    for (Index blade = 0; blade < count(); ++blade)
      all.push_back({detail::text("pitch_", blade), blade});
    return all;
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    for (Index blade = 0; blade < count(); ++blade) force[blade] = stiffness_[blade] * q[blade];
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    T sum(0.0);
    for (Index blade = 0; blade < count(); ++blade)
      sum += (0.5 * stiffness_[blade]) * square(q[blade]);
    return sum;
  }

  /// The preload is booked as a forcing, so that the row's energy is that of its vibration.
  void forcing(double /*time*/, const Vector& /*q*/, const Vector& /*rate*/, Vector& load) const {
    load.array() -= preload_ / params_.span;
  }

  template <Number T>
  void wall_coefficients(std::span<const T> q, std::span<T> coefficients) const {
    for (Index blade = 0; blade < count(); ++blade) {
      coefficients[2 * blade] = sin(q[blade]);
      coefficients[2 * blade + 1] = detail::cosine_less_one(q[blade]);
    }
  }

 private:
  double of_blade(std::string_view what, const std::vector<double>& list, int blade,
                  std::size_t given) const {
    if (static_cast<Index>(given) > count()) {
      throw InputError(detail::text(name, ": ", what, " may have a value for each of the ", count(),
                                    " blades, but has ", given, "; shorten it"));
    }
    return list.empty() ? 0.0 : list[blade % list.size()];
  }

  Params params_;
  mutable double preload_;  ///< a checkpoint of another edition of the flow brings its own
  double chord_ = 0.0;
  Vector stiffness_;
};

}  // namespace couplet
