#pragma once

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "couplet/grid/grid.hpp"

namespace couplet::test {

/// The same problem elsewhere: moved, rescaled, perhaps turned, and with its points renumbered.
class Placement {
 public:
  Placement(int dimension, Index points, unsigned seed, bool turning)
      : turn_(Matrix::Identity(dimension, dimension)), shift_(dimension), numbers_(points) {
    std::mt19937 random(seed);
    const auto draw = [&] { return std::uniform_real_distribution(-3.0, 3.0)(random); };
    scale_ = std::pow(10.0, draw());
    for (double& entry : shift_) entry = scale_ * draw();
    for (int a = 0; turning && a + 1 < dimension; ++a) {
      const double angle = draw();
      const Vector first = turn_.col(a);
      turn_.col(a) = cos(angle) * first + sin(angle) * turn_.col(a + 1);
      turn_.col(a + 1) = cos(angle) * turn_.col(a + 1) - sin(angle) * first;
    }
    std::iota(numbers_.begin(), numbers_.end(), 0);
    std::shuffle(numbers_.begin(), numbers_.end(), random);
  }

  double scale() const { return scale_; }

  /// Displacements of the points.
  Vector vectors(const Vector& values) const {
    const Index dim = shift_.size();
    Vector out(values.size());
    for (Index p = 0; p < std::ssize(numbers_); ++p)
      out.segment(dim * numbers_[p], dim) =
          scale_ * turn_.lazyProduct(values.segment(dim * p, dim));
    return out;
  }

  Vector points(const Vector& values) const {
    return vectors(values) + shift_.replicate(std::ssize(numbers_), 1);
  }

  template <int Dim>
  Grid<Dim> grid(const Grid<Dim>& given) const {
    Elements cells = given.cells();
    std::vector<Marker> markers = given.markers();
    for (int& node : cells.connectivity()) node = numbers_[node];
    for (Marker& marker : markers) {
      for (int& node : marker.faces.connectivity()) node = numbers_[node];
    }
    return {points(given.points()), cells, markers};
  }

  /// How far `found` is from the placed displacements `original`, relative to their size.
  double error(const Vector& found, const Vector& original) const {
    return (found - vectors(original)).norm() / (scale_ * original.norm());
  }

 private:
  double scale_;
  Matrix turn_;
  Vector shift_;
  std::vector<int> numbers_;
};

}  // namespace couplet::test
