// The movers in two dimensions, and the choice of a system's parts by name.

#include "couplet/runtime/detail/coupler_choice.hpp"
#include "couplet/runtime/detail/fluid_choice.hpp"
#include "couplet/runtime/detail/mover_choice.hpp"

namespace couplet {

template class detail::LinearMover<2, detail::SpringExtension<2>>;
template class detail::LinearMover<2, detail::ElasticExtension<2, PseudoElasticParams>>;
template class detail::LinearMover<2, detail::RadialExtension<2, RadialBasisParams>>;
template class detail::LinearMover<2, detail::TransfiniteExtension<TransfiniteParams>>;

template AnyFluid<2> make_fluid(const Grid<2>&, const EulerParams&, const Boundaries&,
                                const FluidChoiceParams&);
template AnyAerodynamics make_aerodynamics(const Grid<2>&, const EulerParams&, const Boundaries&,
                                           const FluidChoiceParams&, const LinearisedParams&);
template AnyMover make_mover(const Grid<2>&, const MoverChoiceParams&);
template AnySystemCoupler<2> make_coupler<2>(const CouplerChoiceParams&);

}  // namespace couplet
