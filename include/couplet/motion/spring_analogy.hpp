#pragma once

#include "couplet/motion/detail/spring_extension.hpp"
#include "couplet/motion/spring_network.hpp"

namespace couplet {

/// Puts a spring on every edge, stiffer on short ones, and solves for their equilibrium: directly,
/// or in 3D by conjugate gradients.
template <int Dim>
class SpringAnalogy : public detail::LinearMover<Dim, detail::SpringExtension<Dim>> {
 public:
  explicit SpringAnalogy(const Grid<Dim>& grid, const SpringParams& params = {})
      : detail::LinearMover<Dim, detail::SpringExtension<Dim>>(grid, params) {}
};

#ifdef COUPLET_COMPILED
extern template class detail::LinearMover<2, detail::SpringExtension<2>>;
extern template class detail::LinearMover<3, detail::SpringExtension<3>>;
#endif

}  // namespace couplet
