#pragma once

#include <complex>
#include <concepts>
#include <tuple>

#include "couplet/core/vector.hpp"

namespace couplet::detail {

/// What the linear solvers compute with: a real or complex number of either precision.
template <class T>
concept LinearScalar =
    std::floating_point<T> || std::same_as<T, std::complex<typename T::value_type>>;

template <LinearScalar T>
using RealOf = typename Eigen::NumTraits<T>::Real;
template <LinearScalar T>
using ValuesOf = Eigen::Matrix<T, Eigen::Dynamic, 1>;

/// Work space for an operator that takes vectors of any of these scalars.
class Scratch {
 public:
  template <LinearScalar T>
  ValuesOf<T>& vector() {
    return std::get<ValuesOf<T>>(held_);
  }

  /// It keeps its contents while `size` stays the same.
  template <LinearScalar T>
  T* of(Index size) {
    auto& values = vector<T>();
    if (values.size() != size) values.setZero(size);
    return values.data();
  }

 private:
  std::tuple<Eigen::VectorXf, Eigen::VectorXd, Eigen::VectorXcf, Eigen::VectorXcd> held_;
};

/// The sum of `conj(a[i]) * b[i]`.
template <LinearScalar T>
[[gnu::noinline]] T inner_product(const T* a, const T* b, Index count) {
  return Eigen::Map<const ValuesOf<T>>(a, count).dot(Eigen::Map<const ValuesOf<T>>(b, count));
}

template <LinearScalar T>
double squared_length(const T* values, Index count) {
  const auto* reals = reinterpret_cast<const RealOf<T>*>(values);
  return inner_product(reals, reals, std::floating_point<T> ? count : 2 * count);
}

/// `to[i] += factor * from[i]`.
template <LinearScalar T>
[[gnu::noinline]] void add_multiple(T* to, T factor, const T* from, Index count) {
  Eigen::Map<ValuesOf<T>>(to, count) += factor * Eigen::Map<const ValuesOf<T>>(from, count);
}

}  // namespace couplet::detail
