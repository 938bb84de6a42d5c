#pragma once

#include <concepts>
#include <string_view>

#include "couplet/concepts/exchange.hpp"

namespace couplet {

/// `predict(state, size, position)` guesses where the structure will be after `size`, as a linear
/// function of `state`.
template <class P>
concept Predictor =
    std::movable<P> && requires(const P predictor, const StructureState& state, Vector& out) {
      { P::name } -> std::convertible_to<std::string_view>;
      { P::order } -> std::convertible_to<int>;
      predictor.predict(state, 1.0, out);
    };

/// The velocity stays as it is (Leyland et al. 2000, prediction 1).
struct Prediction1 {
  static constexpr std::string_view name = "Prediction1";
  static constexpr int order = 2;

  static void predict(const StructureState& state, double size, Vector& position) {
    position = state.position + size * state.velocity;
  }
};

/// The acceleration stays as it is, and the wall moves at the mean of the old and new velocities
/// (Leyland et al. 2000, prediction 2 with equation 21).
struct Prediction2 {
  static constexpr std::string_view name = "Prediction2";
  static constexpr int order = 2;

  static void predict(const StructureState& state, double size, Vector& position) {
    position = state.position + size * (state.velocity + 0.5 * size * state.acceleration);
  }
};

/// Piperno's `q + h q' + h^2 q'' / 2` (Pedro et al. 2015, equation 3.34) is prediction 2.
using PredictorP = Prediction2;

/// Blom's `q' + h q''` (Pedro et al. 2015, equation 3.33). It is the new velocity of prediction 2,
/// but is held throughout the step.
struct PredictorB {
  static constexpr std::string_view name = "PredictorB";
  static constexpr int order = 2;

  static void predict(const StructureState& state, double size, Vector& position) {
    position = state.position + size * (state.velocity + size * state.acceleration);
  }
};

}  // namespace couplet
