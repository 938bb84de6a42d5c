#pragma once

#include <utility>
#include <vector>

#include "couplet/fluid/detail/march/flow_solver.hpp"
#include "couplet/grid/detail/agglomerate.hpp"

// A shock moves about a cell in each of Newton's iterations. So it is put in place
// on coarser levels first, where it has fewer and cheaper cells to cross.

namespace couplet::detail::inline COUPLET_ABI {

/// Patches would smear a boundary layer. In space a shock has few cells to cross.
template <Scheme S>
inline constexpr bool coarsenable =
    S::dimension == 2 && S::Volumes::on_nodes && S::Slopes::spatial_order > 1 &&
    Swirlable<typename S::Physics> && !Constrained<typename S::Physics> &&
    !Diffusing<typename S::Physics> && !Sourced<typename S::Physics>;

template <Scheme S>
bool repays_coarser_level(const FlowDomain<S>& domain) {
  constexpr int least_volumes = 3000;
  // An inviscid grid has thin cells too, behind its edges. Those of a boundary layer are many more.
  constexpr double most_thin_share = 0.25;
  return domain.layout->whole_size >= least_volumes &&
         domain.options.factorisation.coupling == Factorisation::Coupling::neighbours &&
         domain.equations.open.size() == 0 && domain.conditions.given.empty() &&
         domain.layout->thin_share < most_thin_share;
}

/// The states of the `fine` domain, which has these `volumes`, from a rough steady flow on their
/// patches. It is empty if that is not found.
template <Scheme S>
  requires coarsenable<S>
Vector flow_on_patches(const FlowDomain<S>& fine, ControlVolumes<2> volumes,
                       const Vector& displacement) {
  const std::vector<int> seeds = agglomerate(volumes, fine.grid());
  FlowDomain<S> coarse(fine.grid(), volumes, fine.conditions, fine.boundaries, fine.options);
  if (2 * coarse.layout->whole_size > fine.layout->whole_size) return {};
  const Vector sketch = repays_coarser_level(coarse)
                            ? flow_on_patches(coarse, std::move(volumes), displacement)
                            : Vector();
  FlowLevel level = coarse.blank_level();
  const Vector stream = level.state;
  const Vector still = Vector::Zero(displacement.size());
  coarse.shape({.displacement = displacement, .direction = still}, level.swept);
  try {
    FlowSolver<S>(coarse, {.steady_orders = 3.0, .most_steady_iterations = 100})
        .settle(coarse, stream, {}, level, sketch);
  } catch (const SolverError&) {
    return {};
  }

  std::vector<int> places(seeds.size());
  for (int i = 0; i < coarse.layout->size(); ++i) places[coarse.layout->origins[i]] = i;
  Vector states = fine.blank_level().state;
  for (int i = 0; i < fine.layout->size(); ++i)
    set_item(states, i, item<S::variables>(level.state, places[seeds[fine.layout->origins[i]]]));
  return states;
}

/// A sketch of the steady flow with the nodes at `displacement`. It is empty unless coarser levels
/// repay their cost. Collective.
template <Scheme S>
Vector sketch_from_coarser_levels([[maybe_unused]] const FlowDomain<S>& domain,
                                  [[maybe_unused]] const Vector& displacement) {
  if constexpr (coarsenable<S>) {
    if (repays_coarser_level(domain))
      return flow_on_patches(domain, S::Volumes::build(domain.grid()), displacement);
  }
  return {};
}

}  // namespace couplet::detail::inline COUPLET_ABI
