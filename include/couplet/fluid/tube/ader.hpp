#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "couplet/core/pack.hpp"
#include "couplet/fluid/flux/hllc.hpp"
#include "couplet/fluid/tube/detail/characteristics.hpp"
#include "couplet/fluid/tube/detail/resolved_tube.hpp"
#include "couplet/fluid/tube/detail/space_time_predictor.hpp"
#include "couplet/fluid/tube/pointwise_weno.hpp"
#include "couplet/fluid/tube/polynomial_weno.hpp"

namespace couplet::inline COUPLET_ABI {

/// One-step ADER finite volumes on a stretching grid (Pedro, Banda & Sibanda 2015, section 3.2):
/// reconstruct in characteristic variables, evolve each cell by itself, and integrate the faces'
/// fluxes in time. The reconstructions assume equal cells, so any other grid is refused.
///
/// Beyond a wall lies the gas's mirror image. That keeps the full order at a wall of constant
/// velocity, and second order at one that accelerates.
template <PolynomialReconstruction Reconstruction = PolynomialWeno<3>,
          NumericalFlux<IdealGas<1>> Flux = Hllc>
class Ader : public detail::ResolvedTube {
 public:
  static constexpr std::string_view name = "Ader";
  static constexpr int order = Reconstruction::order;

  explicit Ader(Grid<1> grid, const Params& params = {}, const TubeProfile& initial = {})
      : ResolvedTube(detail::text(name, '<', Reconstruction::name, ", ", Flux::name, '>'),
                     Layout::cells, 2 * radius + 1, std::move(grid), params, initial),
        padded_(state_.cells() + lanes + 2 * radius, 3),
        fluxes_(3 * (state_.cells() + lanes)) {
    require_equal_cells();
  }

  void start(const Motion& motion) {
    follow_grid(motion);
    require_equal_cells();
    expand_adiabatically(motion);
  }

  void try_step(const Step& step, const Motion& motion) {
    follow_grid(motion);
    require_equal_cells();
    measure_node_speeds(step);
    admit_step(step);

    const double mean_speed = piston_travel() / step.size;
    compute_fluxes(step.size, mean_speed);
    while (!advance(step.size)) {
      if (!lower_order_of_failed_cells(mean_speed)) throw trial_.unphysical();
    }
    trial_.fixed_wall_pressure = pressure_on(Side::left, 0.0);
    trial_.piston_pressure = pressure_on(Side::right, piston_speed(motion, mean_speed));
    finish_step(item<3>(fluxes_, state_.cells())[1]);
  }

 private:
  static constexpr int radius = Reconstruction::radius;
  static constexpr int lanes = detail::lane_count<Pack>;
  using Packed = Vec<Pack, 3>;
  using Stencil = std::array<Packed, 2 * radius + 1>;
  using Predictor = detail::SpaceTimePredictor<order>;
  enum class Side { left, right };

  void require_equal_cells() const {
    const double width = trial_.length() / trial_.cells();
    for (Index i = 0; i < trial_.cells(); ++i) {
      if (abs(trial_.volume(i) - width) <= 1e-6 * width) continue;
      throw InputError(detail::text(
          scheme_, ": all cells must be ", width, " m wide, but the one at x = ", trial_.nodes[i],
          " m is ", trial_.volume(i), " m; use line_grid and LinearStretch, or LaxWendroff"));
    }
  }

  /// The conserved means of cell `i`, which may be an image beyond a wall.
  static Values mean_or_image(const detail::TubeState& state, Index i, double piston_speed) {
    if (i >= 0 && i < state.cells()) return state.mean(i);
    if (i < 0) return detail::image(state.mean(-1 - i), 0.0);
    return detail::image(state.mean(2 * state.cells() - 1 - i), piston_speed);
  }

  static Values lane(const Packed& packed, Index index) {
    return Values::generate([&](int k) { return detail::to_lanes(packed[k])[index]; });
  }

  double wall_pressure_from(Side side, const Values& flow, double speed) const {
    return detail::piston_pressure(gas_, flow,
                                   side == Side::right ? flow[1] - speed : speed - flow[1]);
  }

  Values wall_flux(Side side, const Values& flow, double speed) const {
    return gas_.pressure_flux(wall_pressure_from(side, flow, speed), {{1.0}, speed});
  }

  /// The traces of the pack of cells from `first` on. One that is not physical gives way to the
  /// mean.
  auto predict(Index first, double dt, double piston_speed) const {
    Stencil means;
    for (int j = 0; j <= 2 * radius; ++j) {
      for (int k = 0; k < 3; ++k) {
        const double* column = &padded_(first + j, k);
        means[j][k] = detail::from_lanes<Pack>([&](int i) { return column[i]; });
      }
    }
    const double resolution = 1.0 / state_.cells();
    const double widening = piston_speed * resolution;
    const Pack speed = detail::from_lanes<Pack>([&](int i) { return widening * (first + i); });
    auto traces = Predictor::evolve(
        gas_, detail::reconstruct_waves<Reconstruction>(gas_, means, resolution),
        detail::MovingCell<Pack>{dt, state_.length() * resolution, widening, speed});
    const Packed mean = gas_.primitive(means[radius]);
    for (auto& trace : traces) {
      for (Packed& flow : trace) {
        const auto physical = gas_.physical(flow);
        for (int k = 0; k < 3; ++k) flow[k] = select(physical, flow[k], mean[k]);
      }
    }
    return std::pair{traces, speed};
  }

  /// Fills `fluxes_` with each face's mean over the step.
  void compute_fluxes(double dt, double piston_speed) {
    const Index cells = state_.cells();
    for (Index i = 0; i < padded_.rows(); ++i) {
      const Values mean =
          mean_or_image(state_, std::min(i, cells + 2 * radius - 1) - radius, piston_speed);
      for (int k = 0; k < 3; ++k) padded_(i, k) = mean[k];
    }

    auto on_fixed_wall = Values::zero();
    auto on_piston = Values::zero();
    std::array<Values, order> carried;  // the right trace of the cell before the pack
    carried.fill(state_.flow(0));
    for (Index first = 0; first < cells; first += lanes) {
      const auto [traces, speed] = predict(first, dt, piston_speed);
      auto sum = Packed::zero();
      for (int j = 0; j < order; ++j) {
        const double weight = detail::Gauss<order>::weights[j];
        Packed behind;
        for (int k = 0; k < 3; ++k) {
          const auto right = detail::to_lanes(traces[1][j][k]);
          behind[k] = detail::from_lanes<Pack>(
              [&](int i) { return i == 0 ? carried[j][k] : right[i - 1]; });
          carried[j][k] = right.back();
        }
        sum +=
            weight * Flux::evaluate(gas_, behind, traces[0][j], Face<Pack, 1>{{Pack(1.0)}, speed});
        if (first == 0) on_fixed_wall += weight * wall_flux(Side::left, lane(traces[0][j], 0), 0.0);
        if (first + lanes >= cells) {
          on_piston +=
              weight * wall_flux(Side::right, lane(traces[1][j], cells - 1 - first), piston_speed);
        }
      }
      for (int i = 0; i < lanes; ++i) set_item(fluxes_, first + i, lane(sum, i));
    }
    set_item(fluxes_, 0, on_fixed_wall);
    set_item(fluxes_, cells, on_piston);
  }

  /// Applies `fluxes_`, and returns whether the result is physical.
  bool advance(double dt) {
    for (Index i = 0; i < state_.cells(); ++i) {
      const Values inflow = item<3>(fluxes_, i) - item<3>(fluxes_, i + 1);
      set_item(trial_.conserved, i, (1.0 / trial_.volume(i)) * (state_.contents(i) + dt * inflow));
    }
    return trial_.derive(gas_);
  }

  /// Gives first-order HLLC fluxes, which keep a gas physical, to the faces of cells that are not.
  /// Returns false if they all had them already.
  bool lower_order_of_failed_cells(double piston_speed) {
    bool changed = false;
    for (Index face = 0; face <= state_.cells(); ++face) {
      const Index left = std::max<Index>(face - 1, 0);
      const Index right = std::min(face, state_.cells() - 1);
      if (gas_.physical(trial_.flow(left)) && gas_.physical(trial_.flow(right))) continue;
      const Values flux = left != right
                              ? Hllc::evaluate(gas_, state_.flow(left), state_.flow(right),
                                               Face<double, 1>{{1.0}, trial_.node_speeds[face]})
                          : face == 0 ? wall_flux(Side::left, state_.flow(left), 0.0)
                                      : wall_flux(Side::right, state_.flow(left), piston_speed);
      if (!std::isfinite(norm(flux))) return false;
      changed = changed || flux.entries != item<3>(fluxes_, face).entries;
      set_item(fluxes_, face, flux);
    }
    return changed;
  }

  /// The pressure on a wall that moves at `speed`, at the end of the trial.
  double pressure_on(Side side, double speed) const {
    const Index cell = side == Side::left ? 0 : trial_.cells() - 1;
    Stencil means;
    for (int j = 0; j <= 2 * radius; ++j) {
      means[j] = mean_or_image(trial_, cell + j - radius, speed).template cast<Pack>();
    }
    const auto polynomials =
        detail::reconstruct_waves<Reconstruction>(gas_, means, 1.0 / trial_.cells());
    constexpr auto at_ends = detail::legendre_at<order>(Vec<double, 2>{0.0, 1.0});
    const Values flow = gas_.primitive(lane(
        Packed::generate([&](int k) { return (at_ends * polynomials[k])[static_cast<int>(side)]; }),
        0));
    return wall_pressure_from(side, gas_.physical(flow) ? flow : trial_.flow(cell), speed);
  }

  Eigen::MatrixX3d padded_;  ///< the means by variable, with images and room for a last pack
  Vector fluxes_;
};

}  // namespace couplet::inline COUPLET_ABI
