#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "couplet/analysis/detail/flutter_equation.hpp"
#include "couplet/analysis/detail/linearised_flow.hpp"
#include "couplet/analysis/detail/linearised_model.hpp"
#include "couplet/core/parameters.hpp"

namespace couplet {

namespace detail {

/// What a `SteadyState` holds. Aerodynamic terms are over the speed squared.
struct HeldModel {
  LinearisedModel model;
  Vector displacement;  ///< of the wall
  Matrix shapes;        ///< the wall's displacement for a unit of each coordinate
  Vector force;         ///< on the wall's points
  Vector load;          ///< on the coordinates
  Matrix follower;      ///< the change of `load` as the shapes turn under a fixed `force`
  Matrix load_slope;    ///< its whole change with the position

  Matrix net_stiffness(double speed) const { return model.stiffness - square(speed) * load_slope; }

  /// Newton's step towards the equilibrium at `speed`, unless the net stiffness is singular.
  std::optional<Matrix> correction(double speed) const {
    return left_divide(net_stiffness(speed), square(speed) * load - model.internal_force);
  }

  /// The lowest speed at which the net stiffness is singular, if there is one.
  std::optional<double> divergence_speed() const {
    std::optional<Matrix> ratio = left_divide(model.stiffness, load_slope);
    if (!ratio) return 0.0;
    const Vector root = model.stiffness.diagonal().cwiseAbs().cwiseSqrt();
    if (root.minCoeff() > 0.0)
      *ratio = root.asDiagonal() * *ratio * root.cwiseInverse().asDiagonal();
    double largest = 0.0;
    for (const Complex value : eigenvalues(ratio->cast<Complex>())) {
      if (abs(value.imag()) <= 1e-6 * value.real()) largest = max(largest, value.real());
    }
    // Below this it is the flow's tolerance, as in the response to a steady plunge.
    if (largest <= 1e-5 * ratio->norm()) return std::nullopt;
    return 1.0 / sqrt(largest);
  }
};

struct ProblemAccess;

}  // namespace detail

/// A model held at one position in a steady flow.
class SteadyState {
 public:
  const Vector& position() const { return held_.model.position; }
  /// The model's own tangent stiffness there.
  const Matrix& stiffness() const { return held_.model.stiffness; }
  /// The lowest speed at which the flow cancels that stiffness, if there is one.
  std::optional<double> divergence_speed() const { return held_.divergence_speed(); }

 private:
  template <Aerodynamics A, StructuralModel Model, MeshMover M>
  friend class AeroelasticProblem;
  friend struct detail::ProblemAccess;

  explicit SteadyState(detail::HeldModel held) : held_(std::move(held)) {}

  detail::HeldModel held_;
};

/// A structural model in a flow at one Mach number and density, for analysis at any speed: the
/// counterpart of `CoupledSystem` in the frequency domain.
template <Aerodynamics A, StructuralModel Model, MeshMover M = NoMesh>
class AeroelasticProblem {
  static_assert(!ForcedModel<Model>,
                "a linear analysis cannot see a forcing: give the model without it, or use "
                "find_flutter_by_marching");

 public:
  AeroelasticProblem(A flow, Model model, M mover = {})
      : flow_(std::move(flow), std::move(mover)), model_(std::move(model)) {
    if constexpr (AttachingModel<Model>) model_.attach(wall());
    if (model_.wall_shapes().rows() != wall().points.size()) {
      throw InputError(detail::text("the model's wall shapes must have ", wall().points.size(),
                                    " rows, but have ", model_.wall_shapes().rows(),
                                    "; give shapes for this fluid's wall"));
    }
    const Matrix stiffness = detail::linearise(model_, rest()).stiffness;
    if (const Index row = detail::first_indefinite_row(stiffness); row >= 0) {
      throw InputError(detail::text(
          "a linear analysis needs a stiffness at rest that is positive definite, but coordinate ",
          row, " has none; give it a spring with no free play, or search by marching"));
    }
  }

  const A& aerodynamics() const { return flow_.flow(); }
  const Model& model() const { return model_; }
  const Wall& wall() const { return flow_.wall(); }
  /// The linear solves so far: one for each shape at each frequency.
  std::int64_t solves() const { return flow_.solves(); }
  Vector rest() const { return Vector::Zero(model_.mass().rows()); }

  SteadyState steady_state(const Vector& position) {
    if (position.size() != model_.mass().rows() || !position.allFinite()) {
      throw InputError(
          detail::text("a position must be ", model_.mass().rows(), " finite numbers, ",
                       "one for each coordinate, but this one of ", position.size(), " is not"));
    }
    if (latest_ && latest_->position() == position) return *latest_;
    detail::HeldModel held = hold(position);
    held.load_slope = reduced_forces(held, 0.0).real();
    latest_ = SteadyState(std::move(held));
    return *latest_;
  }

  /// The static equilibrium at `speed` (m/s). It is unstable if its divergence speed is lower.
  SteadyState equilibrium(double speed) { return equilibrium(speed, steady_state(rest())); }

  /// By Newton's method from `state`, until the wall is within `tolerance` semichords of it.
  SteadyState equilibrium(double speed, SteadyState state, double tolerance = 1e-8) {
    require_speed(speed);
    detail::check_parameter(
        "equilibrium",
        {"tolerance", rule::positive, "semichords", "error allowed in the wall's place"},
        tolerance);
    constexpr int most_iterations = 30;
    constexpr double longest_move = 0.2;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const double move = imbalance(speed, state.held_);
      if (move <= tolerance) return state;
      if (!std::isfinite(move)) break;
      state = steady_state(state.position() +
                           min(1.0, longest_move / move) * *state.held_.correction(speed));
    }
    throw SolverError(detail::text("there is no static equilibrium within reach at ", speed,
                                   " m/s; lower the speed or the angle of attack"));
  }

  /// Entry `(i, j)` is the force on coordinate `i` when coordinate `j` moves about `state` by
  /// `exp(i frequency t)`. Each call is one complex solve for each coordinate.
  ComplexMatrix generalised_forces(const SteadyState& state, double speed, double frequency) {
    require_speed(speed);
    return square(speed) * reduced_forces(state.held_, frequency * flow_.length() / speed);
  }

 private:
  friend struct detail::ProblemAccess;

  /// The steady state but for `load_slope`, with the wall moved by `offset` from where the model
  /// puts it.
  detail::HeldModel hold(const Vector& position, const Vector& offset = {}) {
    const Matrix& shapes = model_.wall_shapes();
    detail::HeldModel state;
    state.model = detail::linearise(model_, position);
    state.displacement = shapes.lazyProduct(state.model.coefficients);
    if (offset.size() > 0) state.displacement += offset;
    state.shapes = shapes.lazyProduct(state.model.jacobian);
    state.force = flow_.steady(state.displacement);
    state.load = state.shapes.transpose().lazyProduct(state.force);
    state.follower = state.model.follower_stiffness(shapes.transpose().lazyProduct(state.force));
    return state;
  }

  /// How far the wall of `state` is from the equilibrium at `speed`, in semichords.
  double imbalance(double speed, const detail::HeldModel& state) const {
    const auto change = state.correction(speed);
    return change ? flow_.reach(state.shapes.lazyProduct(*change)) : Rule::unbounded;
  }

  /// The generalised forces over the speed squared.
  ComplexMatrix reduced_forces(const detail::HeldModel& state, double reduced_frequency,
                               bool rough = false) {
    const ComplexMatrix loads =
        flow_.harmonic(state.displacement, reduced_frequency, state.shapes, rough);
    return detail::project(state.shapes, loads) + state.follower.cast<Complex>();
  }

  detail::FlutterEquation equation(const Matrix& stiffness) const {
    return {Matrix(model_.mass()), Matrix(model_.damping()), stiffness, flow_.length()};
  }

  static void require_speed(double speed) {
    if (rule::positive.admits(speed)) return;
    throw InputError(detail::text("a speed must be ", rule::positive.describe(), ", but is ", speed,
                                  "; give it in m/s"));
  }

  detail::LinearisedFlow<A, M> flow_;
  Model model_;
  std::optional<SteadyState> latest_;
};

/// Opens a problem to the analyses that build on it.
struct detail::ProblemAccess {
  static const HeldModel& held(const SteadyState& state) { return state.held_; }

  template <Aerodynamics A, StructuralModel Model, MeshMover M>
  static LinearisedFlow<A, M>& flow(AeroelasticProblem<A, Model, M>& problem) {
    return problem.flow_;
  }

  template <Aerodynamics A, StructuralModel Model, MeshMover M>
  static HeldModel hold(AeroelasticProblem<A, Model, M>& problem, const Vector& position,
                        const Vector& offset) {
    return problem.hold(position, offset);
  }

  template <Aerodynamics A, StructuralModel Model, MeshMover M>
  static double imbalance(const AeroelasticProblem<A, Model, M>& problem, double speed,
                          const SteadyState& state) {
    return problem.imbalance(speed, state.held_);
  }

  template <Aerodynamics A, StructuralModel Model, MeshMover M>
  static ComplexMatrix reduced_forces(AeroelasticProblem<A, Model, M>& problem,
                                      const HeldModel& state, double k, bool rough = false) {
    return problem.reduced_forces(state, k, rough);
  }

  template <Aerodynamics A, StructuralModel Model, MeshMover M>
  static FlutterEquation equation(const AeroelasticProblem<A, Model, M>& problem,
                                  const HeldModel& state) {
    return problem.equation(state.model.stiffness);
  }
};

}  // namespace couplet
