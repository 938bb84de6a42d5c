#pragma once

#include <array>

#include "couplet/core/pack.hpp"
#include "couplet/core/vec.hpp"

// The shape of a control face with corners (a, i, j, b). In two dimensions it runs from a, through
// the middle of i and j, to b, and its normal points to the right. In one dimension it is the point
// a, and its normal points from i to j. In three it is the fan of triangles from the middle of i
// and j to a rim of corners, which may be warped in any way.

namespace couplet::detail {

/// A point and a vector at it: its velocity, or its displacement during a step.
template <Number T, int Dim>
struct MovingPoint {
  Vec<T, Dim> position;
  Vec<T, Dim> direction;

  /// From the two stored one after the other.
  static MovingPoint from(const Vec<T, 2 * Dim>& both) {
    return {both.template segment<Dim>(0), both.template segment<Dim>(Dim)};
  }

  Vec<T, Dim> advanced(double lead) const { return position + lead * direction; }
};

template <Number T, int Dim>
using MovingCorners = std::array<MovingPoint<T, Dim>, 4>;

/// The face's normal times its area, once each corner has gone `lead` times its direction.
template <Number T, int Dim>
Vec<T, Dim> area_vector(const MovingCorners<T, Dim>& corners, double lead) {
  const auto& [a, i, j, b] = corners;
  if constexpr (Dim == 1) {
    return {select(i.position[0] < j.position[0], T(1.0), T(-1.0))};
  } else {
    return clockwise((b.position - a.position) + lead * (b.direction - a.direction));
  }
}

/// The integral of `direction . normal` over the face. With the positions in the middle of a step
/// and the displacements as directions, it is exactly the volume swept along straight paths.
template <Number T, int Dim>
T swept_volume(const MovingCorners<T, Dim>& corners) {
  const auto& [a, i, j, b] = corners;
  if constexpr (Dim == 1) {
    return area_vector(corners, 0.0)[0] * a.direction[0];
  } else {
    const auto middle = 0.5 * (i.position + j.position);
    const auto direction = 0.5 * (i.direction + j.direction);
    return 0.5 * (cross(a.direction + direction, middle - a.position) +
                  cross(b.direction + direction, b.position - middle));
  }
}

/// Sums the triangles from a hub to each side of a rim.
///
/// The corners move along straight paths, `reach` times their directions either way from their
/// positions. A triangle's area vector is then quadratic in time, so its mean over the step differs
/// from its value in the middle by a third of the quadratic term at the ends.
///
/// Round an edge of tetrahedra the rim may be the `ring` of their other nodes. The face is then
/// still the fan through the middles of those cells and of their faces. With the spokes `s` and `t`
/// to two nodes of the ring, that has the corners `s / 3`, `(s + t) / 4` and `t / 3`. So its two
/// triangles have a sixth of the area of the ring's one, and 5/12 of its mean spoke.
template <Number T>
class Fan {
 public:
  Fan(const MovingPoint<T, 3>& hub, const MovingPoint<T, 3>& first, double reach, double lead)
      : hub_(hub), last_(spoke(first)), lead_(lead), variance_(reach * reach / 3.0) {}

  void add(const MovingPoint<T, 3>& corner) {
    const MovingPoint<T, 3> next = spoke(corner);
    const auto middle = cross(last_.position, next.position);
    const auto quadratic = cross(last_.direction, next.direction);
    const auto mean = middle + variance_ * quadratic;
    swept_with_hub_ += dot(hub_.direction, mean);
    swept_by_spokes_ += dot(last_.direction + next.direction, mean);
    area_ += mean;
    if (lead_ != 0.0) {
      area_ +=
          lead_ * (cross(last_.position, next.direction) + cross(last_.direction, next.position)) +
          (2.0 / 3.0 * lead_ * lead_) * quadratic;
    }
    last_ = next;
  }

  /// Exact at either end of the step, and the mean over the step at `lead = 0`. `ring` is 1 or 0.
  Vec<T, 3> area_vector(const PlainOf<T>& ring = 0.0) const {
    return PlainOf<T>(0.5 * area_share(ring)) * area_;
  }

  /// The mean over the step of the integral of `direction . normal`.
  T swept_volume(const PlainOf<T>& ring = 0.0) const {
    const PlainOf<T> spoke_share = (1.0 - ring) + (5.0 / 12.0) * ring;
    return area_share(ring) *
           (0.5 * swept_with_hub_ + (1.0 / 6.0) * spoke_share * swept_by_spokes_);
  }

 private:
  static PlainOf<T> area_share(const PlainOf<T>& ring) { return (1.0 - ring) + (1.0 / 6.0) * ring; }

  MovingPoint<T, 3> spoke(const MovingPoint<T, 3>& corner) const {
    return {corner.position - hub_.position, corner.direction - hub_.direction};
  }

  MovingPoint<T, 3> hub_;
  MovingPoint<T, 3> last_;
  double lead_;
  double variance_;
  Vec<T, 3> area_ = Vec<T, 3>::zero();
  T swept_with_hub_ = T(0.0);
  T swept_by_spokes_ = T(0.0);
};

/// Whether a cell, its nodes filled to four with the last, is the right way out. A quadrilateral
/// may be concave but not crossed.
template <Number T, int Dim>
auto upright(const MovingCorners<T, Dim>& nodes, double lead) {
  const auto a = nodes[0].advanced(lead);
  const auto b = nodes[1].advanced(lead);
  if constexpr (Dim == 1) {
    return b[0] > a[0];
  } else {
    const auto c = nodes[2].advanced(lead);
    const auto d = nodes[3].advanced(lead);
    const T zero(0.0);
    return (cross(b - a, c - a) > zero && cross(c - a, d - c) >= zero) ||
           (cross(b - a, d - a) > zero && cross(d - c, b - c) >= zero);
  }
}

}  // namespace couplet::detail
