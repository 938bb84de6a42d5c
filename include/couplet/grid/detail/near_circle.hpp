#pragma once

#include <algorithm>
#include <complex>
#include <numbers>
#include <vector>

#include "couplet/grid/airfoil.hpp"
#include "couplet/grid/detail/contour_spline.hpp"

namespace couplet::detail {

/// An airfoil opened into a near-circle by the Karman-Trefftz map
///
///     (w - 1) / (w + 1) = ((z - tail) / (z - nose))^(1 / n),   n = 2 - edge angle / pi.
///
/// The singular points lie inside the nose, and on a sharp trailing edge or inside any other. The
/// near-circle is kept in polar form, with angles counted from the trailing edge.
class NearCircle {
 public:
  explicit NearCircle(const Airfoil& airfoil) : spline_(to_complex(airfoil.points())) {
    const Complex edge = 0.5 * (spline_.at(0.0) + spline_.at(spline_.length()));
    const std::size_t k =
        std::clamp<std::size_t>(airfoil.nose_index(), 1, airfoil.points().size() - 2);
    nose_length_ = bisect(spline_.knots()[k - 1], spline_.knots()[k + 1], [&](double s) {
      return std::real(std::conj(spline_.at(s) - edge) * spline_.slope(s)) > 0.0;
    });
    chord_ = std::abs(spline_.at(nose_length_) - edge);
    place_singular_points(edge);
    tabulate(airfoil.is_blunt());
    for (std::size_t row = 1; row < angles_.size(); ++row) {
      if (angles_[row] > angles_[row - 1]) continue;
      const Complex where = outline(stations_[row]);
      throw InputError(text("the section \"", airfoil.name(),
                            "\" crosses or doubles back on itself near (", where.real(), ", ",
                            where.imag(), "); correct or add points there"));
    }
  }

  double chord() const { return chord_; }

  /// The logarithm of the near-circle's radius.
  double log_radius(double angle) const { return interpolate(log_radii_, angle); }

  /// The point of the airfoil at an angle of the near-circle.
  Complex wall_point(double angle) const { return outline(interpolate(stations_, angle)); }

  /// The angle of the upper or lower corner of the trailing edge.
  double corner_angle(bool upper) const {
    return angles_[upper ? base_rows_ : angles_.size() - 1 - base_rows_];
  }

  /// The point of the airfoil's plane for `log radius + i angle`.
  Complex to_airfoil(Complex polar) const {
    const Complex w = centre_ + zero_direction_ * std::exp(polar);
    const Complex ratio = std::pow((w - 1.0) / (w + 1.0), power_);
    return (tail_ - ratio * nose_) / (1.0 - ratio);
  }

  /// `|dz / dw|` far away.
  double far_scale() const { return std::abs(tail_ - nose_) / (2.0 * power_); }

 private:
  static constexpr double pi = std::numbers::pi;

  static std::vector<Complex> to_complex(const std::vector<Point<2>>& points) {
    std::vector<Complex> out;
    out.reserve(points.size());
    for (const Point<2>& point : points) out.emplace_back(point[0], point[1]);
    return out;
  }

  /// Stations 0 to 1 are the upper surface and 1 to 2 the lower, crowded towards their ends as the
  /// angle is. From -1 to 0 and from 2 to 3 are the halves of the base.
  Complex outline(double station) const {
    const double length = spline_.length();
    if (station < 0.0 || station > 2.0) {
      const double across = station < 0.0 ? -0.5 * station : 2.0 - 0.5 * station;
      return spline_.at(0.0) + across * (spline_.at(length) - spline_.at(0.0));
    }
    const double share = square(sin(0.5 * pi * station));
    return spline_.at(station < 1.0 ? share * nose_length_
                                    : length - share * (length - nose_length_));
  }

  /// The focus of the parabola that fits a rounded end: midway to its centre of curvature.
  static Complex focus(Complex before, Complex tip, Complex after) {
    const Complex a = before - tip;
    const Complex b = after - tip;
    return tip +
           0.5 * (std::norm(a) * b - std::norm(b) * a) / (std::conj(a) * b - a * std::conj(b));
  }

  void place_singular_points(Complex edge) {
    // The two surfaces must be a smooth curve on the scale of the probe, which is the nose's
    // radius.
    double probe = 1e-2 * chord_;
    const Complex tip = spline_.at(nose_length_);
    for (int pass = 0; pass < 8; ++pass) {
      nose_ = focus(spline_.at(nose_length_ - probe), tip, spline_.at(nose_length_ + probe));
      if (!(std::abs(nose_ - tip) < 0.25 * chord_)) nose_ = tip + 0.25 * (edge - tip);
      probe = std::abs(nose_ - tip);
    }
    const double length = spline_.length();
    const Complex upper = spline_.slope(0.0) / std::abs(spline_.slope(0.0));
    const Complex lower = -spline_.slope(length) / std::abs(spline_.slope(length));
    const double wedge = std::abs(std::arg(lower / upper));
    const double base = std::abs(spline_.at(0.0) - spline_.at(length));
    if (wedge > 0.75 * pi) {
      tail_ = focus(spline_.at(length - 1e-2 * chord_), edge, spline_.at(1e-2 * chord_));
      if (!(std::abs(tail_ - edge) < 0.25 * chord_)) tail_ = edge + 0.25 * (tip - edge);
    } else {
      tail_ = edge + 0.2 * base * (upper + lower) / std::abs(upper + lower);
      power_ = 2.0 - wedge / pi;
    }
  }

  void tabulate(bool blunt) {
    constexpr int surface_rows = 1024;
    base_rows_ = blunt ? 32 : 0;
    for (int k = base_rows_; k > 0; --k) stations_.push_back(-1.0 * k / base_rows_);
    for (int k = 0; k <= 2 * surface_rows; ++k) stations_.push_back(1.0 * k / surface_rows);
    for (int k = 1; k <= base_rows_; ++k) stations_.push_back(2.0 + 1.0 * k / base_rows_);

    // The root's branch is the principal one at the nose, and continuous along each surface.
    const int rows = static_cast<int>(stations_.size());
    std::vector<Complex> circle(rows);
    for (const int way : {-1, 1}) {
      double phase = 0.0;
      for (int row = rows / 2; row >= 0 && row < rows; row += way) {
        const Complex z = outline(stations_[row]);
        const Complex ratio = (z - tail_) / (z - nose_);
        phase += std::remainder(std::arg(ratio) - phase, 2.0 * pi);
        const double size = std::abs(ratio) < 1e-14 ? 0.0 : pow(std::abs(ratio), 1.0 / power_);
        const Complex root = std::polar(size, phase / power_);
        circle[row] = (1.0 + root) / (1.0 - root);
      }
    }
    double perimeter = 0.0;
    for (int row = 1; row < rows; ++row) {
      const double side = std::abs(circle[row] - circle[row - 1]);
      centre_ += 0.5 * side * (circle[row] + circle[row - 1]);
      perimeter += side;
    }
    centre_ /= perimeter;
    zero_direction_ = (circle[0] - centre_) / std::abs(circle[0] - centre_);
    double angle = 0.0;
    for (const Complex w : circle) {
      angle += std::remainder(std::arg((w - centre_) / zero_direction_) - angle, 2.0 * pi);
      angles_.push_back(angle);
      log_radii_.push_back(log(std::abs(w - centre_)));
    }
  }

  double interpolate(const std::vector<double>& column, double angle) const {
    angle -= 2.0 * pi * std::floor(angle / (2.0 * pi));
    const auto row =
        std::upper_bound(angles_.begin() + 1, angles_.end() - 1, angle) - angles_.begin();
    return std::lerp(column[row - 1], column[row],
                     (angle - angles_[row - 1]) / (angles_[row] - angles_[row - 1]));
  }

  ContourSpline spline_;
  double nose_length_ = 0.0;  ///< along the spline
  double chord_ = 0.0;
  double power_ = 2.0;
  Complex nose_;
  Complex tail_;
  Complex centre_;
  Complex zero_direction_;
  int base_rows_ = 0;
  std::vector<double> stations_;
  std::vector<double> angles_;
  std::vector<double> log_radii_;
};

}  // namespace couplet::detail
