#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstdint>

#include "couplet/numerics/newton_krylov.hpp"

namespace couplet::detail {

struct AndersonControl {
  double tolerance = 0.0;  ///< on the correction, over the distance from the origin
  double floor = 0.0;      ///< on the residual
  double reduction = 0.0;  ///< of the correction, after which to pause
  bool resume = false;     ///< the problem and `x` are as the last call left them
};

struct AndersonResult {
  enum class Outcome : std::uint8_t { converged, paused, stalled };

  Outcome outcome = Outcome::stalled;
  int iterations = 0;
};

/// Anderson's acceleration of `x <- x - f(x)`, where `f` is the preconditioned residual. It is
/// GMRES for a nonlinear problem, at one residual an iteration. Its secants stay valid while the
/// Jacobian does, so a sequence of similar problems shares them.
class Anderson {
 public:
  static constexpr int deepest = 10;

  Anderson(Index size, Team team)
      : team_(team),
        narrow_(size),
        correction_(Correction::Zero(size)),
        last_(correction_),
        move_(size) {}

  /// Forgets the secants, as must follow any other use of the workspace.
  void clear() {
    count_ = 0;
    newest_ = -1;
    last_outcome_ = Outcome::stalled;
  }

  /// Improves `x`. Unless it stalls, the problem's last evaluation is at `x`.
  template <NonlinearProblem Problem>
  AndersonResult iterate(Problem& problem, Vector& x, const Vector& origin,
                         const AndersonControl& control, const Workspace& workspace) {
    constexpr int patience = 20;
    constexpr double runaway = 100.0;
    const bool resumed = control.resume && last_outcome_ != Outcome::stalled;
    if (resumed && last_outcome_ == Outcome::converged) return {Outcome::converged};
    if (!resumed)
      distance_ = std::sqrt(team_.sum(x.size(), [&](Index first, Index count) {
        return (x - origin).segment(first, count).squaredNorm();
      }));
    double first = size_;
    double best = size_;
    for (int iterations = 0, since_best = 0;; ++iterations) {
      const auto end = [&](Outcome outcome) {
        if (outcome == Outcome::stalled && iterations > 0) x += move_.cast<double>();
        return AndersonResult{last_outcome_ = outcome, iterations};
      };
      if (iterations > 0 || !resumed) {
        if (!problem.residual(x, workspace.residual)) return end(Outcome::stalled);
        if (narrow(workspace.residual) <= control.floor) return end(Outcome::converged);
        last_.swap(correction_);
        problem.precondition(narrow_, correction_);
        measure(workspace.vectors, iterations > 0);
        if (iterations == 0) first = best = size_;
        if (size_ <= control.tolerance * distance_) return end(Outcome::converged);
        if (!(size_ < runaway * best) || since_best == patience) return end(Outcome::stalled);
        if (size_ <= control.reduction * first) return end(Outcome::paused);
      }
      since_best = size_ < 0.5 * best ? 0 : since_best + 1;
      if (since_best == 0) best = size_;
      advance(workspace.vectors, x, origin);
    }
  }

 private:
  using Outcome = AndersonResult::Outcome;
  /// For each secant, its products with the correction and with the newest secant. Then `f . f`.
  using Products = Eigen::Matrix<double, 2 * deepest + 1, 1>;

  // Secant `j` is the change of `f` in column `2 j`, and that of `x - f` in the next.
  static int depth(const Eigen::MatrixXf& vectors) {
    return std::min(static_cast<int>(vectors.cols() / 2), deepest);
  }

  /// The sum of `body(first, count)` over pieces that fit the fastest cache, so that several passes
  /// over one piece cost one over memory.
  template <std::invocable<Index, Index> Body>
  auto sum_pieces(const Body& body) const {
    constexpr Index piece = 1024;
    return team_.sum(narrow_.size(), [&](Index first, Index count) {
      auto sum = body(first, std::min(piece, count));
      for (Index done = piece; done < count; done += piece) {
        sum += body(first + done, std::min(piece, count - done));
      }
      return sum;
    });
  }

  double narrow(const Vector& residual) {
    return std::sqrt(sum_pieces([&](Index first, Index count) -> double {
      for (Index i = first; i < first + count; ++i) narrow_[i] = static_cast<float>(residual[i]);
      return narrow_.segment(first, count).squaredNorm();
    }));
  }

  /// Takes the products of a new correction, and with `learn` the secant that led to it.
  void measure(Eigen::MatrixXf& vectors, bool learn) {
    if (learn) {
      newest_ = (newest_ + 1) % depth(vectors);
      count_ = std::max(count_, newest_ + 1);
    }
    const Products products = sum_pieces([&](Index first, Index count) {
      const auto column = [&](int j) { return vectors.col(j).segment(first, count); };
      const auto correction = correction_.segment(first, count);
      if (learn) {
        column(2 * newest_) = last_.segment(first, count) - correction;
        column(2 * newest_ + 1) = move_.segment(first, count) - column(2 * newest_);
      }
      Products part = Products::Zero();
      for (int j = 0; j < count_; ++j) {
        part[j] = column(2 * j).dot(correction);
        if (learn) part[deepest + j] = column(2 * j).dot(column(2 * newest_));
      }
      part[2 * deepest] = correction.squaredNorm();
      return part;
    });
    for (int j = 0; j < count_; ++j) {
      overlaps_[j] = products[j];
      if (learn) gram_[j][newest_] = gram_[newest_][j] = products[deepest + j];
    }
    size_ = std::sqrt(products[2 * deepest]);
  }

  /// The combination of secants that leaves the least correction. Cholesky's method takes them
  /// newest first, and passes over any that the newer ones nearly span.
  std::array<double, deepest> combination() const {
    constexpr double independence = 1e-4;
    std::array<std::array<double, deepest>, deepest> factor{};
    std::array<double, deepest> solution{};
    std::array<int, deepest> kept{};
    int rank = 0;
    for (int age = 0; age < count_; ++age) {
      const int secant = (newest_ + count_ - age) % count_;
      double pivot = gram_[secant][secant];
      double overlap = overlaps_[secant];
      for (int j = 0; j < rank; ++j) {
        double entry = gram_[secant][kept[j]];
        for (int k = 0; k < j; ++k) entry -= factor[rank][k] * factor[j][k];
        factor[rank][j] = entry / factor[j][j];
        pivot -= square(factor[rank][j]);
        overlap -= factor[rank][j] * solution[j];
      }
      if (!(pivot > independence * gram_[secant][secant])) continue;
      factor[rank][rank] = std::sqrt(pivot);
      solution[rank] = overlap / factor[rank][rank];
      kept[rank++] = secant;
    }
    std::array<double, deepest> weights{};
    for (int i = rank - 1; i >= 0; --i) {
      weights[kept[i]] = solution[i] / factor[i][i];
      for (int j = 0; j < i; ++j) solution[j] -= factor[i][j] * weights[kept[i]];
    }
    return weights;
  }

  void advance(const Eigen::MatrixXf& vectors, Vector& x, const Vector& origin) {
    const auto weights = combination();
    distance_ = std::sqrt(sum_pieces([&](Index first, Index count) {
      auto move = move_.segment(first, count);
      move = correction_.segment(first, count);
      for (int j = 0; j < count_; ++j) {
        if (weights[j] == 0.0) continue;
        move += static_cast<float>(weights[j]) * vectors.col(2 * j + 1).segment(first, count);
      }
      for (Index i = first; i < first + count; ++i) x[i] -= move_[i];
      return (x - origin).segment(first, count).squaredNorm();
    }));
  }

  Team team_;
  Correction narrow_, correction_, last_, move_;
  std::array<std::array<double, deepest>, deepest> gram_{};
  std::array<double, deepest> overlaps_{};
  int count_ = 0;
  int newest_ = -1;
  double size_ = 0.0;
  double distance_ = 0.0;
  Outcome last_outcome_ = Outcome::stalled;
};

}  // namespace couplet::detail
