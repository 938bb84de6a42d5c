#pragma once

#include <array>
#include <limits>
#include <span>
#include <vector>

#include "couplet/concepts/model.hpp"
#include "couplet/numerics/detail/scalar.hpp"
#include "couplet/structure/detail/model_defaults.hpp"

namespace couplet::detail {

/// Takes a model's coordinates to the wall, and wall forces back through the transposed Jacobian.
template <WallModel Model>
class WallMap {
 public:
  void place(const Model& model, const Vector& position, const Vector& velocity,
             WallMotion& motion) {
    resize(model);
    for (Index i = 0; i < position.size(); ++i) q_[i] = {position[i], {velocity[i]}};
    evaluate(model);
    const Matrix& shapes = model.wall_shapes();
    motion.coefficients.resize(shapes.cols());
    motion.coefficient_rates.resize(shapes.cols());
    motion.displacement.setZero(shapes.rows());
    motion.velocity.setZero(shapes.rows());
    for (Index k = 0; k < shapes.cols(); ++k) {
      motion.coefficients[k] = c_[k].value;
      motion.coefficient_rates[k] = c_[k].slope[0];
      add_multiple(motion.displacement.data(), c_[k].value, column_of(shapes, k), shapes.rows());
      add_multiple(motion.velocity.data(), c_[k].slope[0], column_of(shapes, k), shapes.rows());
    }
  }

  /// Projects with the Jacobian averaged along the straight path between two positions. That is a
  /// discrete gradient with no division by the increment, so it is smooth down to none at all.
  /// Gauss quadrature takes the average, on as many pieces as it needs to get the work to
  /// round-off.
  void project(const Model& model, const Vector& from, const Vector& to, const Vector& force,
               Vector& load) {
    resize(model);
    const Matrix& shapes = model.wall_shapes();
    for (Index k = 0; k < shapes.cols(); ++k) shape_loads_[k] = column_product(shapes, k, force);
    if constexpr (CurvedWallModel<Model>) {
      if (equal(from, to)) {
        load.setZero(from.size());
        add_gradient(model, from, to, 0.0, 1.0, load);
        return;
      }
      const Work before = work_at(model, from);
      const Work after = work_at(model, to);
      for (int pieces = 1; pieces <= most_pieces; pieces *= 2) {
        average_gradient(model, from, to, pieces, load);
        double defect = after.value - before.value;
        double size = before.size + after.size;
        for (Index i = 0; i < load.size(); ++i) {
          defect -= load[i] * (to[i] - from[i]);
          size += abs(load[i]) * (abs(from[i]) + abs(to[i]));
        }
        if (abs(defect) <= 4.0 * std::numeric_limits<double>::epsilon() * size) return;
      }
    } else {
      load = shape_loads_;
    }
  }

 private:
  /// Each piece reaches round-off for 0.4 rad of a rotation. A map that still misses on this many
  /// is limited by the round-off of its own formula.
  static constexpr int most_pieces = 64;

  /// `shape_loads . c(q)`, and the sum of its terms' magnitudes.
  struct Work {
    double value = 0.0;
    double size = 0.0;
  };

  void resize(const Model& model) {
    q_.resize(model.initial_position().size());
    c_.resize(model.wall_shapes().cols());
    shape_loads_.resize(model.wall_shapes().cols());
  }

  void evaluate(const Model& model) {
    wall_coefficients(model, std::span<const Dual<>>(q_), std::span<Dual<>>(c_));
  }

  Work work_at(const Model& model, const Vector& position) {
    for (Index i = 0; i < position.size(); ++i) q_[i] = position[i];
    evaluate(model);
    Work work;
    for (Index k = 0; k < shape_loads_.size(); ++k) {
      work.value += shape_loads_[k] * c_[k].value;
      work.size += abs(shape_loads_[k] * c_[k].value);
    }
    return work;
  }

  [[gnu::noinline]] void add_gradient(const Model& model, const Vector& from, const Vector& to,
                                      double fraction, double weight, Vector& load) {
    for (Index i = 0; i < from.size(); ++i) q_[i] = from[i] + fraction * (to[i] - from[i]);
    for (Index i = 0; i < from.size(); ++i) {
      q_[i].slope[0] = weight;
      evaluate(model);
      q_[i].slope[0] = 0.0;
      for (Index k = 0; k < shape_loads_.size(); ++k) load[i] += shape_loads_[k] * c_[k].slope[0];
    }
  }

  void average_gradient(const Model& model, const Vector& from, const Vector& to, int pieces,
                        Vector& load) {
    // The five-point Gauss-Legendre rule on [-1, 1].
    static constexpr std::array<double, 5> nodes{-0.9061798459386640, -0.5384693101056831, 0.0,
                                                 0.5384693101056831, 0.9061798459386640};
    static constexpr std::array<double, 5> weights{0.23692688505618908, 0.47862867049936647,
                                                   128.0 / 225.0, 0.47862867049936647,
                                                   0.23692688505618908};
    load.setZero(from.size());
    for (int piece = 0; piece < pieces; ++piece) {
      for (std::size_t g = 0; g < nodes.size(); ++g) {
        add_gradient(model, from, to, (piece + 0.5 + 0.5 * nodes[g]) / pieces,
                     0.5 * weights[g] / pieces, load);
      }
    }
  }

  std::vector<Dual<>> q_;
  std::vector<Dual<>> c_;
  Vector shape_loads_;
};

template <WallModel Model>
  requires MappingModel<Model>
class WallMap<Model> {
 public:
  void place(const Model& model, const Vector& position, const Vector& velocity,
             WallMotion& motion) {
    model.to_wall(position, motion.displacement);
    model.to_wall(velocity, motion.velocity);
  }

  void project(const Model& model, const Vector& /*from*/, const Vector& /*to*/,
               const Vector& force, Vector& load) {
    model.from_wall(force, load);
  }
};

}  // namespace couplet::detail
