#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

#include "couplet/concepts/parts.hpp"

namespace couplet {

/// The rungs above the lowest that a coupler needs of its parts, each named after its concept.
struct Needs {
  bool kinematic_structure = false;
  bool work_conjugate_structure = false;
  bool staged_structure = false;
  bool work_conjugate_fluid = false;
  bool staged_fluid = false;
  bool residual_fluid = false;

  friend constexpr bool operator==(const Needs&, const Needs&) = default;
};

/// A scheme that advances a system.
///
/// `try_step(parts, step)` leaves fluid, structure and mover in a trial of `step`; the system then
/// commits them, and calls the coupler's own `commit()` if it has one. `order` is the order in time
/// that the scheme allows, if the parts reach it too.
template <class C>
concept Coupler = std::movable<C> && requires {
  { C::name } -> std::convertible_to<std::string_view>;
  { C::order } -> std::convertible_to<int>;
  { C::needs } -> std::convertible_to<Needs>;
};

/// `error_estimate()` is the relative error of the latest trial. It falls as the step to the power
/// `order`.
template <class C>
concept EstimatingCoupler = Coupler<C> && requires(const C coupler) {
  { coupler.error_estimate() } -> std::convertible_to<double>;
};

/// `iterations()` counts the inner iterations of all steps so far.
template <class C>
concept IteratingCoupler = Coupler<C> && requires(const C coupler) {
  { coupler.iterations() } -> std::convertible_to<std::int64_t>;
};

namespace detail {

/// Those of a coupler's needs that the parts do not meet.
template <Coupler C, Fluid F, Structure S>
inline constexpr Needs unmet_needs{
    .kinematic_structure = C::needs.kinematic_structure && !KinematicStructure<S>,
    .work_conjugate_structure = C::needs.work_conjugate_structure && !WorkConjugateStructure<S>,
    .staged_structure = C::needs.staged_structure && !StagedStructure<S>,
    .work_conjugate_fluid = C::needs.work_conjugate_fluid && !WorkConjugateFluid<F>,
    .staged_fluid = C::needs.staged_fluid && !StagedFluid<F>,
    .residual_fluid = C::needs.residual_fluid && !ResidualFluid<F>};

}  // namespace detail

/// The four types make a system.
template <class F, class S, class M, class C>
concept Couplable =
    Fluid<F> && Structure<S> && MeshMover<M> && Coupler<C> &&
    (detail::unmet_needs<C, F, S> == Needs{}) &&
    requires(C coupler, Parts<F, S, M>& parts, const Step& step) { coupler.try_step(parts, step); };

namespace detail {

/// Stops the compilation with a sentence for each need that is not met.
template <Fluid F, Structure S, MeshMover M, Coupler C>
constexpr bool explain_unmet_needs() {
  constexpr Needs unmet = unmet_needs<C, F, S>;
  static_assert(!unmet.kinematic_structure,
                "this coupler needs a KinematicStructure: state(), trial(), place(), project()");
  static_assert(!unmet.work_conjugate_structure,
                "this coupler needs a WorkConjugateStructure, such as Newmark");
  static_assert(!unmet.staged_structure,
                "this coupler needs a StagedStructure: begin_stages(), solve_stage(), ...");
  static_assert(!unmet.work_conjugate_fluid,
                "this coupler needs a WorkConjugateFluid, such as Euler with the Theta stepper");
  static_assert(!unmet.staged_fluid,
                "this coupler needs a StagedFluid: begin_stages(), improve_stage(), ...");
  static_assert(!unmet.residual_fluid,
                "this coupler needs a ResidualFluid: pose_step(), step_residual(), ...");
  static_assert(unmet != Needs{} || Couplable<F, S, M, C>,
                "this coupler has no try_step(parts, step) that takes these parts");
  return true;
}

}  // namespace detail
}  // namespace couplet
