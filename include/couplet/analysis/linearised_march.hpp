#pragma once

#include <array>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/linearised_model.hpp"
#include "couplet/concepts/parts.hpp"
#include "couplet/concepts/step_derivatives.hpp"
#include "couplet/numerics/detail/dense_factors.hpp"
#include "couplet/structure/newmark.hpp"

namespace couplet {

/// The structure at one time, as the integrand of a response sees it.
template <Number T>
struct Instant {
  double time = 0.0;
  std::span<const T> position{};
  std::span<const T> velocity{};
  std::span<const T> load{};  ///< the fluid's generalised force
};

/// A function of an `Instant` of any number type, such as
/// `[](const auto& now) { return square(now.position[1]); }`.
template <class I>
concept Integrand = requires(const I integrand, Instant<double> plain, Instant<Dual<>> dual) {
  { integrand(plain) } -> std::convertible_to<double>;
  { integrand(dual) } -> std::convertible_to<Dual<>>;
};

namespace detail {

/// What is kept of a committed step, for its derivative.
struct StepRecord {
  Step step;
  double previous_size = 0.0;
  double weight = 0.0;              ///< in the response's integral
  std::array<Vector, 3> positions;  ///< as in `MotionLevels`
  StructureState state;
  Vector load;
  Vector force;
  Vector fluid;

  std::size_t bytes() const {
    return sizeof(*this) + sizeof(double) * (7 * load.size() + force.size() + fluid.size());
  }
};

template <std::movable Part>
void require_same_params(std::string_view what, const Part& one, const Part& other) {
  if constexpr (requires {
                  { one.params() } -> Parameters;
                }) {
    Archive first;
    Archive second;
    first.parameters(one.params());
    second.parameters(other.params());
    if (first.bytes() == second.bytes()) return;
    throw InputError(
        text("forward and adjoint derivatives hold the ", what,
             " fixed, but a parameter changes it; use finite differences for that one"));
  }
}

/// The derivative of a march in which Newmark's scheme and the fluid agree at the end of each step.
///
/// All that is not the fluid's is a short vector `z`: the changes of `q`, `q'`, `q''`, of `q` a
/// step before, of the parameters, and of the response so far. With `g` the change of the fluid's
/// load,
///
///     fluid's inputs = W z + F g,    z becomes A z + B g.
///
/// The forward method applies these matrices and the adjoint their transposes, so the two agree to
/// the tolerance of the fluid's linear solves.
template <DifferentiableFluid F, StructuralModel Model, MeshMover M>
  requires(!ForcedModel<Model>)
class LinearisedMarch {
 public:
  using Setup = Parts<F, Newmark<Model>, M>;

  LinearisedMarch(Parts<F, Newmark<Model>, M> parts, double tolerance)
      : model_(attached(parts)),
        scheme_(parts.structure.params()),
        mover_(std::move(parts.mover)),
        grid_shapes_(first_grid_shapes(parts.fluid.wall())),
        fluid_(step_derivatives(std::move(parts.fluid), tolerance)) {}

  /// From the parts built `distance` apart in it.
  void add_parameter(Setup above, Setup below, double distance) {
    require_same_params("integrator", above.structure, below.structure);
    require_same_params("mover", above.mover, below.mover);
    Parameter parameter{{attached(above), attached(below)}, distance};
    const auto slope = [&](const auto& get) -> Matrix {
      return (Matrix(get(parameter.models[0])) - Matrix(get(parameter.models[1]))) / distance;
    };
    parameter.mass = slope([](const Model& model) { return model.mass(); });
    parameter.damping = slope([](const Model& model) { return model.damping(); });
    parameter.shapes = slope([](const Model& model) { return model.wall_shapes(); });
    parameter.position = slope([](const Model& model) { return model.initial_position(); });
    parameter.velocity = slope([](const Model& model) { return model.initial_velocity(); });
    parameter.reshapes = !parameter.shapes.isZero(0.0);
    if (parameter.reshapes) parameter.grid_shapes = grid_shapes(parameter.shapes);
    parameter.changes_flow =
        fluid_.add_parameter(std::move(above.fluid), std::move(below.fluid), distance);
    parameters_.push_back(std::move(parameter));
  }

  static Vector snapshot(const F& fluid) { return Derivatives::snapshot(fluid); }

  /// The grid is taken to be a fixed sum of shapes, which this checks.
  void require_linear_mover(const Motion& motion) const {
    const Vector& grid = motion.grid.displacement;
    if (grid.size() == 0 ||
        (grid - grid_shapes_ * motion.wall.coefficients).norm() <= 1e-9 * grid.norm())
      return;
    throw InputError(
        "forward and adjoint derivatives need a mover that is linear and has no memory; "
        "use Rigid or SpringAnalogy, or finite differences");
  }

  /// `z` before the start, with a column for each parameter.
  Matrix seeds() const {
    Matrix z = Matrix::Zero(size(), std::ssize(parameters_));
    for (Index p = 0; p < z.cols(); ++p) {
      z.col(p).head(n()) = parameters_[p].position;
      z.col(p).segment(n(), n()) = parameters_[p].velocity;
      z(4 * n() + p, p) = 1.0;
    }
    return z;
  }

  /// The length of `z`. Its last entry is the response.
  Index size() const { return 4 * n() + std::ssize(parameters_) + 1; }

  template <Integrand I>
  void linearise(const StepRecord& record, const I& integrand) {
    const std::array levels{detail::linearise(model_, record.positions[0]),
                            detail::linearise(model_, record.positions[1]),
                            detail::linearise(model_, record.positions[2])};
    linearise_fluid(record, levels);
    linearise_structure(record, levels[0], gradient(record, integrand));
  }

  void tangent(Eigen::Ref<Vector> z, Matrix& memory) {
    Vector both(size() + n());
    both << z, fluid_.tangent(memory, inputs_.leftCols(size()) * z, inputs_.rightCols(n()));
    z = update_ * both;
  }

  void adjoint(Vector& z, Matrix& memory) {
    const Vector both = update_.transpose() * z;
    const Vector inputs = fluid_.adjoint(memory, both.tail(n()), inputs_.rightCols(n()));
    z = both.head(size()) + inputs_.leftCols(size()).transpose() * inputs;
  }

 private:
  using Derivatives = decltype(step_derivatives(std::declval<F>(), 1.0));
  using ModelLevels = std::array<LinearisedModel, 3>;

  struct Parameter {
    std::array<Model, 2> models;
    double distance;
    Matrix mass{}, damping{}, shapes{}, grid_shapes{};
    Vector position{}, velocity{};
    bool reshapes = false;
    bool changes_flow = false;
  };

  Index n() const { return model_.initial_position().size(); }

  static const Model& attached(Setup& parts) {
    parts.structure.attach(parts.fluid.wall());
    return parts.structure.model();
  }

  Matrix first_grid_shapes(const Wall& wall) {
    mover_.attach(wall, Matrix(wall.points.size(), 0));
    return grid_shapes(model_.wall_shapes());
  }

  /// No rows if the grid stays still.
  Matrix grid_shapes(const Matrix& shapes) {
    Matrix moved(0, shapes.cols());
    for (Index k = 0; k < shapes.cols(); ++k) {
      GridMotion grid;
      mover_.try_move({}, {shapes.col(k), Vector::Zero(shapes.rows())}, grid);
      moved.conservativeResize(grid.displacement.size(), Eigen::NoChange);
      moved.col(k) = grid.displacement;
    }
    return moved;
  }

  static Motion combine(const Matrix& wall, const Matrix& grid, const Vector& coefficients) {
    return {.wall = {wall * coefficients}, .grid = {grid * coefficients}};
  }

  /// The directions are each coordinate at each level, then each parameter that reshapes the wall.
  void linearise_fluid(const StepRecord& record, const ModelLevels& levels) {
    const Matrix& shapes = model_.wall_shapes();
    MarchedStep marched{record.step, record.previous_size};
    std::vector<MotionLevels> directions;
    for (std::size_t level = 0; level < levels.size(); ++level) {
      marched.motion[level] = combine(shapes, grid_shapes_, levels[level].coefficients);
      for (Index j = 0; j < n(); ++j) {
        directions.emplace_back()[level] =
            combine(shapes, grid_shapes_, levels[level].jacobian.col(j));
      }
    }
    for (const Parameter& parameter : parameters_) {
      if (!parameter.reshapes) continue;
      MotionLevels& direction = directions.emplace_back();
      for (std::size_t level = 0; level < levels.size(); ++level) {
        direction[level] =
            combine(parameter.shapes, parameter.grid_shapes, levels[level].coefficients);
      }
    }
    fluid_.linearise(marched, record.fluid, directions, shapes.lazyProduct(levels[0].jacobian));
  }

  /// By the position, the velocity and the load.
  template <Integrand I>
  Vector gradient(const StepRecord& record, const I& integrand) const {
    std::vector<Dual<>> values;
    for (const Vector* part : {&record.state.position, &record.state.velocity, &record.load}) {
      values.insert(values.end(), part->begin(), part->end());
    }
    const auto part = [&](Index k) {
      return std::span<const Dual<>>(values).subspan(k * n(), n());
    };
    Vector slopes(3 * n());
    for (Index i = 0; i < slopes.size(); ++i) {
      values[i].slope[0] = 1.0;
      slopes[i] =
          Dual<>(integrand(Instant<Dual<>>{record.step.end, part(0), part(1), part(2)})).slope[0];
      values[i].slope[0] = 0.0;
    }
    if (slopes.allFinite()) return slopes;
    throw SolverError(text("the response's integrand has no derivative at t = ", record.step.end,
                           " s; give a smooth one"));
  }

  /// Each quantity below is a matrix that acts on `(z, g)`.
  void linearise_structure(const StepRecord& record, const LinearisedModel& now,
                           const Vector& slopes) {
    const Index count = std::ssize(parameters_);
    const Matrix all = Matrix::Identity(size() + n(), size() + n());
    const auto part = [&](Index k) { return all.middleRows(k * n(), n()); };
    const auto times = [](const Matrix& a, const Matrix& b) -> Matrix { return a.lazyProduct(b); };
    const double h = record.step.size;
    const auto [beta, gamma] = scheme_;
    Matrix position = part(0) + h * part(1) + (h * h * (0.5 - beta)) * part(2);
    Matrix velocity = part(1) + (h * (1.0 - gamma)) * part(2);
    Matrix load = all.bottomRows(n());
    Matrix resistance = Matrix::Zero(n(), all.cols());
    for (Index p = 0; p < count; ++p) {
      const Parameter& parameter = parameters_[p];
      const auto force = [&](int side) {
        return detail::linearise(parameter.models[side], now.position).internal_force;
      };
      load.col(4 * n() + p) =
          now.jacobian.transpose() * (parameter.shapes.transpose() * record.force);
      resistance.col(4 * n() + p) = parameter.mass * record.state.acceleration +
                                    parameter.damping * record.state.velocity +
                                    (force(0) - force(1)) / parameter.distance;
    }
    const Matrix follower = now.follower_stiffness(model_.wall_shapes().transpose() * record.force);
    const Matrix stiffness = now.stiffness - follower;
    const Matrix damping = model_.damping();
    const Matrix acceleration =
        left_divide(Matrix(model_.mass()) + (h * gamma) * damping + (h * h * beta) * stiffness,
                    load - resistance - times(damping, velocity) - times(stiffness, position))
            .value();
    position += (h * h * beta) * acceleration;
    velocity += (h * gamma) * acceleration;
    load += times(follower, position);

    update_ = all.topRows(size());
    Matrix seen(3 * n(), all.cols());
    seen << position, velocity, load;
    update_.topRows(4 * n()) << position, velocity, acceleration, part(0);
    update_.bottomRows(1) += record.weight * times(slopes.transpose(), seen);

    std::vector<Index> passed;
    for (const auto reaches_fluid : {&Parameter::reshapes, &Parameter::changes_flow}) {
      for (Index p = 0; p < count; ++p) {
        if (parameters_[p].*reaches_fluid) passed.push_back(4 * n() + p);
      }
    }
    inputs_.resize(3 * n() + std::ssize(passed), all.cols());
    inputs_.topRows(3 * n()) << position, part(0), part(3);
    for (Index i = 0; i < std::ssize(passed); ++i) inputs_.row(3 * n() + i) = all.row(passed[i]);
  }

  Model model_;
  NewmarkParams scheme_;
  M mover_;
  Matrix grid_shapes_;
  Derivatives fluid_;
  std::vector<Parameter> parameters_;
  Matrix inputs_;  ///< `(W, F)`
  Matrix update_;  ///< `(A, B)`
};

}  // namespace detail
}  // namespace couplet
