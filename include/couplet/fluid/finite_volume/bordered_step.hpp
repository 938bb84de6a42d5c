#pragma once

#include <array>
#include <concepts>

#include "couplet/fluid/finite_volume/linear_flow.hpp"
#include "couplet/numerics/dense_factors.hpp"
#include "couplet/numerics/multistep.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// One implicit step, linearised in the change `y` of the states and in some inputs `w`:
///
///     d content = (volume dU/dW) y + content_by_input w,
///     current d content + length J y + flux_by_input w = what the earlier contents give,
///     outputs = output_by_state^T y + output_by_input w.
///
/// The outputs feed back on the inputs, which adds a few rank-one terms to the matrix for `y`. So a
/// coupled step is one Krylov solve, forwards or transposed. `memory` is the last two contents.
template <Scheme S>
class BorderedStep {
 public:
  BorderedStep(const FlowDomain<S>& domain, const LinearisedParams& params)
      : linear(domain),
        params_(params),
        gmres_(linear.conserved.size(), params.krylov_dimension, domain.layout->team) {}

  LinearFlow<S> linear;
  MultistepWeights weights;
  double length = 1.0;
  /// If so, the states are known at once: `y = -flux_by_input w`.
  bool explicit_states = false;
  Matrix content_by_input;
  Matrix flux_by_input;
  Matrix output_by_state;
  Matrix output_by_input;

  /// The domain must have the step's preconditioner.
  Vector tangent(FlowDomain<S>& domain, Matrix& memory, const Vector& inputs,
                 const Matrix& feedback) {
    close_loop(memory, feedback);
    const Vector direct = output_by_input * inputs;
    Vector right =
        (weights.current + weights.previous) * memory.col(0) - weights.previous * memory.col(1);
    right -= equation_by_input_ * inputs + border_ * direct;
    const Vector y = solve<false>(domain, right);
    Vector outputs = loop_ * (output_by_state.transpose() * y + direct);
    Vector content = content_by_input * (inputs + feedback * outputs);
    linear.add_content(1.0, y, content);
    memory.col(1) = memory.col(0);
    memory.col(0) = content;
    return outputs;
  }

  Vector adjoint(FlowDomain<S>& domain, Matrix& memory, const Vector& output_weights,
                 const Matrix& feedback) {
    close_loop(memory, feedback);
    const Vector content = memory.col(0);
    const Vector by_content = content_by_input.transpose() * content;
    const Vector outputs = loop_.transpose() * (output_weights + feedback.transpose() * by_content);
    Vector right = output_by_state * outputs;
    linear.template add_content<true>(1.0, content, right);
    const Vector multipliers = solve<true>(domain, right);
    memory.col(0) = memory.col(1) + (weights.current + weights.previous) * multipliers;
    memory.col(1) = -weights.previous * multipliers;
    return by_content - equation_by_input_.transpose() * multipliers +
           output_by_input.transpose() * (outputs - border_.transpose() * multipliers);
  }

 private:
  void close_loop(Matrix& memory, const Matrix& feedback) {
    if (memory.size() == 0) memory.setZero(linear.conserved.size(), 2);
    const Matrix identity = Matrix::Identity(feedback.cols(), feedback.cols());
    const auto loop = left_divide(identity - output_by_input.lazyProduct(feedback), identity);
    if (!loop) throw SolverError("the linearised coupled step is singular: change the step");
    loop_ = *loop;
    equation_by_input_ = weights.current * content_by_input + flux_by_input;
    const Matrix gain = feedback.lazyProduct(loop_);
    border_.resize(memory.rows(), gain.cols());
    for (Index j = 0; j < gain.cols(); ++j)
      border_.col(j).noalias() = equation_by_input_ * gain.col(j);
  }

  /// Rows are scaled as the preconditioner's are; transposed, that scales the unknowns.
  template <bool Transposed>
  Vector solve(FlowDomain<S>& domain, Vector right) {
    if (explicit_states) return right;
    const Vector scales = LinearFlow<S>::spread(domain.equations.scales());
    Vector scaled(right.size());
    const auto apply = [&]<std::floating_point Precision>(Precision, const Vector& in,
                                                          Vector& out) {
      if constexpr (Transposed) {
        scaled = scales.cwiseProduct(in);
        linear.flux.template multiply_transposed<Precision>(scaled, out);
      } else {
        linear.flux.template multiply<Precision>(domain.equations.space, std::array{&in},
                                                 std::array{&out});
      }
      const Vector& x = Transposed ? scaled : in;
      out *= length;
      linear.template add_content<Transposed>(weights.current, x, out);
      for (Index j = 0; j < border_.cols(); ++j) {
        out += (Transposed ? border_ : output_by_state).col(j).dot(x) *
               (Transposed ? output_by_state : border_).col(j);
      }
      if constexpr (!Transposed) out.array() *= scales.array();
    };
    const auto precondition = [&](const Correction& in, Correction& out) {
      if constexpr (Transposed) {
        domain.equations.precondition_transposed(in, out);
      } else {
        domain.equations.precondition(in, out);
      }
    };
    if constexpr (!Transposed) right.array() *= scales.array();
    Vector x = Vector::Zero(right.size());
    solve_linear(gmres_, apply, precondition, right, x, params_.tolerance * right.norm(),
                 params_.most_iterations);
    if constexpr (Transposed) x.array() *= scales.array();
    return x;
  }

  LinearisedParams params_;
  Gmres<float> gmres_;
  Matrix loop_;  ///< from the outputs without feedback to those with it
  Matrix equation_by_input_;
  Matrix border_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
