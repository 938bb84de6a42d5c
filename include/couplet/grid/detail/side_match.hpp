#pragma once

#include <algorithm>
#include <numbers>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/grid/grid.hpp"

namespace couplet::detail {

/// A face, or a piece of one.
template <int Dim>
struct SidePatch {
  Point<Dim> centre;
  double size = 0.0;
};

template <int Dim>
struct SideMatch {
  std::vector<int> partners;  ///< on the second side, of each patch of the first
  std::vector<bool> translated;
  Point<Dim> translation = Point<Dim>::zero();  ///< from the first side to the second
};

/// The diameter of a face. A point has a size that is small beside the grid.
template <int Dim>
double face_size(const Grid<Dim>& grid, std::span<const int> nodes) {
  if (Dim == 1) return 1e-6 * norm(grid.point(grid.node_count() - 1) - grid.point(0));
  double size = 0.0;
  for (const int a : nodes) {
    for (const int b : nodes) size = max(size, norm(grid.point(a) - grid.point(b)));
  }
  return size;
}

template <int Dim>
SideMatch<Dim> match_sides(const std::pair<std::string_view, std::string_view>& names,
                           const std::vector<SidePatch<Dim>>& first,
                           const std::vector<SidePatch<Dim>>& second) {
  const auto refuse = [&](const auto&... fault) {
    throw InputError(text("the periodic sides '", names.first, "' and '", names.second,
                          "' must match face for face, but ", fault...,
                          "; mesh one side as a translated copy of the other"));
  };
  if (first.size() != second.size()) refuse("their numbers of faces differ");

  // Along a direction that no regular side is normal to, few patches are near one another.
  const auto direction =
      Point<Dim>::generate([](int axis) { return std::pow(1.0 / std::numbers::e, axis); });
  std::vector<std::pair<double, int>> sorted;
  sorted.reserve(second.size());
  for (int k = 0; const auto& patch : second)
    sorted.emplace_back(dot(patch.centre, direction), k++);
  std::sort(sorted.data(), sorted.data() + sorted.size());

  SideMatch<Dim> match{std::vector<int>(first.size(), -1), std::vector<bool>(first.size())};
  std::vector<bool> taken(second.size());
  const auto find = [&](std::size_t k) {
    const Point<Dim> wanted = first[k].centre + match.translation;
    const double slack = 1e-3 * first[k].size;
    const double key = dot(wanted, direction);
    auto next = std::ranges::lower_bound(sorted, std::pair{key - 2.0 * slack, 0});
    for (; next != sorted.end() && next->first <= key + 2.0 * slack; ++next) {
      const SidePatch<Dim>& other = second[next->second];
      if (taken[next->second] || norm(other.centre - wanted) > slack) continue;
      if (abs(other.size - first[k].size) > 2.0 * slack) continue;
      taken[match.partners[k] = next->second] = true;
      return true;
    }
    return false;
  };
  for (std::size_t k = 0; k < first.size(); ++k) match.translated[k] = !find(k);

  auto sum = Point<Dim>::zero();
  for (std::size_t k = 0; k < first.size(); ++k) {
    if (match.translated[k]) sum -= first[k].centre;
    if (!taken[k]) sum += second[k].centre;
  }
  const auto count = std::count(taken.begin(), taken.end(), false);
  if (count > 0) match.translation = (1.0 / static_cast<double>(count)) * sum;
  for (std::size_t k = 0; k < first.size(); ++k) {
    if (!match.translated[k] || find(k)) continue;
    Vector centre(Dim);
    set_item(centre, 0, first[k].centre);
    refuse("the face near ", place<Dim>(centre, std::array{0}), " has no partner");
  }
  return match;
}

}  // namespace couplet::detail
