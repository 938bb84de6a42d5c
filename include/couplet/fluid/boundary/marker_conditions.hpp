#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "couplet/fluid/boundaries.hpp"
#include "couplet/fluid/boundary/detail/held_condition.hpp"

namespace couplet::inline COUPLET_ABI {

/// The usual roles of some markers, and conditions of their own for others.
template <FieldEquations E>
class MarkerConditions {
 public:
  explicit MarkerConditions(Boundaries usual = {}) : usual_(std::move(usual)) {}

  /// Gives `marker` a condition. If the marker is a wall, a fixed wall or a plane of symmetry, it
  /// stays so, and the condition's traction is its load. Any other marker must have no usual role.
  template <BoundaryCondition<E> C>
  MarkerConditions& set(std::string marker, C condition) {
    if (std::ranges::count(given_, marker, &detail::GivenCondition<E>::marker) > 0)
      throw InputError(text("marker '", marker, "' is given two conditions: keep one"));
    given_.push_back({std::move(marker),
                      std::make_shared<const detail::HeldCondition<E, C>>(std::move(condition))});
    return *this;
  }

  const Boundaries& usual() const { return usual_; }
  const std::vector<detail::GivenCondition<E>>& given() const { return given_; }

 private:
  Boundaries usual_;
  std::vector<detail::GivenCondition<E>> given_;
};

}  // namespace couplet::inline COUPLET_ABI
