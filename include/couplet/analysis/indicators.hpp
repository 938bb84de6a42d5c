#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <type_traits>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/coupling/ledger.hpp"

namespace couplet {

namespace detail {

/// A coupled system whose fluid can integrate itself.
template <class System>
concept SystemWithTotals = requires(const System system) {
  requires FluidWithTotals<std::remove_cvref_t<decltype(system.fluid())>>;
  { system.time() } -> std::convertible_to<double>;
  { system.ledger() } -> std::convertible_to<const Ledger&>;
};

}  // namespace detail

/// An observer of the balances of mass, momentum and energy in a closed domain (Lefrançois &
/// Boufflet 2010, section 5). Each drift is measured from the first state that it sees.
class Indicators {
 public:
  template <detail::SystemWithTotals System>
  void operator()(const System& system) {
    const FluidTotals totals = system.fluid().totals();
    const Ledger& ledger = system.ledger();
    // Pushing back the ambient gas stores `p V`, which the loads leave out.
    const double gas = totals.energy + system.fluid().wall().reference.pressure * totals.volume;
    const std::optional<double> outside = energy_outside(ledger);

    if (!started_) {
      started_ = true;
      time_ = system.time();
      mass_ = totals.mass;
      momentum_ = totals.momentum;
      momentum_scale_ = std::sqrt(totals.mass * totals.energy);
      gas_ = gas;
      outside_ = outside.value_or(0.0);
      energy_scale_ = ledger.structure_energy().value_or(0.0);
      from_rest_ = energy_scale_ == 0.0;
    }
    momentum_ -= 0.5 * (system.time() - time_) * (force_ + totals.wall_force);
    force_ = totals.wall_force;
    time_ = system.time();
    if (from_rest_) energy_scale_ = max(energy_scale_, ledger.structure_energy().value_or(0.0));

    has_energy_ = outside.has_value();
    gas_gain_ = gas - gas_;
    drift_ = {totals.mass / mass_ - 1.0, norm(totals.momentum - momentum_),
              has_energy_ ? gas_gain_ + (*outside - outside_) : 0.0};
    for (int i = 0; i < 3; ++i) largest_[i] = max(largest_[i], abs(drift_[i]));
  }

  /// The largest relative change of the fluid's mass.
  double mass_error() const { return largest_[0]; }

  /// The largest gap between the momentum gained and the walls' impulse, by the trapezoidal rule,
  /// over `sqrt(mass energy)` at the start. That is about the mass times the speed of sound.
  double momentum_error() const { return largest_[1] / momentum_scale_; }

  /// The largest drift of the energy of fluid, ambient gas and structure, apart from the work of
  /// dampers and forcing. It is relative to the structure's energy at the start, or its largest if
  /// it starts with none, or the fluid's if that is lost in round-off. It is empty if neither side
  /// reports its work.
  std::optional<double> energy_error() const {
    if (!has_energy_) return std::nullopt;
    const bool stirred = energy_scale_ > std::numeric_limits<double>::epsilon() * gas_;
    return largest_[2] / (stirred ? energy_scale_ : gas_);
  }

  /// The latest values: relative for the mass, in SI units for the others.
  void report(Record& record) const {
    record.add("mass_drift", drift_[0]);
    record.add("momentum_drift", drift_[1]);
    record.add("gas_energy_gain", gas_gain_);
    if (has_energy_) record.add("energy_drift", drift_[2]);
  }

  void checkpoint(Archive& archive) {
    archive.field("started", started_);
    archive.field("from_rest", from_rest_);
    archive.field("has_energy", has_energy_);
    archive.field("time", time_);
    archive.field("mass", mass_);
    archive.field("gas_energy", gas_);
    archive.field("outside_energy", outside_);
    archive.field("momentum_scale", momentum_scale_);
    archive.field("energy_scale", energy_scale_);
    for (int i = 0; i < 3; ++i) {
      archive.field("momentum", momentum_[i]);
      archive.field("wall_force", force_[i]);
      archive.field("largest_drift", largest_[i]);
    }
  }

 private:
  /// Where the fluid's work has gone, up to a constant.
  static std::optional<double> energy_outside(const Ledger& ledger) {
    if (!ledger.structure_energy()) return ledger.fluid_work();
    return *ledger.structure_energy() - *ledger.damping_work() - *ledger.forcing_work();
  }

  bool started_ = false;
  bool from_rest_ = false;
  bool has_energy_ = false;
  double time_ = 0.0;
  double mass_ = 0.0;
  Vec<double, 3> momentum_{};  ///< what the walls' impulse should have made it
  Vec<double, 3> force_{};
  double gas_ = 0.0;
  double outside_ = 0.0;
  double momentum_scale_ = 1.0;
  double energy_scale_ = 0.0;
  double gas_gain_ = 0.0;
  Vec<double, 3> drift_{};  ///< of mass, momentum and energy
  Vec<double, 3> largest_{};
};

}  // namespace couplet
