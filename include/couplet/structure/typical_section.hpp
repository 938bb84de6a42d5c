#pragma once

#include <numbers>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/concepts/chord.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/structure/dense_model.hpp"
#include "couplet/structure/detail/equilibrium.hpp"
#include "couplet/structure/detail/sprung_body.hpp"

namespace couplet {

/// The defaults are Isogai's section, as Leyland et al. (2000) use it. `b` is the semichord.
struct TypicalSectionParams {
  COUPLET_PARAMETERS(TypicalSectionParams,
      (double, mass_ratio, 60.0, rule::positive, "", "mass per span over pi density b^2"),
      (double, elastic_axis, -2.0, rule::any, "semichords", "pitch axis, aft of mid-chord"),
      (double, static_unbalance, 1.8, rule::any, "semichords", "centre of mass, aft of the axis"),
      (double, gyration_squared, 3.48, rule::positive, "", "inertia about the axis over mass b^2"),
      (double, frequency_ratio, 1.0, rule::non_negative, "", "plunge over pitch frequency"),
      (double, pitch_frequency, 100.0, rule::positive, "rad/s", "uncoupled frequency in pitch"),
      (double, initial_pitch, 0.0, rule::any, "rad", "pitch at the start, nose up"),
      (double, initial_plunge, 0.0, rule::any, "m", "plunge at the start, downwards"),
      (double, initial_pitch_rate, 0.0, rule::any, "rad/s", "pitch rate at the start"),
      (double, initial_plunge_rate, 0.0, rule::any, "m/s", "plunge rate at the start"),
      (double, pitch_damping_ratio, 0.0, rule::non_negative, "", "fraction of critical damping in pitch"),
      (double, plunge_damping_ratio, 0.0, rule::non_negative, "", "fraction of critical damping in plunge"),
      (double, pitch_cubic, 0.0, rule::any, "1/rad^2", "cubic over linear stiffness in pitch"),
      (double, plunge_cubic, 0.0, rule::any, "1/semichords^2", "cubic over linear stiffness in plunge"),
      (double, pitch_free_play, 0.0, rule::non_negative, "rad", "slack in pitch, each way"),
      (double, plunge_free_play, 0.0, rule::non_negative, "semichords", "slack in plunge, each way"),
      (std::optional<double>, reference_chord, std::nullopt, rule::positive, "m", "chord to use in place of the measured one"))
};

namespace detail {

/// `cos(angle) - 1`, without cancellation.
template <Number T>
T cosine_less_one(const T& angle) {
  return -2.0 * square(sin(0.5 * angle));
}

}  // namespace detail

/// A rigid section on a plunge and a pitch spring, per unit span:
///
///     m h'' + S a'' + c_h h' + k_h h = -lift,    S h'' + I a'' + c_a a' + k_a a = moment.
///
/// Plunge `h` is normal to the chord at rest and positive down; pitch `a` is nose up. The wall
/// turns through the finite angle, while the mass matrix is the classical, constant one. The chord
/// and the density come from the wall, so the model has no coordinates until it is attached.
class TypicalSection : public DenseModel {
 public:
  using Params = TypicalSectionParams;
  static constexpr std::string_view name = "TypicalSection";
  /// The indices of the coordinates.
  static constexpr Index plunge = 0;
  static constexpr Index pitch = 1;

  explicit TypicalSection(const Params& params = {});

  void attach(const Wall& wall);

  ModelChange change(const Wall& wall, const Params& rates, const Vector& position) const;

  const Params& params() const { return params_; }
  const Chord& chord() const { return chord_; }
  double semichord() const { return 0.5 * chord_.length; }
  bool linear() const { return plunge_spring_.linear() && pitch_spring_.linear(); }

  static std::vector<StateColumn> columns() {
    return {{"pitch", pitch, false},
            {"plunge", plunge, false},
            {"pitch_rate", pitch, true},
            {"plunge_rate", plunge, true}};
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    force[plunge] = plunge_spring_.force(q[plunge]);
    force[pitch] = pitch_spring_.force(q[pitch]);
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    return plunge_spring_.energy(q[plunge]) + pitch_spring_.energy(q[pitch]);
  }

  template <Number T>
  void wall_coefficients(std::span<const T> q, std::span<T> coefficients) const {
    coefficients[0] = q[plunge];
    coefficients[1] = sin(q[pitch]);
    coefficients[2] = detail::cosine_less_one(q[pitch]);
  }

 private:
  friend class FlappedSection;

  /// The model's data. Dual numbers carry their derivatives as the parameters vary at `rates`.
  template <Number Real>
  detail::SprungBody<Real> body(const Wall& wall, const Params& rates) const {
    const detail::Varied<Real, Params> given{params_, rates};
    const double b = semichord();
    const Real mass =
        given(&Params::mass_ratio) * (std::numbers::pi * wall.reference.density * b * b);
    const Real inertia = given(&Params::gyration_squared) * mass * (b * b);
    const Real pitch_frequency = given(&Params::pitch_frequency);
    const Real plunge_frequency = given(&Params::frequency_ratio) * pitch_frequency;
    detail::SprungBody<Real> data;
    data.grow(2, wall.points.size(), 3);
    data.mass(plunge, plunge) = mass;
    data.mass(plunge, pitch) = data.mass(pitch, plunge) =
        given(&Params::static_unbalance) * mass * b;
    data.mass(pitch, pitch) = inertia;
    data.damping(plunge, plunge) =
        2.0 * given(&Params::plunge_damping_ratio) * mass * plunge_frequency;
    data.damping(pitch, pitch) =
        2.0 * given(&Params::pitch_damping_ratio) * inertia * pitch_frequency;
    data.springs[plunge] = {mass * square(plunge_frequency), given(&Params::plunge_cubic) / (b * b),
                            given(&Params::plunge_free_play) * b};
    data.springs[pitch] = {inertia * square(pitch_frequency), given(&Params::pitch_cubic),
                           given(&Params::pitch_free_play)};
    for (Index i = 0; i < wall.point_count(); ++i) {
      const Vec<Real, 2> arm = arm_from(given(&Params::elastic_axis), item<2>(wall.points, i));
      for (int d = 0; d < 2; ++d) {
        data.shapes(2 * i + d, 0) = -chord_.up()[d];
        data.shapes(2 * i + d, 1) = detail::clockwise(arm)[d];
        data.shapes(2 * i + d, 2) = arm[d];
      }
    }
    return data;
  }

  /// To `point`, from the place on the chord that is `aft` semichords behind its middle.
  template <Number Real>
  Vec<Real, 2> arm_from(const Real& aft, const Point<2>& point) const {
    return (point - chord_.leading_edge).cast<Real>() -
           ((1.0 + aft) * semichord()) * chord_.direction.cast<Real>();
  }

  Params params_;
  Chord chord_;
  detail::Spring plunge_spring_;
  detail::Spring pitch_spring_;
};

#ifdef COUPLET_COMPILED
extern template class detail::Equilibrium<TypicalSection>;
#endif

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/structure/detail/typical_section_members.hpp"
#endif
