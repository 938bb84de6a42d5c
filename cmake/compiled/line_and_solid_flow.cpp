// As plane_flow.cpp, in one dimension and in three.

#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/linearised.hpp"

namespace couplet::detail {

template class FlowCore<UsualScheme<IdealGas<1>>>;
template class FlowCore<UsualScheme<IdealGas<3>>>;
template class FlowCore<UsualScheme<ConstantDensity<3>>>;
template class HarmonicFlow<UsualScheme<IdealGas<1>>>;
template class HarmonicFlow<UsualScheme<IdealGas<3>>>;
template class HarmonicFlow<UsualScheme<ConstantDensity<3>>>;

}  // namespace couplet::detail
