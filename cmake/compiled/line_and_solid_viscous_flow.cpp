// As viscous_plane_flow.cpp, in three dimensions.

#include "couplet/fluid/linearised.hpp"
#include "couplet/fluid/navier_stokes.hpp"

namespace couplet::detail {

template class HeldCondition<ViscousGas<3>, NoSlipWall>;
template class HeldCondition<ViscousGas<3>, FreeSlipWall>;
template class FlowCore<UsualScheme<ViscousGas<3>>>;
template class HarmonicFlow<UsualScheme<ViscousGas<3>>>;
template class HeldCondition<ViscousLiquid<3>, NoSlipWall>;
template class HeldCondition<ViscousLiquid<3>, FreeSlipWall>;
template class FlowCore<UsualScheme<ViscousLiquid<3>>>;
template class HarmonicFlow<UsualScheme<ViscousLiquid<3>>>;

}  // namespace couplet::detail
