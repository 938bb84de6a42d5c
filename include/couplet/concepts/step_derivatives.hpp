#pragma once

#include <array>
#include <concepts>
#include <span>
#include <utility>

#include "couplet/concepts/fluid.hpp"

namespace couplet {

namespace detail {

/// Displacements at the end of a step, at its start, and a step before that. An empty one is zero.
using MotionLevels = std::array<Motion, 3>;

/// A step that has been taken. One of size zero is the start.
struct MarchedStep {
  Step step{};
  double previous_size = 0.0;
  MotionLevels motion{};
};

/// The derivative of one step of the fluid `F`, at its solution, and the transpose of that.
///
/// A step's inputs are the weights of some directions of motion, followed by the changes of the
/// fluid's parameters. Its outputs are the changes of the wall's force, projected on some shapes.
///
/// - `snapshot(fluid)` is what must be kept of a committed step.
/// - `add_parameter(above, below, distance)` takes two fluids built that far apart in a parameter.
///   It returns false, and adds no input, if they are the same.
/// - `linearise(step, snapshot, directions, shapes)` readies the two products below.
/// - `tangent(memory, inputs, feedback)` returns the outputs, with `feedback * outputs` added to
///   the inputs: that is the structure's part in the step. It advances `memory`, which starts
///   empty.
/// - `adjoint(memory, weights, feedback)` is its transpose, taken from the last step to the start.
template <class D, class F>
concept StepDerivativesOf =
    requires(D derivatives, F fluid, const MarchedStep& step, const Vector& vector,
             std::span<const MotionLevels> directions, const Matrix& matrix, Matrix& memory) {
      { D::snapshot(std::as_const(fluid)) } -> std::same_as<Vector>;
      { derivatives.add_parameter(std::move(fluid), std::move(fluid), 1.0) } -> std::same_as<bool>;
      derivatives.linearise(step, vector, directions, matrix);
      { derivatives.tangent(memory, vector, matrix) } -> std::same_as<Vector>;
      { derivatives.adjoint(memory, vector, matrix) } -> std::same_as<Vector>;
    };

}  // namespace detail

/// A fluid whose march can be differentiated: see `fluid/step_derivatives.hpp`.
template <class F>
concept DifferentiableFluid = FluidWithWall<F> && requires(F fluid) {
  { step_derivatives(std::move(fluid), 1.0) } -> detail::StepDerivativesOf<F>;
};

}  // namespace couplet
