#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "couplet/concepts/step_derivatives.hpp"
#include "couplet/fluid/detail/flow_access.hpp"
#include "couplet/fluid/detail/linear/bordered_step.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// A finite-volume fluid whose stepper takes its fluxes at the end of the step alone: `Bdf2` or
/// `BackwardEuler`.
template <class F>
concept BackwardDifferenceFluid =
    FiniteVolumeFluid<F> && F::Stepper::weights().theta == 1.0 && F::Stepper::weights().phi == 0.0;

/// The derivatives of a finite-volume fluid's steps. Those by the states and by the motion are dual
/// numbers through the marching kernels. A parameter's own terms in the equations are a central
/// difference, at fixed states, between two fluids; so any parameter of the stream will do.
template <BackwardDifferenceFluid F>
class FlowStepDerivatives {
 public:
  FlowStepDerivatives(F fluid, const LinearisedParams& params)
      : fluid_(std::move(fluid)),
        step_(domain(), checked("step_derivatives", params)),
        dual_(domain()) {
    if (domain().equations.open.size() > 0 || domain().equations.geometry.tube().varies() ||
        domain().vortex) {
      throw InputError(
          "the derivatives of a march with inlets, outlets, periodic sides, a stream tube or the "
          "vortex correction are not known; use finite differences");
    }
    if (FlowAccess::starts_from_given_flow(fluid_)) {
      throw InputError(
          "the derivatives of a given initial flow are not known; leave out "
          "set_initial_flow, or use finite differences");
    }
    find_wall_gradients(fluid_);
  }

  /// The states, and then the volumes.
  static Vector snapshot(const F& fluid) {
    const FlowLevel& level = FlowAccess::march(fluid).current;
    Vector both(level.state.size() + level.volumes.size());
    both << level.state, level.volumes;
    return both;
  }

  bool add_parameter(F above, F below, double distance) {
    for (const F* fluid : {&above, &below}) {
      const Domain& other = FlowAccess::march(*fluid).domain;
      if (domain().ranks().all(other.layout->origins == domain().layout->origins &&
                               other.grid().fingerprint() == domain().grid().fingerprint())) {
        continue;
      }
      throw InputError(
          "a parameter that changes the grid or turns the stream has no forward or "
          "adjoint derivative; use finite differences");
    }
    if (same_stream(domain(above).conditions, domain(below).conditions)) return false;
    find_wall_gradients(above);
    find_wall_gradients(below);
    parameters_.push_back({{Neighbour(std::move(above)), Neighbour(std::move(below))}, distance});
    return true;
  }

  void linearise(const MarchedStep& marched, const Vector& snapshot,
                 std::span<const MotionLevels> directions, const Matrix& shapes) {
    const Index volumes = domain().layout->padded_size();
    const Index inputs = std::ssize(directions) + std::ssize(parameters_);
    const bool start = marched.step.size == 0.0;
    when_ = marched.step;
    states_ = snapshot.head(n * volumes);
    volumes_ = snapshot.tail(volumes);
    nodes_ = nodes_of(marched.motion);
    step_.weights =
        start ? detail::MultistepWeights{0.0, 0.0}
              : detail::multistep_weights(F::Stepper::weights().xi,
                                          detail::step_ratio(when_.size, marched.previous_size));
    step_.length = length(domain());
    step_.explicit_states = start && !domain().open();
    step_.content_by_input.setZero(states_.size(), inputs);
    step_.flux_by_input.resize(states_.size(), inputs);
    step_.output_by_input.resize(shapes.cols(), inputs);

    linearise_states(shapes);
    for (Index j = 0; j < std::ssize(directions); j += 2) {
      linearise_motion(directions.subspan(j, std::min<Index>(2, std::ssize(directions) - j)), j,
                       shapes);
    }
    for (Index j = std::ssize(directions); Parameter & parameter : parameters_) {
      linearise_parameter(parameter, marched.motion[0], j++, shapes);
    }
  }

  Vector tangent(Matrix& memory, const Vector& inputs, const Matrix& feedback) {
    return step_.tangent(domain(), memory, inputs, feedback);
  }
  Vector adjoint(Matrix& memory, const Vector& weights, const Matrix& feedback) {
    return step_.adjoint(domain(), memory, weights, feedback);
  }

 private:
  using Scheme = typename F::Spatial;
  using Domain = FlowDomain<Scheme>;
  using Conditions = FlowConditions<typename Scheme::Physics>;
  using Twofold = detail::Twofold;
  static constexpr int dim = Scheme::dimension;
  static constexpr int n = Scheme::variables;
  template <Number T>
  using Levels = std::array<VectorOf<T>, 3>;

  static Domain& domain(F& fluid) { return FlowAccess::march(fluid).domain; }
  Domain& domain() { return domain(fluid_); }

  struct Neighbour {
    explicit Neighbour(F built) : fluid(std::move(built)), kernels(domain(fluid)) {}
    F fluid;
    FlowKernels<Scheme, Pack> kernels;
  };
  struct Parameter {
    std::array<Neighbour, 2> neighbours;
    double distance;
  };

  static bool same_stream(const Conditions& a, const Conditions& b) {
    const auto same = []<class T>(const T& x, const T& y) {
      using Bytes = std::array<std::byte, sizeof(T)>;
      return std::bit_cast<Bytes>(x) == std::bit_cast<Bytes>(y);
    };
    // What a condition or a user's equations hold cannot be compared.
    if constexpr (std::is_trivially_copyable_v<typename Scheme::Physics> &&
                  !std::is_empty_v<typename Scheme::Physics>) {
      if (!same(a.physics, b.physics)) return false;
    }
    constexpr bool comparable = std::is_trivially_copyable_v<typename Scheme::Physics>;
    return comparable && a.given.empty() && same(a.free_stream, b.free_stream) &&
           same(a.gust, b.gust) && a.speed_unit == b.speed_unit &&
           a.pressure_unit() == b.pressure_unit();
  }

  /// The step in the solver's units. The start's equations are the steady ones.
  double length(const Domain& of) const {
    return when_.size > 0.0 ? when_.size * of.conditions.speed_unit : 1.0;
  }

  Levels<double> nodes_of(const MotionLevels& motion) {
    Levels<double> nodes;
    for (std::size_t level = 0; level < nodes.size(); ++level) {
      domain().of_nodes(motion[level].wall.displacement, motion[level].grid.displacement,
                        nodes[level]);
    }
    return nodes;
  }

  template <Number T, Number Single>
  void shape(const Domain& of, detail::Geometry<dim, T>& geometry, const Levels<Single>& nodes,
             VectorOf<Single>& swept, VectorOf<Single>& earlier) const {
    const auto [current, previous] = step_.weights;
    VectorOf<Single> direction = nodes[1] - nodes[2];
    if (previous != 0.0) of.shape(geometry, {nodes[2], direction, 0.5, 1.0}, earlier);
    direction = nodes[0] - nodes[1];
    of.shape(geometry,
             {nodes[1], direction, 0.5, 1.0, current / length(of), -previous / length(of), &earlier,
              when_.end},
             swept);
  }

  void linearise_states(const Matrix& shapes) {
    Domain& own = domain();
    Vector swept = Vector::Zero(own.layout->swept_size());
    Vector earlier = swept;
    shape(own, own.equations.geometry, nodes_, swept, earlier);
    step_.linear.linearise(own, states_, volumes_);
    own.equations.pose(step_.weights.current * volumes_, step_.length);
    if (!step_.explicit_states && !own.equations.prepare(states_, 0.0)) {
      throw SolverError("the linearised flow is singular: shorten the step");
    }
    step_.output_by_state.resize(states_.size(), shapes.cols());
    Vector levers = Vector::Zero(dual_.tractions.size());
    Vector gradient(states_.size());
    for (Index j = 0; j < shapes.cols(); ++j) {
      const Vector shape = shapes.col(j);
      levers.setZero();
      for (const auto& piece : own.loads.attached) {
        const auto forces = own.loads.levers(piece, nodes_[0], nodes_[0], 1.0);
        const double area = own.loads.size(piece, nodes_[0], nodes_[0], 1.0);
        for (std::size_t k = 0; k < forces.size(); ++k) {
          const auto motion = own.conditions.pressure_unit() * item<dim>(shape, piece.points[k]);
          levers[piece.slot] += dot(forces[k], motion);
          for (int part = 1; part < own.layout->traction_parts(); ++part)
            levers[part * own.layout->wall_slots() + piece.slot] +=
                piece.holds[k] * area * motion[part - 1];
        }
      }
      step_.linear.flux.traction_gradient(levers, gradient);
      step_.output_by_state.col(j) = gradient;
    }
  }

  /// One or two directions, as the inputs from `first` on.
  void linearise_motion(std::span<const MotionLevels> pair, Index first, const Matrix& shapes) {
    const std::array changes{nodes_of(pair.front()), nodes_of(pair.back())};
    Levels<Twofold> nodes;
    for (std::size_t level = 0; level < nodes.size(); ++level) {
      nodes[level] = detail::with_slopes(nodes_[level], changes[0][level], changes[1][level]);
    }
    shape(domain(), dual_.geometry, nodes, dual_.swept, dual_.earlier);
    dual_.evaluate(domain(), states_.cast<Twofold>(), nodes[0]);
    Vector force(shapes.rows());
    for (int k = 0; k < std::ssize(pair); ++k) {
      for (Index i = 0; i < force.size(); ++i) force[i] = dual_.force[i].slope[k];
      step_.output_by_input.col(first + k) = shapes.transpose() * force;
      for (Index i = 0; i < states_.size(); ++i) {
        step_.flux_by_input(i, first + k) = step_.length * dual_.net_flux()[i].slope[k];
      }
    }
    for (int k = 0; k < std::ssize(pair); ++k) linearise_volumes(changes[k][0], first + k);
  }

  /// A volume grows at the rate that its faces sweep.
  void linearise_volumes(const Vector& change, Index input) {
    Vector growth = Vector::Zero(volumes_.size());
    if (!domain().options.transpiring && domain().largest(change) > 0.0) {
      Vector swept = Vector::Zero(domain().layout->swept_size());
      domain().shape({nodes_[0], change}, swept);
      domain().grow(growth, 1.0, swept, growth);
      step_.content_by_input.col(input) =
          step_.linear.spread(growth).cwiseProduct(step_.linear.conserved);
    }
    if constexpr (Squeezable<typename Scheme::Physics>) {
      if (!step_.explicit_states) return;
      // A closed gas starts compressed without loss.
      const double strain =
          domain().ranks().sum(growth.sum()) / domain().ranks().sum(volumes_.sum());
      auto column = step_.flux_by_input.col(input);
      column.setZero();
      for (Index i = 0; i < domain().layout->size(); ++i) {
        const auto squeezed = domain().conditions.physics.compressed(
            item<n>(states_, i).template cast<Dual<>>(), Dual<>(1.0, {strain}));
        for (int k = 0; k < n; ++k) column[n * i + k] = squeezed[k].slope[0];
      }
    }
  }

  /// Those of transpiration belong to the equations, and depend on the stream.
  static void find_wall_gradients(F& fluid) {
    if (domain(fluid).extrapolates()) fluid.start({});
  }

  void linearise_parameter(Parameter& parameter, const Motion& motion, Index input,
                           const Matrix& shapes) {
    step_.flux_by_input.col(input).setZero();
    step_.output_by_input.col(input).setZero();
    for (double weight = 1.0 / parameter.distance; auto& [fluid, kernels] : parameter.neighbours) {
      const Domain& other = domain(fluid);
      shape(other, kernels.geometry, nodes_, kernels.swept, kernels.earlier);
      kernels.evaluate(other, states_, nodes_[0]);
      step_.output_by_input.col(input) += weight * (shapes.transpose() * kernels.force);
      if (step_.explicit_states) {
        fluid.start(motion);
        step_.flux_by_input.col(input) -= weight * FlowAccess::march(fluid).current.state;
      } else {
        step_.flux_by_input.col(input) += (weight * length(other)) * kernels.net_flux();
      }
      for (int i = 0; i < other.layout->size(); ++i) {
        const auto content = volumes_[i] * other.conditions.physics.conserved(item<n>(states_, i));
        for (int k = 0; k < n; ++k)
          step_.content_by_input(Index{n} * i + k, input) += weight * content[k];
      }
      weight = -weight;
    }
  }

  F fluid_;  ///< it never marches: its domain is the workspace
  detail::BorderedStep<Scheme> step_;
  FlowKernels<Scheme, detail::TwofoldPack> dual_;
  std::vector<Parameter> parameters_;
  Step when_;
  Vector states_;
  Vector volumes_;
  Levels<double> nodes_;
};

/// Turns a fluid that has not started into its derivatives. Callers find it through the fluid's
/// base.
template <BackwardDifferenceFluid F>
FlowStepDerivatives<F> step_derivatives(F fluid, double tolerance) {
  return {std::move(fluid), {.tolerance = tolerance}};
}

}  // namespace couplet::detail::inline COUPLET_ABI
