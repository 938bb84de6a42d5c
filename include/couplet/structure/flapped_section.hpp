#pragma once

#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/structure/typical_section.hpp"

namespace couplet {

/// As in Theodorsen's section, the flap's moments of mass are over the mass of the whole section.
struct FlapParams {
  COUPLET_PARAMETERS(FlapParams,
      (double, hinge, 0.5, rule::inside(-1.0, 1.0), "semichords", "hinge, aft of mid-chord"),
      (double, static_unbalance, 0.0125, rule::any, "", "static moment about the hinge over mass b"),
      (double, gyration_squared, 0.00625, rule::positive, "", "inertia about the hinge over mass b^2"),
      (double, frequency_ratio, 3.0, rule::non_negative, "", "flap over pitch frequency"),
      (double, initial_angle, 0.0, rule::any, "rad", "flap angle at the start, trailing edge down"),
      (double, initial_rate, 0.0, rule::any, "rad/s", "flap rate at the start"),
      (double, damping_ratio, 0.0, rule::non_negative, "", "fraction of critical damping of the flap"),
      (double, cubic, 0.0, rule::any, "1/rad^2", "cubic over linear stiffness of the flap"),
      (double, free_play, 0.0, rule::non_negative, "rad", "slack of the flap, each way"),
      (double, blend, 0.1, rule::non_negative, "semichords", "half width of the bend at the hinge"))
};

struct FlappedSectionParams {
  COUPLET_PARAMETERS(FlappedSectionParams,
      (TypicalSectionParams, section, {}, rule::any, "", "whole section, flap included"),
      (FlapParams, flap, {}, rule::any, "", "flap"))
};

/// A typical section with a trailing-edge flap on a hinge spring. The flap's angle is relative to
/// the section, trailing edge down. The skin bends smoothly round the hinge, which lies on the
/// chord line: at a sharp kink, the surface on the inner side would fold over itself.
class FlappedSection : public DenseModel {
 public:
  using Params = FlappedSectionParams;
  static constexpr std::string_view name = "FlappedSection";
  /// The indices of the coordinates.
  static constexpr Index plunge = TypicalSection::plunge;
  static constexpr Index pitch = TypicalSection::pitch;
  static constexpr Index flap = 2;

  explicit FlappedSection(const Params& params = {})
      : params_(checked(name, params)), section_(params.section) {}

  void attach(const Wall& wall) {
    section_.attach(wall);
    detail::SprungBody<double> data = body<double>(wall, params_);
    resize(3);
    mass_ = std::move(data.mass);
    require_positive_mass(name,
                          "lower the flap's static_unbalance, or bring its gyration_squared "
                          "between that squared and the section's");
    damping_ = std::move(data.damping);
    shapes_ = std::move(data.shapes);
    spring_ = data.springs[flap];
    position_ << section_.initial_position(), params_.flap.initial_angle;
    velocity_ << section_.initial_velocity(), params_.flap.initial_rate;
  }

  ModelChange change(const Wall& wall, const Params& rates, const Vector& position) const {
    return detail::change_of(body<Dual<>>(wall, rates), position);
  }

  const Params& params() const { return params_; }
  const TypicalSection& section() const { return section_; }
  bool linear() const { return section_.linear() && spring_.linear(); }

  static std::vector<StateColumn> columns() {
    std::vector<StateColumn> columns = TypicalSection::columns();
    columns.push_back({"flap", flap, false});
    columns.push_back({"flap_rate", flap, true});
    return columns;
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    section_.internal_force(q, force);
    force[flap] = spring_.force(q[flap]);
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    return section_.strain_energy(q) + spring_.energy(q[flap]);
  }

  /// The flap's arm from the hinge turns through `pitch + flap`, where the section's shapes have
  /// turned it through `pitch`. The differences of the sines and cosines are written as products.
  template <Number T>
  void wall_coefficients(std::span<const T> q, std::span<T> coefficients) const {
    section_.wall_coefficients(q, coefficients);
    const T half = 0.5 * q[flap];
    coefficients[3] = 2.0 * sin(half) * cos(q[pitch] + half);
    coefficients[4] = -2.0 * sin(half) * sin(q[pitch] + half);
  }

 private:
  template <Number Real>
  detail::SprungBody<Real> body(const Wall& wall, const Params& rates) const {
    const detail::Varied<Real, FlapParams> given{params_.flap, rates.flap};
    const detail::Varied<Real, TypicalSectionParams> whole{params_.section, rates.section};
    detail::SprungBody<Real> data = section_.body<Real>(wall, rates.section);
    data.grow(3, wall.points.size(), 5);
    const double b = section_.semichord();
    const Real hinge = given(&FlapParams::hinge);
    const Real moment = given(&FlapParams::static_unbalance) * data.mass(plunge, plunge) * b;
    const Real inertia = given(&FlapParams::gyration_squared) * data.mass(plunge, plunge) * (b * b);
    const Real frequency =
        given(&FlapParams::frequency_ratio) * whole(&TypicalSectionParams::pitch_frequency);
    data.mass(flap, flap) = inertia;
    data.mass(plunge, flap) = data.mass(flap, plunge) = moment;
    data.mass(pitch, flap) = data.mass(flap, pitch) =
        inertia + (hinge - whole(&TypicalSectionParams::elastic_axis)) * b * moment;
    data.damping(flap, flap) = 2.0 * given(&FlapParams::damping_ratio) * inertia * frequency;
    data.springs[flap] = {inertia * square(frequency), given(&FlapParams::cubic),
                          given(&FlapParams::free_play)};
    const Vec<Real, 2> aft = section_.chord().direction.cast<Real>();
    for (Index i = 0; i < wall.point_count(); ++i) {
      const Vec<Real, 2> arm = section_.arm_from(hinge, item<2>(wall.points, i));
      const Real share = flap_share<Real>(dot(arm, aft) / b, given(&FlapParams::blend));
      for (int d = 0; d < 2; ++d) {
        data.shapes(2 * i + d, 3) = share * detail::clockwise(arm)[d];
        data.shapes(2 * i + d, 4) = share * arm[d];
      }
    }
    return data;
  }

  /// How far a point follows the flap, from 0 to 1, at `aft` semichords behind the hinge.
  template <Number Real>
  static Real flap_share(const Real& aft, const Real& blend) {
    if (blend == 0.0) return aft > 0.0 ? 1.0 : 0.0;
    const Real s = max(Real(0.0), min(0.5 + 0.5 * aft / blend, Real(1.0)));
    return s * s * (3.0 - 2.0 * s);
  }

  Params params_;
  TypicalSection section_;
  detail::Spring spring_;
};

}  // namespace couplet
