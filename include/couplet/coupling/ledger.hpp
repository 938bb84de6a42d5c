#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/coupler.hpp"
#include "couplet/concepts/detail/missing_integrator.hpp"
#include "couplet/concepts/detail/part_traits.hpp"
#include "couplet/concepts/fluid.hpp"
#include "couplet/concepts/record.hpp"
#include "couplet/concepts/structure.hpp"

namespace couplet {

/// The work that has crossed the wall since the start, as each side counts it, in J (J/m in two
/// dimensions). Neither side is derived from the other. What a part cannot report is empty.
class Ledger {
 public:
  /// The work that the fluid has given up.
  std::optional<double> fluid_work() const { return when(has_fluid_, fluid_); }
  /// The work that the structure has received from the fluid.
  std::optional<double> structure_work() const { return when(has_structure_, structure_.fluid); }
  std::optional<double> damping_work() const { return when(has_structure_, structure_.damping); }
  std::optional<double> forcing_work() const { return when(has_structure_, structure_.forcing); }
  std::optional<double> structure_energy() const { return when(has_structure_, energy_); }

  /// The energy that the coupling has created: received less given up.
  std::optional<double> gap() const { return when(has_fluid_ && has_structure_, gap_); }

  /// The largest gap so far, over the largest structural energy. It is empty, too, if there is a
  /// gap but the structure has never held energy.
  std::optional<double> energy_defect() const {
    if (largest_gap_ == 0.0) return gap();
    return when(gap().has_value() && largest_energy_ > 0.0, largest_gap_ / largest_energy_);
  }

  void report(Record& record) const {
    if (has_fluid_) record.add("fluid_work", fluid_);
    if (!has_structure_) return;
    record.add("structure_work", structure_.fluid);
    record.add("damping_work", structure_.damping);
    record.add("forcing_work", structure_.forcing);
    record.add("structure_energy", energy_);
    if (has_fluid_) record.add("energy_gap", gap_);
  }

  void checkpoint(Archive& archive) {
    archive.field("fluid_work", fluid_);
    archive.field("structure_work", structure_.fluid);
    archive.field("damping_work", structure_.damping);
    archive.field("forcing_work", structure_.forcing);
    archive.field("energy", energy_);
    archive.field("largest_energy", largest_energy_);
    archive.field("gap", gap_);
    archive.field("largest_gap", largest_gap_);
  }

 private:
  template <Fluid F, detail::StructureOrModel S, MeshMover M, Coupler C>
  friend class CoupledSystem;

  /// Opens the accounts of the sides that can report.
  template <Fluid F, Structure S>
  void open(const F& fluid, const S& structure) {
    has_fluid_ = detail::traits_of(fluid).reports_work;
    has_structure_ = WorkReportingStructure<S>;
    close_step(structure);
  }

  /// Books the parts' latest trials, just before they are committed. If the fluid is behind the
  /// structure by the share `lag` of a step, the gap leaves out that share of the step's work.
  template <Fluid F, Structure S>
  void book(const F& fluid, const S& structure, double lag) {
    if constexpr (WorkReportingFluid<F>) {
      if (has_fluid_) fluid_ += fluid.wall_work();
    }
    if constexpr (WorkReportingStructure<S>) {
      const StructureWork work = structure.work();
      structure_.fluid += work.fluid;
      structure_.damping += work.damping;
      structure_.forcing += work.forcing;
      gap_ = structure_.fluid - lag * work.fluid - fluid_;
    }
    largest_gap_ = std::max(largest_gap_, std::abs(gap_));
  }

  /// Reads the energy of a newly committed structure.
  template <Structure S>
  void close_step(const S& structure) {
    if constexpr (WorkReportingStructure<S>) energy_ = structure.energy();
    largest_energy_ = std::max(largest_energy_, energy_);
  }

  static std::optional<double> when(bool known, double value) {
    return known ? std::optional(value) : std::nullopt;
  }

  bool has_fluid_ = false;
  bool has_structure_ = false;
  double fluid_ = 0.0;
  StructureWork structure_{};
  double energy_ = 0.0;
  double largest_energy_ = 0.0;
  double gap_ = 0.0;
  double largest_gap_ = 0.0;
};

}  // namespace couplet
