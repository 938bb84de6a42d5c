#pragma once

#include <complex>
#include <concepts>
#include <optional>
#include <span>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/fluid/detail/chosen_policies.hpp"
#include "couplet/fluid/detail/linear/linear_flow.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The flow's equations, linearised about a steady level, for motion as `exp(i w t)`:
///
///     i w d(volume * U(W)) + d(net flux)(W, nodes, velocities) = 0.
///
/// The preconditioner is real: it is that of a time step of `1 / w`. In space, the stored
/// derivatives would take four times the memory of the flow, and longer to read than to compute, so
/// each product passes dual numbers through the kernels instead.
template <Scheme S>
class HarmonicFlow {
 public:
  /// The domain's geometry must be that of `steady`.
  HarmonicFlow(const FlowDomain<S>& domain, const FlowLevel& steady,
               const LinearisedParams& params);

  ComplexMatrix loads(FlowDomain<S>& domain, const FlowLevel& steady, double frequency,
                      std::span<const Motion> shapes, double phase, double tolerance);

 private:
  static constexpr int n = S::variables;
  static constexpr std::size_t kept_solutions = 10;
  static constexpr bool stored = S::dimension < 3;
  using Open = OpenBoundaries<typename S::Physics>;
  using Narrow = Eigen::VectorXcf;

  static Complex amplitude(const Twofold& value) { return {value.slope[0], value.slope[1]}; }

  /// Minus what the motion alone does to the equations.
  ComplexVector forcing(const FlowDomain<S>& domain, const FlowLevel& steady,
                        const VectorOf<Twofold>& displacement) {
    kernels_.evaluate(domain, steady.state.cast<Twofold>(), displacement);
    VectorOf<Twofold> growth = VectorOf<Twofold>::Zero(steady.volumes.size());
    if (!domain.options.transpiring) kernels_.geometry.grow(growth, 1.0, kernels_.swept, growth);
    ComplexVector right(steady.state.size());
    for (Index i = 0; i < steady.volumes.size(); ++i) {
      const auto conserved = domain.conditions.physics.conserved(item<n>(steady.state, i));
      for (int k = 0; k < n; ++k) {
        right[n * i + k] = -domain.equations.scales()[i] *
                           amplitude(kernels_.net_flux()[n * i + k] + conserved[k] * growth[i]);
      }
    }
    return right;
  }

  /// Sets `outside_` from the `change(piece, k)` of each variable inside this rank's open pieces.
  template <std::invocable<const typename Open::Piece&, int> Change>
  void respond(FlowDomain<S>& domain, const Change& change) {
    Open& open = domain.equations.open;
    if (open.size() == 0) return;
    inside_.setZero(Index{n} * open.size());
    for (const Index p : open.own()) {
      for (int k = 0; k < n; ++k) inside_[n * p + k] = change(open.pieces()[p], k);
    }
    domain.ranks().add_up(inside_);
    open.respond(tuning_, inside_, outside_);
  }

  /// The product by the stored derivatives.
  template <std::floating_point Real>
    requires stored
  void multiply(FlowDomain<S>& domain, const FlowLevel& /*steady*/, double rate,
                const ValuesOf<std::complex<Real>>& in, ValuesOf<std::complex<Real>>& out) {
    using Scalar = std::complex<Real>;
    auto& flux = linear_->flux;
    flux.multiply(in, out);
    respond(domain, [&](const auto& piece, int k) {
      return flux.template inside_change<Scalar>(piece.slot, piece.volume, k);
    });
    for (const Index p : domain.equations.open.own()) {
      const auto& piece = domain.equations.open.pieces()[p];
      for (int k = 0; k < n * n; ++k)
        out[Index{n} * piece.volume + k % n] +=
            static_cast<Scalar>(flux.by_outside(piece.slot)(k) * outside_[n * p + k / n]);
    }
    domain.layout->team.for_each(
        domain.layout->size(), [&, from = in.data(), to = out.data()](Index i) {
          ComplexSum<n, Real> sum;
          sum.add(linear_->template content<Real>(i), from + n * i);
          const auto content = sum.value();
          const auto scale = static_cast<Real>(domain.equations.scales()[i]);
          for (int k = 0; k < n; ++k) {
            const Scalar turned(-content[k].imag(), content[k].real());
            to[n * i + k] = scale * (to[n * i + k] + static_cast<Real>(rate) * turned);
          }
        });
  }

  /// The product by the kernels, on a geometry that does not vary.
  template <std::floating_point Real>
    requires(!stored)
  void multiply(FlowDomain<S>& domain, const FlowLevel& steady, double rate,
                const ValuesOf<std::complex<Real>>& in, ValuesOf<std::complex<Real>>& out) {
    const Team& team = domain.layout->team;
    states_.resize(in.size());
    team.for_each(in.size(), [&](int i) {
      states_[i] = {steady.state[i], {in[i].real(), in[i].imag()}};
    });
    find_net_flux(domain);
    team.for_each(steady.volumes.size(), [&](Index i) {
      const auto conserved = domain.conditions.physics.conserved(item<n>(states_, i));
      const double swing = rate * steady.volumes[i];
      for (int k = 0; k < n; ++k) {
        const Complex content = swing * Complex(-conserved[k].slope[1], conserved[k].slope[0]);
        out[n * i + k] = std::complex<Real>(domain.equations.scales()[i] *
                                            (amplitude(kernels_.net_flux()[n * i + k]) + content));
      }
    });
  }

  [[gnu::noinline]] void find_net_flux(FlowDomain<S>& domain) {
    kernels_.find_net_flux(domain, states_, [&](const auto& inside, VectorOf<Twofold>& outside) {
      respond(domain, [&](const auto& piece, int k) {
        return amplitude(inside[Index{n} * piece.slot + k]);
      });
      for (const Index p : domain.equations.open.own()) {
        for (int k = 0; k < n; ++k) {
          outside[Index{n} * domain.equations.open.pieces()[p].slot + k].slope = {
              outside_[n * p + k].real(), outside_[n * p + k].imag()};
        }
      }
    });
  }

  /// It starts from the best combination of the latest solutions, whatever their frequency or
  /// shape.
  void solve(FlowDomain<S>& domain, const FlowLevel& steady, double rate,
             const ComplexVector& right, ComplexVector& change, double size, double target) {
    const auto apply = [&](const auto& in, auto& out) { multiply(domain, steady, rate, in, out); };
    const auto precondition = [&](const Narrow& in, Narrow& out) {
      domain.equations.precondition(in, out);
    };
    Narrow narrow = (right * (1.0 / size)).template cast<std::complex<float>>();
    gmres_.project(apply, solutions_, narrow, narrow);
    change = size * narrow.cast<Complex>();
    solve_linear(gmres_, apply, precondition, right, change, target, params_.most_iterations);
    if (solutions_.size() == kept_solutions) solutions_.pop_back();
    solutions_.insert(solutions_.begin(),
                      (change * (1.0 / size)).template cast<std::complex<float>>());
  }

  LinearisedParams params_;
  std::optional<LinearFlow<S>> linear_;
  FlowKernels<S, TwofoldPack> kernels_;
  Gmres<std::complex<float>> gmres_;
  VectorOf<Twofold> states_;
  std::vector<Narrow> solutions_;  ///< newest first
  typename Open::Tuning tuning_;
  ComplexVector inside_, outside_;
};

template <Scheme S>
HarmonicFlow<S>::HarmonicFlow(const FlowDomain<S>& domain, const FlowLevel& steady,
                              const LinearisedParams& params)
    : params_(params),
      kernels_(domain),
      gmres_(steady.state.size(), params.krylov_dimension, domain.layout->team) {
  if constexpr (stored) linear_.emplace(domain).linearise(domain, steady.state, steady.volumes);
}

template <Scheme S>
ComplexMatrix HarmonicFlow<S>::loads(FlowDomain<S>& domain, const FlowLevel& steady,
                                     double frequency, std::span<const Motion> shapes, double phase,
                                     double tolerance) {
  const double rate = frequency / domain.conditions.speed_unit;
  domain.equations.pose(steady.volumes, 1.0, abs(rate));
  if (!domain.equations.prepare(steady.state, 0.0, phase)) {
    throw SolverError(text("the linearised flow is singular at ", frequency, " rad/s"));
  }
  const Team& team = domain.layout->team;
  const double scales = std::sqrt(n) * length(team, domain.equations.scales());
  // In a slow gas the equations of momentum count that much less in the residual.
  tolerance *= acoustic_scale(domain.equations.space.physics());
  tuning_ = domain.equations.open.tune(rate, phase);

  ComplexMatrix loads(steady.load.size(), std::ssize(shapes));
  for (Index j = 0; j < loads.cols(); ++j) {
    Vector nodes;
    domain.of_nodes(shapes[j].wall.displacement, shapes[j].grid.displacement, nodes);
    domain.check_seams(nodes, phase != 0.0);
    const Vector still = Vector::Zero(nodes.size());
    const auto displacement = with_slopes(steady.displacement, nodes, still);
    const auto velocity = with_slopes(still, still, rate * nodes);
    const auto shape = [&](const VectorOf<Twofold>& places, const VectorOf<Twofold>& rates) {
      domain.shape(kernels_.geometry,
                   {.displacement = places, .direction = rates, .rate = 1.0, .time = steady.time},
                   kernels_.swept);
    };
    shape(displacement, velocity);
    const ComplexVector right = forcing(domain, steady, displacement);
    // A shape that disturbs nothing, as a steady translation, leaves only round-off to solve for.
    const double round_off = 1e-13 * scales * domain.largest(nodes);
    const double size = length(team, right);
    ComplexVector change = ComplexVector::Zero(right.size());
    if constexpr (!stored) shape(steady.displacement.cast<Twofold>(), still.cast<Twofold>());
    if (size > round_off)
      solve(domain, steady, rate, right, change, size, max(tolerance * size, round_off));
    if constexpr (!stored) shape(displacement, velocity);
    kernels_.evaluate(domain, with_slopes(steady.state, change.real(), change.imag()),
                      displacement);
    for (Index i = 0; i < loads.rows(); ++i) loads(i, j) = amplitude(kernels_.force[i]);
  }
  return loads;
}

#ifdef COUPLET_COMPILED
extern template class HarmonicFlow<UsualScheme<IdealGas<1>>>;
extern template class HarmonicFlow<UsualScheme<IdealGas<2>>>;
extern template class HarmonicFlow<UsualScheme<IdealGas<3>>>;
extern template class HarmonicFlow<UsualScheme<ConstantDensity<2>>>;
extern template class HarmonicFlow<UsualScheme<ConstantDensity<3>>>;
#endif

}  // namespace couplet::detail::inline COUPLET_ABI
