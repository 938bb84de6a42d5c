#pragma once

#include <complex>
#include <concepts>
#include <optional>
#include <span>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/fluid/finite_volume/linear_flow.hpp"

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
  HarmonicFlow(const FlowDomain<S>& domain, const FlowLevel& steady, const LinearisedParams& params)
      : params_(params),
        kernels_(domain),
        gmres_(steady.state.size(), params.krylov_dimension, domain.layout->team) {
    if constexpr (stored) linear_.emplace(domain).linearise(domain, steady.state, steady.volumes);
  }

  ComplexMatrix loads(FlowDomain<S>& domain, const FlowLevel& steady, double frequency,
                      std::span<const Motion> shapes, double phase) {
    const double rate = frequency / domain.conditions.speed_unit;
    domain.equations.pose(abs(rate) * steady.volumes, 1.0);
    if (!domain.equations.prepare(steady.state, 0.0, phase)) {
      throw SolverError(text("the linearised flow is singular at ", frequency, " rad/s"));
    }
    scales_ = LinearFlow<S>::spread(domain.equations.scales());
    if (!(abs(rate - last_rate_) < 0.2 * abs(rate))) guesses_.clear();
    guesses_.resize(shapes.size(), ComplexVector::Zero(steady.state.size()));
    last_rate_ = rate;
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
      const double round_off = 1e-13 * scales_.norm() * nodes.cwiseAbs().maxCoeff();
      ComplexVector& change = guesses_[j];
      if (right.norm() <= round_off) change.setZero();
      if constexpr (!stored) shape(steady.displacement.cast<Twofold>(), still.cast<Twofold>());
      solve(domain, steady, rate, right, change, max(params_.tolerance * right.norm(), round_off));
      if constexpr (!stored) shape(displacement, velocity);
      kernels_.evaluate(domain, with_slopes(steady.state, change.real(), change.imag()),
                        displacement);
      for (Index i = 0; i < loads.rows(); ++i) loads(i, j) = amplitude(kernels_.force[i]);
    }
    return loads;
  }

 private:
  static constexpr int n = S::variables;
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
        right[n * i + k] =
            -scales_[n * i] * amplitude(kernels_.net_flux[n * i + k] + conserved[k] * growth[i]);
      }
    }
    return right;
  }

  /// Adds to the last product what enters through inlets, outlets and periodic sides.
  void add_open_faces(Open& open, ComplexVector& out) {
    inside_.resize(Index{n} * open.size());
    for (Index i = 0; const auto& piece : open.pieces()) {
      const auto real = linear_->flux.inside_change(0, piece.slot, piece.volume);
      const auto imaginary = linear_->flux.inside_change(1, piece.slot, piece.volume);
      for (int k = 0; k < n; ++k) inside_[i++] = {real[k], imaginary[k]};
    }
    open.respond(tuning_, inside_, outside_);
    for (Index i = 0; const auto& piece : open.pieces()) {
      const Index row = Index{n} * piece.volume;
      out.segment<n>(row) +=
          scales_[row] *
          linear_->flux.by_outside(piece.slot).lazyProduct(outside_.segment<n>(n * i++));
    }
  }

  /// The product by the kernels, on a geometry that does not vary.
  void multiply(FlowDomain<S>& domain, const FlowLevel& steady, double rate,
                const ComplexVector& in, ComplexVector& out) {
    const auto varied = [](double value, Complex change) {
      return Twofold{value, {change.real(), change.imag()}};
    };
    const Team& team = domain.layout->team;
    states_.resize(in.size());
    team.for_each(in.size(), [&](int i) { states_[i] = varied(steady.state[i], in[i]); });
    Open& open = domain.equations.open;
    kernels_.find_net_flux(domain, states_, [&](const auto& inside, VectorOf<Twofold>& outside) {
      inside_.resize(Index{n} * open.size());
      const auto entry = [&](Index i) { return Index{n} * open.pieces()[i / n].slot + i % n; };
      for (Index i = 0; i < inside_.size(); ++i) inside_[i] = amplitude(inside[entry(i)]);
      open.respond(tuning_, inside_, outside_);
      for (Index i = 0; i < inside_.size(); ++i)
        outside[entry(i)] = varied(outside[entry(i)].value, outside_[i]);
    });
    team.for_each(steady.volumes.size(), [&](Index i) {
      const auto conserved = domain.conditions.physics.conserved(item<n>(states_, i));
      const double swing = rate * steady.volumes[i];
      for (int k = 0; k < n; ++k) {
        const Complex content = swing * Complex(-conserved[k].slope[1], conserved[k].slope[0]);
        out[n * i + k] = scales_[n * i] * (amplitude(kernels_.net_flux[n * i + k]) + content);
      }
    });
  }

  void solve(FlowDomain<S>& domain, const FlowLevel& steady, double rate,
             const ComplexVector& right, ComplexVector& change, double target) {
    Vector real(stored ? right.size() : 0);
    Vector imaginary(real.size());
    Vector real_out(real.size());
    Vector imaginary_out(real.size());
    const auto apply = [&]<std::floating_point Precision>(Precision, const ComplexVector& in,
                                                          ComplexVector& out) {
      if constexpr (stored) {
        real = in.real();
        imaginary = in.imag();
        linear_->flux.template multiply<Precision, 2>(domain.equations.space, {&real, &imaginary},
                                                      {&real_out, &imaginary_out});
        linear_->add_content(-rate, imaginary, real_out);
        linear_->add_content(rate, real, imaginary_out);
        for (Index i = 0; i < out.size(); ++i)
          out[i] = scales_[i] * Complex(real_out[i], imaginary_out[i]);
        add_open_faces(domain.equations.open, out);
      } else {
        multiply(domain, steady, rate, in, out);
      }
    };
    Correction part(right.size());
    Correction solved = Correction::Zero(right.size());
    const auto precondition = [&](const Narrow& in, Narrow& out) {
      part = in.real();
      domain.equations.precondition(part, solved);
      out.real() = solved;
      part = in.imag();
      domain.equations.precondition(part, solved);
      out.imag() = solved;
    };
    solve_linear(gmres_, apply, precondition, right, change, target, params_.most_iterations);
  }

  LinearisedParams params_;
  std::optional<LinearFlow<S>> linear_;
  FlowKernels<S, TwofoldPack> kernels_;
  Gmres<std::complex<float>> gmres_;
  Vector scales_;
  VectorOf<Twofold> states_;
  std::vector<ComplexVector>
      guesses_;  ///< the last solutions, kept for a frequency close to theirs
  double last_rate_ = 0.0;
  typename Open::Tuning tuning_;
  ComplexVector inside_, outside_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
