// Incompressible<2> with the usual discretisation, marched and linearised.

#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/linearised.hpp"

namespace couplet::detail {

template class FlowCore<UsualScheme<ConstantDensity<2>>>;
template class HarmonicFlow<UsualScheme<ConstantDensity<2>>>;

}  // namespace couplet::detail
