// The movers in three dimensions, and the choice of a system's parts by name.

#include "couplet/runtime/detail/coupler_choice.hpp"
#include "couplet/runtime/detail/fluid_choice.hpp"
#include "couplet/runtime/detail/mover_choice.hpp"

namespace couplet {

template class detail::LinearMover<3, detail::SpringExtension<3>>;
template class detail::LinearMover<3, detail::ElasticExtension<3, PseudoElasticParams>>;
template class detail::LinearMover<3, detail::RadialExtension<3, RadialBasisParams>>;

template AnyFluid<3> make_fluid(const Grid<3>&, const EulerParams&, const Boundaries&,
                                const FluidChoiceParams&);
template AnyAerodynamics make_aerodynamics(const Grid<3>&, const EulerParams&, const Boundaries&,
                                           const FluidChoiceParams&, const LinearisedParams&);
template AnyMover make_mover(const Grid<3>&, const MoverChoiceParams&);
template AnySystemCoupler<3> make_coupler<3>(const CouplerChoiceParams&);

}  // namespace couplet
