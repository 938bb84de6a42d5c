#pragma once

#include <complex>
#include <concepts>
#include <span>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/fluid/finite_volume/linear_flow.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The flow's equations, linearised about a steady level, for motion as `exp(i w t)`:
///
///     i w d(volume * U(W)) + d(net flux)(W, nodes, velocities) = 0.
///
/// The preconditioner is real: it is that of a time step of `1 / w`.
template <Scheme S>
class HarmonicFlow {
 public:
  /// The domain's geometry must be that of `steady`.
  HarmonicFlow(const FlowDomain<S>& domain, const FlowLevel& steady, const LinearisedParams& params)
      : params_(params),
        linear_(domain),
        kernels_(domain),
        gmres_(steady.state.size(), params.krylov_dimension, domain.layout->team) {
    linear_.linearise(domain, steady.state, steady.volumes);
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
      domain.shape(
          kernels_.geometry,
          {.displacement = displacement, .direction = velocity, .rate = 1.0, .time = steady.time},
          kernels_.swept);
      const ComplexVector right = forcing(domain, steady, displacement);
      // A shape that disturbs nothing, as a steady translation, leaves only round-off to solve for.
      const double round_off = 1e-13 * scales_.norm() * nodes.cwiseAbs().maxCoeff();
      ComplexVector& change = guesses_[j];
      if (right.norm() <= round_off) change.setZero();
      solve(domain, rate, right, change, max(params_.tolerance * right.norm(), round_off));
      kernels_.evaluate(domain, with_slopes(steady.state, change.real(), change.imag()),
                        displacement);
      for (Index i = 0; i < loads.rows(); ++i) loads(i, j) = amplitude(kernels_.force[i]);
    }
    return loads;
  }

 private:
  static constexpr int n = S::variables;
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
    for (Index i = 0; i < right.size(); ++i) {
      right[i] =
          -scales_[i] * amplitude(kernels_.net_flux[i] + linear_.conserved[i] * growth[i / n]);
    }
    return right;
  }

  /// Adds to the last product what enters through inlets, outlets and periodic sides.
  void add_open_faces(Open& open, ComplexVector& out) {
    inside_.resize(Index{n} * open.size());
    for (Index i = 0; const auto& piece : open.pieces()) {
      const auto real = linear_.flux.inside_change(0, piece.slot, piece.volume);
      const auto imaginary = linear_.flux.inside_change(1, piece.slot, piece.volume);
      for (int k = 0; k < n; ++k) inside_[i++] = {real[k], imaginary[k]};
    }
    open.respond(tuning_, inside_, outside_);
    for (Index i = 0; const auto& piece : open.pieces()) {
      const Index row = Index{n} * piece.volume;
      out.segment<n>(row) +=
          scales_[row] *
          linear_.flux.by_outside(piece.slot).lazyProduct(outside_.segment<n>(n * i++));
    }
  }

  void solve(FlowDomain<S>& domain, double rate, const ComplexVector& right, ComplexVector& change,
             double target) {
    Vector real(right.size());
    Vector imaginary(right.size());
    Vector real_out(right.size());
    Vector imaginary_out(right.size());
    const auto apply = [&]<std::floating_point Precision>(Precision, const ComplexVector& in,
                                                          ComplexVector& out) {
      real = in.real();
      imaginary = in.imag();
      linear_.flux.template multiply<Precision, 2>(domain.equations.space, {&real, &imaginary},
                                                   {&real_out, &imaginary_out});
      linear_.add_content(-rate, imaginary, real_out);
      linear_.add_content(rate, real, imaginary_out);
      for (Index i = 0; i < out.size(); ++i)
        out[i] = scales_[i] * Complex(real_out[i], imaginary_out[i]);
      add_open_faces(domain.equations.open, out);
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
  LinearFlow<S> linear_;
  FlowKernels<S, TwofoldPack> kernels_;
  Gmres<std::complex<float>> gmres_;
  Vector scales_;
  std::vector<ComplexVector>
      guesses_;  ///< the last solutions, kept for a frequency close to theirs
  double last_rate_ = 0.0;
  typename Open::Tuning tuning_;
  ComplexVector inside_, outside_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
