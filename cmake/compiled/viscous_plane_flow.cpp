// As plane_flow.cpp, with viscosity.

#include "couplet/fluid/linearised.hpp"
#include "couplet/fluid/navier_stokes.hpp"

namespace couplet::detail {

template class HeldCondition<ViscousGas<2>, NoSlipWall>;
template class HeldCondition<ViscousGas<2>, FreeSlipWall>;
template class FlowCore<UsualScheme<ViscousGas<2>>>;
template class HarmonicFlow<UsualScheme<ViscousGas<2>>>;
template class HeldCondition<ViscousLiquid<2>, NoSlipWall>;
template class HeldCondition<ViscousLiquid<2>, FreeSlipWall>;
template class FlowCore<UsualScheme<ViscousLiquid<2>>>;
template class HarmonicFlow<UsualScheme<ViscousLiquid<2>>>;

}  // namespace couplet::detail
