#pragma once

#include "couplet/core/parameters.hpp"
#include "couplet/motion/detail/radial_extension.hpp"

namespace couplet {

struct RadialBasisParams {
  COUPLET_PARAMETERS(RadialBasisParams,
    (double, support, 10.0, rule::between(1e-3, 1e3), "wall sizes",
     "radius beyond which a boundary node has no effect"),
    (int, most_centres, 400, rule::between(4, 4000), "", "largest number of wall nodes that carry a function, in 3D"))
};

/// Interpolates the boundary's motion with radial basis functions, so the shapes of the cells
/// hardly matter. Each extension costs the number of nodes times that of the centres.
template <int Dim>
class RadialBasis
    : public detail::LinearMover<Dim, detail::RadialExtension<Dim, RadialBasisParams>> {
 public:
  explicit RadialBasis(const Grid<Dim>& grid, const RadialBasisParams& params = {})
      : detail::LinearMover<Dim, detail::RadialExtension<Dim, RadialBasisParams>>(grid, params) {}
};

#ifdef COUPLET_COMPILED
extern template class detail::LinearMover<2, detail::RadialExtension<2, RadialBasisParams>>;
extern template class detail::LinearMover<3, detail::RadialExtension<3, RadialBasisParams>>;
#endif

}  // namespace couplet
