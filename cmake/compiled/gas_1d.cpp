// Euler<1> with the usual discretisation, and the couplers of a system in one dimension.

#include "couplet/fluid/euler.hpp"
#include "couplet/runtime/detail/coupler_choice.hpp"

namespace couplet {

template class detail::FlowCore<detail::UsualScheme<IdealGas<1>>>;
template AnySystemCoupler<1> make_coupler<1>(const CouplerChoiceParams&);

}  // namespace couplet
