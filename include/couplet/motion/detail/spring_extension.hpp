#pragma once

#include <string_view>

#include "couplet/motion/detail/grid_factors.hpp"
#include "couplet/motion/detail/linear_mover.hpp"
#include "couplet/motion/detail/spring_network.hpp"

namespace couplet::detail {

template <int Dim>
class SpringExtension {
 public:
  using Params = SpringParams;
  static constexpr std::string_view name = "SpringAnalogy";

  SpringExtension(const Grid<Dim>& grid, const MovingBoundary<Dim>& boundary, const Params& params)
      : network_(grid, boundary, params) {
    if constexpr (Dim < 3)
      factor_ = {name, grid, network_.system().held(), network_.system().take_matrix()};
  }

  void extend(const Similarity<Dim>& body, Vector& values) {
    if constexpr (Dim == 3) {
      network_.system().relax(name, values);
    } else {
      network_.load(body, values);
      factor_.solve(values);
    }
  }

 private:
  SpringNetwork<Dim> network_;
  GridFactors<Dim> factor_;
};

}  // namespace couplet::detail
