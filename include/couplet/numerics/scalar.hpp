#pragma once

#include <complex>
#include <concepts>

namespace couplet::detail {

/// What the linear solvers compute with: a real or complex number of either precision.
template <class T>
concept LinearScalar =
    std::floating_point<T> || std::same_as<T, std::complex<typename T::value_type>>;

}  // namespace couplet::detail
