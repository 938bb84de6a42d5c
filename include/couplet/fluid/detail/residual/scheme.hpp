#pragma once

#include <concepts>
#include <memory>

#include "couplet/fluid/detail/geometry/geometry.hpp"
#include "couplet/fluid/detail/optional_members.hpp"
#include "couplet/fluid/reconstruction.hpp"
#include "couplet/fluid/walls.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The policies that fix a discretisation in space. Equations with no pressure ignore `W`.
template <FieldEquations E, NumericalFlux<E> F, Reconstruction R, std::semiregular W,
          VolumeLayout<E::dimension> V>
struct SpatialScheme {
  static_assert(groups_cover_variables<E>(),
                "each variable must be in exactly one of the equations' groups");

  using Physics = E;
  using Flux = F;
  using Slopes = R;
  using Walls = W;
  using Volumes = V;
  static constexpr int dimension = E::dimension;
  static constexpr int variables = E::variables;
};

template <class S>
concept Scheme = FieldEquations<typename S::Physics>;

/// The state of a pack of volumes, and its gradient by the coordinates of the grid at rest.
template <Scheme S, Number T>
struct Jet {
  static constexpr int size = S::variables * (1 + S::dimension);

  Vec<T, S::variables> state;
  Gradient<T, S::variables, S::dimension> gradient{Vec<T, S::variables * S::dimension>::zero()};
};

}  // namespace couplet::detail::inline COUPLET_ABI
