#pragma once

#include <concepts>
#include <string_view>

#include "couplet/concepts/exchange.hpp"

namespace couplet {

/// `predict(state, size, position, velocity)` guesses where the structure will be after `size`.
/// Each guess starts from the committed position, so the wall never drifts from the structure.
template <class P>
concept Predictor =
    std::movable<P> && requires(const P predictor, const StructureState& state, Vector& out) {
      { P::name } -> std::convertible_to<std::string_view>;
      { P::order } -> std::convertible_to<int>;
      predictor.predict(state, 1.0, out, out);
    };

/// The structure keeps its velocity through the step (Leyland et al. 2000, prediction 1). Starting
/// afresh in each step makes the wall's path of second order. `velocity` is the rate of that path,
/// so a fluid that reads it agrees with one that differences the positions.
struct Prediction1 {
  static constexpr std::string_view name = "prediction1";
  static constexpr int order = 2;

  static void predict(const StructureState& state, double size, Vector& position,
                      Vector& velocity) {
    velocity = state.velocity + size * state.acceleration;
    position = state.position + size * state.velocity;
  }
};

/// The acceleration stays as it is, and the wall moves at the mean of the old and new velocities
/// (Leyland et al. 2000, prediction 2 with equation 21).
struct Prediction2 {
  static constexpr std::string_view name = "prediction2";
  static constexpr int order = 2;

  static void predict(const StructureState& state, double size, Vector& position,
                      Vector& velocity) {
    velocity = state.velocity + size * state.acceleration;
    position = state.position + 0.5 * size * (state.velocity + velocity);
  }
};

/// Piperno's `q + h q' + h^2 q'' / 2` (Pedro et al. 2015, equation 3.34) is prediction 2.
using PredictorP = Prediction2;

/// Blom's `q' + h q''` (Pedro et al. 2015, equation 3.33). It is the velocity of prediction 2, but
/// the wall moves at it throughout the step.
struct PredictorB {
  static constexpr std::string_view name = "predictor-b";
  static constexpr int order = 2;

  static void predict(const StructureState& state, double size, Vector& position,
                      Vector& velocity) {
    velocity = state.velocity + size * state.acceleration;
    position = state.position + size * velocity;
  }
};

}  // namespace couplet
