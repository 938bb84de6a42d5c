#pragma once

#include <numbers>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/grid/detail/contour_spline.hpp"
#include "couplet/grid/naca.hpp"

namespace couplet {

COUPLET_INLINE Airfoil naca(std::string_view designation, NacaEdge edge) {
  std::string_view digits = designation;
  if (digits.starts_with("NACA") || digits.starts_with("naca")) digits.remove_prefix(4);
  if (digits.starts_with(' ') || digits.starts_with('-')) digits.remove_prefix(1);
  if (digits.size() != 4 || digits.find_first_not_of("0123456789") != std::string_view::npos ||
      digits.ends_with("00") || (digits[0] != '0' && digits[1] == '0')) {
    throw InputError(detail::text(
        "a NACA section needs four digits (camber, its position, and two for the thickness, as in ",
        "0012 or 2412), but is \"", designation, "\"; for any other section give its coordinates"));
  }
  const double camber = 0.01 * (digits[0] - '0');
  const double crest = 0.1 * (digits[1] - '0');
  const double thickness = 0.1 * (digits[2] - '0') + 0.01 * (digits[3] - '0');
  const double quartic = edge == NacaEdge::closed ? -0.1036 : -0.1015;
  const auto half_thickness = [&](double x) {
    return 5.0 * thickness *
           (0.2969 * sqrt(x) + x * (-0.1260 + x * (-0.3516 + x * (0.2843 + x * quartic))));
  };
  const double end =
      edge == NacaEdge::extended
          ? detail::bisect(1.0, 1.1, [&](double x) { return half_thickness(x) > 0.0; })
          : 1.0;
  constexpr int per_side = 400;
  std::vector<Point<2>> points;
  for (int k = per_side; k >= -per_side; --k) {
    const double x = end * square(sin(0.5 * std::numbers::pi * k / per_side));
    const double curve = camber / square(x < crest ? crest : 1.0 - crest);
    const Point<2> normal{2.0 * curve * (x - crest), 1.0};
    points.push_back(Point<2>{x, camber - curve * square(x - crest)} +
                     (k < 0 ? -1.0 : 1.0) * half_thickness(x) / norm(normal) * normal);
  }
  return Airfoil(std::move(points), "NACA " + std::string(digits));
}

}  // namespace couplet
