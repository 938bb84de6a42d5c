#pragma once

#include "couplet/core/parameters.hpp"
#include "couplet/motion/detail/elastic_extension.hpp"

namespace couplet {

struct PseudoElasticParams {
  COUPLET_PARAMETERS(PseudoElasticParams,
    (double, exponent, 1.0, rule::between(0.0, 2.0), "", "power p in a cell's modulus 1 / size^p"),
    (double, poisson_ratio, -1.0, rule::between(-1.0, 0.5), "", "Poisson's ratio; of plane stress in 2D"))
};

/// Deforms the grid as an elastic body that is stiffer in small cells.
template <int Dim>
class PseudoElastic
    : public detail::LinearMover<Dim, detail::ElasticExtension<Dim, PseudoElasticParams>> {
 public:
  explicit PseudoElastic(const Grid<Dim>& grid, const PseudoElasticParams& params = {})
      : detail::LinearMover<Dim, detail::ElasticExtension<Dim, PseudoElasticParams>>(grid, params) {
  }
};

#ifdef COUPLET_COMPILED
extern template class detail::LinearMover<2, detail::ElasticExtension<2, PseudoElasticParams>>;
extern template class detail::LinearMover<3, detail::ElasticExtension<3, PseudoElasticParams>>;
#endif

}  // namespace couplet
